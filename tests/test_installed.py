"""The package in a clean environment, away from the checkout. Run with `make test-slow`."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from nleeg.io.shipped import SOURCE
from nleeg.runner.site import install_cell

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def newest_python():
    """Python 3.13 if this machine has it, and else the one that runs the tests."""
    for python in (
        shutil.which("python3.13"),
        *Path.home().glob(".pyenv/versions/3.13.*/bin/python"),
    ):
        if python and subprocess.run([python, "-V"], capture_output=True).returncode == 0:
            return python
    return sys.executable


def small_repository(folder):
    """The source as a repository of one commit. pip hangs on a checkout that is a shallow clone."""
    for name in ("src", "book", "notebooks", "data"):
        shutil.copytree(SOURCE / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", "_config.yml", "_toc.yml"):
        shutil.copy(SOURCE / name, folder)
    author = ("-c", "user.name=nleeg", "-c", "user.email=", "-c", "commit.gpgsign=false")
    for command in (("init",), ("add", "."), (*author, "commit", "-m", "The source")):
        run("git", *command, cwd=folder)
    return folder


@pytest.fixture
def installed(tmp_path):
    """The command, as a downloaded notebook installs it: from Git, with the newest libraries.

    The package is read-only, and must be found unchanged afterwards.
    """
    tools = tmp_path / "env" / "bin"
    run(newest_python(), "-m", "venv", tools.parent)
    cell = install_cell(small_repository(tmp_path / "repository").as_uri(), []).source
    run(tools / "python", "-c", f"{cell}\nimport nleeg", cwd=tmp_path)

    # Permissions do not stop root, but a file in the place of each cache folder stops everyone.
    (package,) = tools.parent.glob("lib/*/site-packages/nleeg")
    for cache in list(package.rglob("__pycache__")):
        shutil.rmtree(cache)
        cache.touch()
    before = sorted(package.rglob("*"))
    run("chmod", "-R", "a-w", package)
    yield tools / "nleeg"
    run("chmod", "-R", "u+w", package)
    assert sorted(package.rglob("*")) == before


def test_the_installed_book_builds_with_no_warning(installed, tmp_path):
    options = {"cwd": tmp_path, "env": os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}}
    run(installed, "run", "dfa", **options)
    assert len((tmp_path / "runs/dfa/dfa-epochs.csv").read_text().splitlines()) == 1 + 781

    run(installed, "build", **options)
    assert "Higuchi" in (tmp_path / "_build/html/notebooks/hfd.html").read_text("utf-8")
    executed = sorted(tmp_path.glob("_build/chapters/*/*.ipynb"))
    assert len(executed) == len(list(SOURCE.glob("notebooks/*.ipynb")))
    for path in executed:
        outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", ())]
        assert [o.text for o in outputs if o.get("name") == "stderr"] == [], path.name


def test_the_methods_alone_install_as_the_manual_says(tmp_path):
    page = (SOURCE / "book" / "commands.md").read_text("utf-8")
    recipe = re.search(r"## Only the methods.*?```bash\n(.*?)```", page, re.DOTALL)[1]
    tools = tmp_path / "env" / "bin"
    run(sys.executable, "-m", "venv", tools.parent)
    repository = small_repository(tmp_path / "repository")
    for line in recipe.splitlines():
        run(tools / "pip", *line.split()[1:], "-c", SOURCE / "constraints.txt", cwd=repository)
    assert not re.search("mne|matplotlib|jupyter", run(tools / "pip", "list"))
    run(tools / "python", SOURCE / "tests" / "core_alone.py", cwd=tmp_path)
