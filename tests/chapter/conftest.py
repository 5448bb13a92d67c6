import ast
from types import SimpleNamespace

import nbformat
import pytest

from nleeg.io.shipped import SOURCE
from nleeg.runner.lesson import notes, tags


@pytest.fixture(scope="session")
def functions_of():
    """A chapter's imports and functions, with ``values`` for the variables that they read."""

    def load(chapter, **values):
        for cell in nbformat.read(SOURCE / "notebooks" / f"{chapter}.ipynb", 4).cells:
            if cell.cell_type == "code" and not tags(cell) & {"answer", "mistake"}:
                wanted = ast.Import | ast.ImportFrom | ast.FunctionDef
                body = [node for node in ast.parse(cell.source).body if isinstance(node, wanted)]
                exec(compile(ast.Module(body, []), chapter, "exec"), values)
        return SimpleNamespace(**values)

    return load


@pytest.fixture
def run_chapter(nleeg_command):
    """Run a chapter, which must print no warning, and tell whether it calls its data simulated."""

    def run(chapter, folder, *arguments):
        status, _, error = nleeg_command("run", chapter, "--out", folder, *arguments)
        assert status == 0, error
        notebook = nbformat.read(folder / f"{chapter}.ipynb", 4)
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        assert not [output.text for output in outputs if output.get("name") == "stderr"]
        return any(note.get("simulated") for note in notes(notebook))

    return run
