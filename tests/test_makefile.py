"""The Makefile's set-up, with a stand-in for Python that fails as real ones do."""

import os
import shutil
import subprocess

import pytest

from nleeg.io.shipped import SOURCE

pytestmark = pytest.mark.skipif(os.name != "posix" or not shutil.which("make"), reason="needs make")

PYTHON = """#!/bin/sh
echo "$*" >> calls
case "$*" in
  *venv*) mkdir -p .venv/bin; cp "$0" .venv/bin/python; test -e has-venv ;;
  *constraints*) exit 1 ;;
esac
"""


def test_a_failed_venv_is_tried_again_and_pins_give_way_to_ranges(tmp_path):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(SOURCE / name, tmp_path)
    (tmp_path / "python").write_text(PYTHON)
    (tmp_path / "python").chmod(0o755)
    command = ["make", ".venv/has-core", "PYTHON=./python"]
    first = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert first.returncode and not (tmp_path / ".venv/has-python").exists()
    (tmp_path / "has-venv").touch()
    subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    *_, venv, pinned, free, _ = (tmp_path / "calls").read_text().splitlines()
    assert ("venv" in venv, "constraints" in pinned, "constraints" in free) == (True, True, False)
