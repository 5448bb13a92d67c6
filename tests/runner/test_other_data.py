"""The real chapters on data other than their default. Run with `make test-slow`."""

import json
import re

import edfio
import nbformat
import numpy as np
import pandas as pd
import pytest

from nleeg.runner.chapters import all_chapters
from nleeg.runner.lesson import notes
from nleeg.runner.run import Job, run_jobs

pytestmark = pytest.mark.slow

CHAPTERS = all_chapters()
ON_A_RECORDING = [chapter for chapter in CHAPTERS if "recording" in chapter.parameters]


def read_clean(path):
    """An executed notebook, which must show no warning and no NaN in a sentence."""
    notebook = nbformat.read(path, 4)
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        assert output.get("name") != "stderr", f"{path.name}: {output.text}"
        text = output.get("data", {}).get("text/plain", "")
        assert not re.search(r"\b(nan|inf)\b", text), f"{path.name}: {text}"
    return notebook


def test_the_whole_book_about_a_second_recording(
    nleeg_command, write_recording, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    recording = write_recording(tmp_path / "=it's <script>$x$.edf", names=("EOG", "C3 $\\x$ <b>"))
    status, _, error = nleeg_command("build", "--recording", recording)
    assert status == 0, error
    book = tmp_path / "runs" / f"book-{recording.stem}"
    for chapter in ON_A_RECORDING:
        run = book / "chapters" / chapter.name
        assert list(json.loads((run / "run.json").read_text())["inputs"]["recording"]) == [
            recording.name
        ]
        assert not any(note.get("simulated") for note in notes(read_clean(run / chapter.path.name)))
        page = (book / "html" / "notebooks" / f"{chapter.name}.html").read_text("utf-8")
        assert r"C3 $\x$ &lt;b&gt;" in page
        assert "<script>$x$" not in page
    assert "does not apply" in (book / "html" / "notebooks" / "seizures.html").read_text("utf-8")


@pytest.mark.parametrize(("seconds", "sfreq"), [(10, 100), (120, 5000)])
def test_an_extreme_recording_gives_a_chapter_or_a_sentence(
    write_recording, tmp_path, seconds, sfreq
):
    values = {"recording": str(write_recording(tmp_path / "x.edf", seconds, sfreq))}
    jobs = [Job(chapter, values, tmp_path / chapter.name) for chapter in ON_A_RECORDING]
    skipped = run_jobs(jobs, may_skip=True)
    assert "hfd" not in skipped
    for job in jobs:
        if job.chapter.name in skipped:
            assert "needs" in skipped[job.chapter.name]
        else:
            read_clean(job.notebook)


def test_the_studies_with_an_empty_cache_claim_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("NLEEG_DATA", str(tmp_path / "empty"))
    jobs = [Job(chapter, {}, tmp_path / chapter.name) for chapter in CHAPTERS if chapter.datasets]
    run_jobs(jobs)
    for job in jobs:
        simulated = any(note.get("simulated") for note in notes(read_clean(job.notebook)))
        studies = ("seizures", "spindles", "spindle_prediction", "anaesthesia")
        others = ("groups", "designs", "cleaning", "coupling")
        assert simulated == (job.chapter.name in (*studies, *others))
        if job.chapter.name in studies:
            claims = pd.read_csv(job.folder / f"{job.chapter.name}-claims.csv")
            assert set(claims.verdict) == {"could not be tested"}


def test_every_chapter_on_a_cleaned_recording_with_conditions(shared_data, tmp_path):
    """One person's rest and task, joined, with hum; every chapter takes the same options."""
    parts = [edfio.read_edf(shared_data("eegmat") / f"Subject02_{n}.edf") for n in (1, 2)]
    signals = []
    for number, (rest, task) in enumerate(zip(*(part.signals for part in parts), strict=True)):
        x = np.concatenate([rest.data, task.data])
        x += (number % 7 + 2) * np.sin(2 * np.pi * 50 * np.arange(len(x)) / 500)
        signals.append(edfio.EdfSignal(x, 500, label=rest.label, physical_dimension="uV"))
    ends = np.cumsum([part.duration for part in parts])
    marks = [edfio.EdfAnnotation(0, ends[0], "rest")]
    marks += [edfio.EdfAnnotation(ends[0], ends[1] - ends[0], "task")]
    edfio.Edf(signals, annotations=marks).write(path := str(tmp_path / "joined.edf"))
    values = {"recording": path, "channel": "Pz", "reference": "average", "notch": 50.0}
    values |= {"conditions": path, "reject": True}
    jobs = [Job(chapter, values, tmp_path / chapter.name) for chapter in ON_A_RECORDING]
    skipped = run_jobs(jobs, may_skip=True)
    assert skipped.keys() <= {"pnn", "tdnn", "spindle_prediction"}
    for job in (job for job in jobs if job.chapter.name not in skipped):
        read_clean(job.notebook)
        if job.chapter.name != "mystery":
            methods = " ".join(json.loads((job.folder / "run.json").read_text())["methods"])
            assert "average of 19" in methods and "notch filtered at 50" in methods, (
                job.chapter.name
            )
    assert pd.read_csv(tmp_path / "hfd" / "hfd-summary.csv").condition.tolist() == ["rest", "task"]
