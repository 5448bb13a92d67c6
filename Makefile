# Needs only Python 3.11+ and make. Choose the interpreter with: make PYTHON=python3.13
PYTHON ?= python3
BIN := .venv/bin

.PHONY: book test lab edit lint check-site test-slow bench fetch

book: fetch ## build the book into _build/html
	$(BIN)/nleeg build $(BUILD_OPTIONS)

test: .venv/has-test ## the quick tests and the docstrings' examples
	$(BIN)/pytest -q -n auto --maxprocesses 4

lab: fetch ## write the workbook and open it in JupyterLab
	$(BIN)/nleeg lab

edit: .venv/has-core ## open the chapters' sources in JupyterLab
	$(BIN)/jupyter lab --notebook-dir . $(if $(filter 0,$(shell id -u)),--allow-root) notebooks/hfd.ipynb

fetch: .venv/has-core
	$(BIN)/nleeg fetch || echo "Going on: a study whose data is missing uses a simulated stand-in."

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema github-workflows .github/workflows/*.yml

check-site: .venv/has-test book ## open every page, and the workbook, in Chromium
	$(BIN)/pytest -q -m site

test-slow: .venv/has-test ## the book on other data, the notebooks of each release, and a wheel
	$(BIN)/pytest -q -m slow -n auto --maxprocesses 2 --dist worksteal

bench: .venv/has-bench ## time every measure beside its peers
	$(BIN)/python tests/benchmarks/run.py $(BENCH_OPTIONS)

# A failed venv leaves its python behind, so only this file says that it worked.
.venv/has-python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { echo "On Debian or Ubuntu, install python3-venv and run make again."; exit 1; }
	@touch $@

# The tested versions if this machine has wheels for them, and else any that pyproject.toml allows.
PIP := $(BIN)/python -m pip install -q --only-binary numba,llvmlite,numpy,scipy,pandas,matplotlib,scikit-learn
install = $(PIP) -c constraints.txt -e $(1) || { echo "The tested versions cannot be installed here; trying others."; $(PIP) -e $(1); }

.venv/has-core: pyproject.toml constraints.txt | .venv/has-python
	$(call install,.)
	@# pip leaves an editable package uncompiled, and many containers let Python keep no bytecode.
	@$(BIN)/python -m compileall -q src
	@touch $@

.venv/has-test: MORE_EXTRAS := ,dask
.venv/has-%: .venv/has-core
	$(call install,".[$*$(MORE_EXTRAS)]")
	@touch $@
