"""The runner, on a small chapter of its own."""

import json
import sys

import nbformat
import pytest
from nbclient.exceptions import CellTimeoutError

from nleeg import InputError
from nleeg.errors import ChapterError
from nleeg.runner.chapters import read_chapter
from nleeg.runner.execute import Kernels, code_cells
from nleeg.runner.run import Job, run_jobs

PARAMETERS = "word: str = 'a'  # any text\nrecording: str = None  # a file"
BODY = """
import os, sys
import pandas as pd
from nleeg.chapter import need, table

need(word != "unusable", "This chapter needs another word.")
assert word != "bug", "the chapter is wrong"
facts = {"word": word, "python": sys.executable, "threads": os.environ["NUMBA_NUM_THREADS"]}
table(pd.DataFrame([facts]), "facts" if word != "other" else "other", "Facts.")
"""


def toy(folder, name="toy", body=BODY):
    v4 = nbformat.v4
    cells = [
        v4.new_markdown_cell("# Toy\n$x_1 < 2$"),
        v4.new_code_cell(PARAMETERS),
        v4.new_code_cell(body),
    ]
    cells[1].metadata.tags = ["parameters"]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(
        v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), folder / f"{name}.ipynb"
    )
    return read_chapter(folder / f"{name}.ipynb")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_run_folder_through_its_life(tmp_path):
    chapter, out = toy(tmp_path), tmp_path / "out {x}"
    out.mkdir()
    (out / "mine.txt").write_text("mine")
    run_jobs([Job(chapter, {}, out)])
    first = contents(out)
    assert set(first) == {"toy.ipynb", "toy.html", "toy-facts.csv", "run.json", "mine.txt"}
    record = json.loads(first["run.json"])
    assert record["format_version"] == 1
    assert record["parameters"] == {"word": "a", "recording": None}
    assert rb"\(x_1 &lt; 2\)" in first["toy.html"]

    with pytest.raises(ChapterError, match=r"toy failed in cell In \[3\].*the chapter is wrong"):
        run_jobs([Job(chapter, {"word": "bug"}, out)])
    with pytest.raises(InputError, match=r"^This chapter needs another word\.$"):
        run_jobs([Job(chapter, {"word": "unusable"}, out)])
    assert contents(out) == first

    run_jobs([Job(toy(tmp_path, "second"), {}, out)])
    assert (
        json.loads((out / "run.json").read_text())["other_chapters"]["toy"]["files"]
        == record["files"]
    )
    run_jobs([Job(chapter, {"word": "other"}, out)])
    assert {"toy-other.csv", "second-facts.csv", "mine.txt"} <= set(contents(out))
    assert not (out / "toy-facts.csv").exists()

    (out / "toy.ipynb").write_text("my edits")
    with pytest.raises(InputError, match="was edited"):
        run_jobs([Job(chapter, {}, out)])
    assert (out / "toy.ipynb").read_text() == "my edits"


def test_a_chapter_reruns_only_when_something_changed(tmp_path, monkeypatch):
    executed = []

    def execute(self, chapter, values, on_cell):
        executed.append(chapter)
        return nbformat.read(chapter.path, 4)

    def runs(chapter, **values):
        executed.clear()
        run_jobs([Job(chapter, {"recording": str(data), **values}, tmp_path / "out")])
        return bool(executed)

    monkeypatch.setattr("nleeg.runner.execute.Kernels.execute", execute)
    chapter, data = toy(tmp_path), tmp_path / "x.txt"
    data.write_text("1")
    assert runs(chapter)
    assert not runs(chapter)
    assert not runs(chapter, word="a")
    data.write_text("2")
    assert runs(chapter)
    (tmp_path / "out" / "toy.html").unlink()
    assert runs(chapter)
    assert runs(toy(tmp_path, body="pass"))
    monkeypatch.setattr("nleeg.runner.provenance.core_checksum", lambda: "another core")
    assert runs(chapter)
    assert runs(chapter, word="b")


def test_the_kernel_is_this_interpreter_with_its_share_of_the_cores(tmp_path, monkeypatch):
    decoy = tmp_path / "kernels" / "python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text('{"argv": ["false"], "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.setenv("NUMBA_NUM_THREADS", "4")
    monkeypatch.setattr("joblib.cpu_count", lambda: 4)
    odd = "=1+1 \"'$HOME<script>\\"
    jobs = [
        Job(toy(tmp_path, "a"), {"word": odd}, tmp_path / "a"),
        Job(toy(tmp_path, "b"), {"word": "unusable"}, tmp_path / "b"),
    ]
    assert run_jobs(jobs, may_skip=True) == {"b": "This chapter needs another word."}
    row = (tmp_path / "a" / "a-facts.csv").read_text().splitlines()[1]
    assert row == f'"\'=1+1 ""\'$HOME<script>\\",{sys.executable},2'
    assert "$HOME<script>" not in (tmp_path / "a" / "a.html").read_text()


@pytest.mark.parametrize("own_data", [False, True])
def test_the_progress_bar_counts_the_cells_that_run(tmp_path, own_data):
    chapter, v4 = toy(tmp_path, body="pass"), nbformat.v4
    notebook = nbformat.read(chapter.path, 4)
    notebook.cells.append(v4.new_markdown_cell("## Exercises"))
    for tag in ("answer", "check", "mistake", "solution"):
        notebook.cells.append(v4.new_code_cell("pass", metadata={"tags": [tag]}))
    nbformat.write(notebook, chapter.path)
    values, ran = {"recording": "night.edf"} if own_data else {}, []
    Kernels(1).execute(chapter, values, lambda: ran.append(1))
    # Two cells, and then the given values, or four of an exercise and its check twice more.
    assert len(ran) == code_cells(chapter, values) == (3 if own_data else 8)


def test_output_that_never_arrives_names_the_chapter(tmp_path, monkeypatch):
    def time_out(*_, **options):
        assert options["iopub_timeout"] >= 60
        raise CellTimeoutError("Timeout waiting for IOPub output")

    monkeypatch.setattr("papermill.execute_notebook", time_out)
    with pytest.raises(ChapterError, match="Chapter toy failed: Timeout"):
        run_jobs([Job(toy(tmp_path), {}, tmp_path / "out")])


def test_a_check_that_rejects_its_solution_or_a_false_remark_fails_the_book(tmp_path):
    chapter = toy(tmp_path, body="from nleeg.chapter import check, remark")
    notebook, code = nbformat.read(chapter.path, 4), nbformat.v4.new_code_cell
    parts = {"answer": "n = ...", "check": "check(1, 'n', 4, {'No.': 3})", "mistake": "n = 3"}
    parts["solution"] = "n = 5"
    notebook.cells += [code(text, metadata={"tags": [tag]}) for tag, text in parts.items()]
    nbformat.write(notebook, chapter.path)
    with pytest.raises(ChapterError, match="finds its solution cell 'not right'"):
        run_jobs([Job(chapter, {}, tmp_path / "out")])
    notebook.cells.append(code("remark(False, 'It is so.')"))
    nbformat.write(notebook, chapter.path)
    with pytest.raises(ChapterError, match="no longer holds: It is so"):
        run_jobs([Job(chapter, {}, tmp_path / "out")])
    run_jobs([Job(chapter, {"word": "b"}, tmp_path / "out")])
    assert "It is so." not in str(nbformat.read(tmp_path / "out/toy.ipynb", 4).cells[-1].outputs)
