"""Lines, labels and files that are easily lost or doubled without a word."""

import gzip
from pathlib import PureWindowsPath

import numpy as np
import pytest
from scipy.io import savemat

import nleeg
from nleeg import InputError, InputWarning
from nleeg.io.paths import relative_names
from nleeg.io.scorings.conditions import conditions_in
from nleeg.io.scorings.marks import read_marks
from nleeg.prepare.parameters import Parameter
from nleeg.runner.info import describe


@pytest.mark.parametrize("label", ["%MVC 20", "#2", "// b"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_label_may_begin_as_a_comment_does(label, place, tmp_path):
    labels = ["rest", "task"]
    labels.insert(place, label)
    lines = [f"{text},{40 * number},40" for number, text in enumerate(labels)]
    (path := tmp_path / "c.csv").write_text("\n".join(["condition,onset,duration", *lines]))
    assert conditions_in(read_marks(path, codes=False)).condition.tolist() == labels


def test_a_mark_that_is_repeated_for_each_channel_counts_once(tmp_path):
    rows = [f"{channel},40.0,80.0,fnsz,1.0" for channel in ("FP1-F7", "F7-T3", "T3-T5")]
    path = tmp_path / "a.csv"
    path.write_text("\n".join(["channel,start_time,stop_time,label,confidence", *rows]))
    with pytest.warns(InputWarning, match="2 rows that repeat a mark"):
        assert nleeg.read_events(path).to_numpy().tolist() == [[40, 40]]


def test_the_seizure_corpus_layout_without_a_header(tmp_path):
    path = tmp_path / "a.tse"
    path.write_text("version = tse_v1.0.0\n\n0.0 40.0 bckg 1.0\n40.0 80.0 fnsz 1.0\n")
    assert nleeg.read_events(path, label="fnsz").to_numpy().tolist() == [[40, 40]]


@pytest.mark.parametrize(
    ("name", "text", "items"),
    [
        ("compare", "eyes open,eyes closed", ["eyes open", "eyes closed"]),
        ("compare", "'eyes open' \"a, b\"", ["eyes open", "a, b"]),
        ("compare", "rest (1), rest (2)", ["rest (1)", "rest (2)"]),
        ("compare", "rest task", ["rest", "task"]),
        ("measures", "hfd dfa,kfd", ["hfd", "dfa", "kfd"]),
        ("covariates", "body mass", ["body mass"]),
    ],
)
def test_labels_may_hold_spaces(name, text, items):
    assert Parameter(name, "list[str]", None, "").convert(text) == items


def test_stages_are_limited_by_their_memory_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("nleeg.io.scorings.layouts.MAX_MARKS_MEMORY", 10**6)
    (path := tmp_path / "s.txt.gz").write_bytes(gzip.compress(b"W\nN2\n" * 10_000))
    with pytest.raises(InputError, match="past the limit for stages"):
        nleeg.read_hypnogram(path)


@pytest.mark.parametrize("pointer", [None, "version https://git-lfs.github.com/spec/v1\n"])
def test_a_link_whose_file_was_never_fetched_is_called_that(pointer, tmp_path):
    path = tmp_path / "a.edf"
    try:
        path.write_text(pointer) if pointer else path.symlink_to(".git/annex/objects/a.edf")
    except OSError:
        pytest.skip("this system lets us make no links")
    with pytest.raises(InputError, match="never fetched"):
        nleeg.read_recording(path)


def test_files_on_two_drives_keep_their_whole_paths(monkeypatch):
    monkeypatch.setattr("os.path.commonpath", pytest.importorskip("ntpath").commonpath)
    paths = [PureWindowsPath("C:/eeg/a.edf"), PureWindowsPath("D:/eeg/a.edf")]
    assert list(relative_names(paths).values()) == ["C:/eeg/a.edf", "D:/eeg/a.edf"]


@pytest.mark.parametrize("sfreq", [None, 125])
def test_the_other_arrays_of_a_matlab_file_are_named(tmp_path, sfreq):
    eeg = 20 * np.random.default_rng(0).normal(size=2500)
    savemat(tmp_path / "a.mat", {"EEG": eeg, "bis": [97, 80, 55, 40]})
    assert "'bis (4,)'" in describe(tmp_path / "a.mat", sfreq=sfreq)


def test_a_condition_is_one_however_its_accent_is_stored(tmp_path):
    text = "onset,duration,condition\n0,10,ferm\u00e9\n10,10,ouvert\n20,10,ferme\u0301\n"
    (path := tmp_path / "a.csv").write_text(text, "utf-8")
    assert conditions_in(read_marks(path, codes=False)).condition.tolist() == [
        "fermé",
        "ouvert",
        "fermé",
    ]
