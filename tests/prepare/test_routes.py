"""One gate: a file, a Raw, Epochs, a cohort and the detectors treat a recording alike."""

import warnings

import edfio
import mne
import numpy as np
import pandas as pd
import pytest

import nleeg
from nleeg import InputError, simulate
from nleeg.chapter import KComplexStudy, open_eeg, open_spindle_study
from nleeg.io.signals.formats import open_file
from nleeg.prepare import DataOptions, load_eeg
from nleeg.prepare.loading import load_channels
from nleeg.study import FeatureOptions, measure_recordings

pytestmark = pytest.mark.usefixtures("feature_cache")

NAMES = ["C3", "C4", "Cz", "Pz", "M1", "M2"]
SFREQ, EPOCH = 200, 10
VOLTAGES = 15 * simulate.coloured_noise((6, 60 * SFREQ), 1.2, seed=0)


def raw_of(data=VOLTAGES, names=NAMES):
    return mne.io.RawArray(data * 1e-6, mne.create_info(names, SFREQ, "eeg"), verbose="error")


def heard(function, *arguments, **options):
    """A function's result, and all that it warned of."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, " ".join(str(warning.message) for warning in said)


def saved(raw, folder):
    raw.save(path := folder / "a_raw.fif", fmt="double", overwrite=True, verbose="error")
    return path


# Each route gives the HFD of C3's six epochs, NaN for one that it does not use, and its notes.
def by_file(raw, folder):
    eeg = load_eeg(saved(raw, folder), "C3")
    (epochs, windows), said = heard(eeg.epochs, EPOCH)
    values = pd.Series(nleeg.higuchi_fd(windows), epochs.onset).reindex(range(0, 60, EPOCH))
    return values.to_numpy(), " ".join([*eeg.notices, said])


def by_epochs(raw, folder):
    options = {"reject_by_annotation": False, "proj": False, "verbose": "error"}
    epochs = mne.make_fixed_length_epochs(raw, EPOCH, **options)
    table, said = heard(nleeg.feature_table, epochs, measures=["hfd"])
    return table.hfd.xs("C3", level="channel").to_numpy(), said


def by_cohort(raw, folder):
    options = FeatureOptions(("C3",), EPOCH, None, {}, {"hfd": {"kmax": 10}})
    (result,) = measure_recordings([(saved(raw, folder), None)], options, jobs=1, quiet=True)
    (channel,) = result["channels"]
    return np.array(channel["rows"]["hfd"]), " ".join(channel["notices"])


def joined():
    parts = [raw_of(VOLTAGES[:, : 25 * SFREQ]), raw_of(VOLTAGES[:, 25 * SFREQ :] + 200)]
    return mne.concatenate_raws(parts, verbose="error")


def with_dropout():
    data = VOLTAGES.copy()
    data[0, 12 * SFREQ : 15 * SFREQ] = 0
    return raw_of(data)


def with_projector():
    return raw_of().set_eeg_reference("average", projection=True, verbose="error")


# A recording, the epochs that cannot be used, and a word that every route must say of it.
CONDITIONS = {
    "clean": (raw_of, [], ""),
    "a join": (joined, [2], "join"),
    "a dropout": (with_dropout, [1], "flat"),
    "a bad stretch": (
        lambda: raw_of().set_annotations(mne.Annotations(31, 4, "BAD_x")),
        [],
        "as bad",
    ),
    "a projector": (with_projector, [], "projector"),
    "microvolts as volts": (lambda: raw_of(VOLTAGES * 1e6), [], "scalp EEG has about"),
    "a coarse converter": (lambda: raw_of((VOLTAGES / 8).round() * 8), [], "steps of 8 µV"),
}


@pytest.mark.parametrize("route", [by_file, by_epochs, by_cohort])
@pytest.mark.parametrize("condition", CONDITIONS)
def test_every_route_uses_the_same_epochs_and_says_the_same(route, condition, tmp_path):
    make, unusable, word = CONDITIONS[condition]
    right = nleeg.higuchi_fd(make().get_data()[0].reshape(6, -1))
    right[unusable] = np.nan
    values, said = route(make(), tmp_path)
    np.testing.assert_allclose(values, right, rtol=1e-6)
    assert word in said
    assert condition != "clean" or not any(word in said for *_, word in [*CONDITIONS.values()][1:])


@pytest.mark.parametrize("condition", CONDITIONS)
def test_a_raw_says_the_same(condition):
    make, _, word = CONDITIONS[condition]
    said = heard(nleeg.read_recording, make(), channel="C3")[1]
    assert word in said if word else not said


def test_no_filter_runs_across_a_join(tmp_path):
    right = joined().filter(0.5, 40, verbose="error").get_data()[0] * 1e6
    for ours in (
        heard(nleeg.read_recording, joined(), channel="C3", band=(0.5, 40))[0].data,
        load_eeg(saved(joined(), tmp_path), "C3", band=(0.5, 40)).data,
    ):
        np.testing.assert_allclose(ours, right, atol=1)  # MNE lets a little of the offset through


def test_an_object_without_a_signal_is_refused():
    epochs = mne.make_fixed_length_epochs(raw_of(), EPOCH, preload=True, verbose="error")
    flat = mne.EpochsArray(0 * epochs.get_data(), epochs.info, verbose="error")
    empty = epochs.copy().drop(range(6), verbose="error")
    for thing in (epochs.compute_psd(verbose="error"), epochs.average(), flat, empty):
        with pytest.raises(InputError), warnings.catch_warnings(action="ignore"):
            nleeg.feature_table(thing, measures=["hfd"])


@pytest.mark.parametrize(
    ("online", "channel", "reference", "electrodes"),
    [
        ("M1", "C3", "M1,M2", [4, 5]),
        ("M1", "C3-M1", None, [4]),
        ("Cz", "Cz", "M1,M2", [4, 5]),
        ("Cz", "Cz", "average", [0, 1, 2, 3]),
        ("Cz", "C3", "average", [0, 1, 2, 3]),
    ],
)
def test_an_online_reference_stored_as_zeros_is_a_signal(
    online, channel, reference, electrodes, tmp_path
):
    raw = raw_of(VOLTAGES - VOLTAGES[NAMES.index(online)])
    right = VOLTAGES[NAMES.index(channel[:2])] - VOLTAGES[electrodes].mean(axis=0)
    ours, said = heard(nleeg.read_recording, raw, channel=channel, reference=reference)
    np.testing.assert_allclose(ours.data, right, atol=1e-9)
    assert f"'{online}' is zero throughout" in said
    eeg = load_eeg(saved(raw, tmp_path), channel, reference=reference)
    np.testing.assert_allclose(eeg.epochs(EPOCH)[1].ravel(), right, atol=1e-6)


def test_of_two_channels_of_zeros_neither_is_taken_for_the_reference():
    raw = raw_of(VOLTAGES * np.array([1, 1, 0, 1, 0, 1])[:, None])
    with pytest.raises(InputError, match="no EEG in 'M1'"):
        nleeg.read_recording(raw, channel="C3", reference="M1,M2")


def edf(path, data=VOLTAGES, names=NAMES):
    signals = [
        edfio.EdfSignal(x, SFREQ, label=name, physical_dimension="uV")
        for name, x in zip(names, data, strict=True)
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals).write(path)
    return path


TABLE = "name\ttype\tstatus\nC3\tEEG\tgood\nC4\tEEG\tbad\nCz\tEEG\tn/a\nPz\tVEOG\tgood\n"


@pytest.mark.parametrize("source", ["info", "channels.tsv", "BIDS", "inherited", "numbers"])
def test_a_bad_channel_stays_bad_wherever_the_mark_comes_from(source, tmp_path):
    recording, options = tmp_path / "sub-01" / "eeg" / "sub-01_task-rest_eeg.edf", {}
    if source == "info":
        recording = raw_of().set_channel_types({"Pz": "eog"})
        recording.info["bads"] = ["C4"]
    elif source == "numbers":
        np.savetxt(recording := tmp_path / "a.txt", VOLTAGES[:4].T)
        (tmp_path / "channels.tsv").write_text(TABLE)
        options = {"sfreq": SFREQ}
    else:
        tables = {
            "channels.tsv": recording.with_name("channels.tsv"),
            "BIDS": recording.with_name("sub-01_task-rest_channels.tsv"),
            "inherited": tmp_path / "task-rest_channels.tsv",
        }
        edf(recording).with_name("sub-01_task-other_channels.tsv").write_text("name\nwrong\n")
        tables[source].write_text(TABLE)
    ours = heard(nleeg.read_recording, recording, channel="C3", reference="average", **options)[0]
    np.testing.assert_allclose(ours.data, (VOLTAGES[0] - VOLTAGES[2]) / 2, atol=0.01)
    for asked in ({"channel": "C4"}, {"channel": "C3", "reference": "C4"}):
        assert (
            "'C4' is marked as bad" in heard(nleeg.read_recording, recording, **asked, **options)[1]
        )


def test_unnamed_columns_are_not_averaged_if_they_cannot_all_be_eeg(tmp_path):
    np.savetxt(path := tmp_path / "a.txt", (VOLTAGES * [[1], [1], [1], [1], [1], [0.001]]).T)
    with pytest.raises(InputError, match="channels.tsv"):
        nleeg.read_recording(path, sfreq=SFREQ, reference="average")
    (tmp_path / "channels.tsv").write_text(TABLE)
    with pytest.raises(InputError, match="4 lines for 6 channels"):
        nleeg.read_recording(path, sfreq=SFREQ)


@pytest.mark.parametrize("source", ["conditions", "hypnogram", "events", "BIDS"])
def test_a_bad_stretch_stays_bad_wherever_the_mark_comes_from(source, tmp_path, monkeypatch):
    monkeypatch.setattr("nleeg.chapter.opening.begin", lambda: None)
    recording = edf(tmp_path / "sub-01_task-rest_eeg.edf")
    table = tmp_path / ("sub-01_task-rest_events.tsv" if source == "BIDS" else "marks.tsv")
    heading = "condition" if source == "conditions" else "trial_type"
    label = "spindle" if source == "events" else "N2"
    table.write_text(f"onset\tduration\t{heading}\n0\t60\t{label}\n31\t4\tBAD_movement\n")
    eeg = open_eeg({"recording": recording, "reject": True, source: table})
    assert heard(eeg.epochs, EPOCH)[0][0].onset.tolist() == [0, 10, 20, 40, 50]
    if source == "events":
        assert heard(eeg.read_marks, table)[0].to_numpy().tolist() == [[0, 60]]


def bids_events(folder, heading, onset, duration):
    """A recording, opened beside a table with one bad stretch."""
    table = f"onset\tduration\t{heading}\n{onset}\t{duration}\tBAD_movement\n"
    (folder / "sub-01_task-rest_events.tsv").write_text(table)
    return open_file(edf(folder / "sub-01_task-rest_eeg.edf"))


@pytest.mark.parametrize("heading", ["trial_type", "Trial Type", "TrialType"])
@pytest.mark.parametrize("onset", ["1200.5", "1200,5", "1,200.5", "1.200,5"])
def test_bids_events_as_a_spreadsheet_saves_them(tmp_path, heading, onset):
    assert bids_events(tmp_path, heading, onset, 4).marks() == [(1200.5, 4, "BAD_movement")]


@pytest.mark.parametrize(("onset", "duration"), [("1,200", 4), ("n/a", 4), (31, "about 4")])
def test_a_doubtful_time_in_bids_events_is_not_guessed(tmp_path, onset, duration):
    opened = bids_events(tmp_path, "trial_type", onset, duration)
    assert opened.marks() == []
    assert "Bad stretches in BIDS's events are not known. Line 2" in " ".join(opened.notices)


def night_with_events():
    x = 15 * simulate.coloured_noise(120 * SFREQ, 1.5, seed=0)
    for second in range(10, 115, 10):
        x[second * SFREQ :][:SFREQ] += simulate.spindle(SFREQ, frequency=13, amplitude=40)
        x[(second + 4) * SFREQ :][:SFREQ] += simulate.kcomplex(SFREQ, amplitude=150)
    return raw_of(x[None], ["C3"])


DETECTORS = [(nleeg.detect_spindles, {"model": "simulated"}), (nleeg.detect_kcomplexes, {})]


@pytest.mark.parametrize(("detect", "options"), DETECTORS)
def test_detectors_leave_bad_stretches_out_of_the_events_and_the_time(detect, options, tmp_path):
    raw = night_with_events().set_annotations(mne.Annotations(57, 63, "BAD_movement"))
    path = saved(raw, tmp_path)
    recording = heard(nleeg.read_recording, path)[0]
    for signal in ((raw,), (recording,), (load_eeg(path).clean_data(), SFREQ)):
        found = heard(detect, *signal, **options)[0]
        assert len(found) >= 5 and found.onset.max() < 57
        assert found.attrs["searched_seconds"] == pytest.approx(57, abs=0.1)


@pytest.mark.parametrize(("detect", "options"), DETECTORS)
def test_detectors_say_when_a_filter_was_too_narrow(detect, options):
    raw = night_with_events()
    for narrow in (
        raw.copy().filter(11, 16, verbose="error"),
        nleeg.read_recording(raw, band=(11, 16)),
    ):
        assert "filtered to 11-16 Hz" in heard(detect, narrow, **options)[1]
    assert not heard(detect, raw.filter(0.3, 35, verbose="error"), **options)[1]


def test_the_studies_of_sleep_events_say_so_too():
    eeg = load_eeg(band="11,16", duration=300)
    assert "filtered to 11-16 Hz" in heard(KComplexStudy, eeg, None, None, None)[1]
    said = heard(open_spindle_study, eeg, None, None, model="simulated")[1]
    assert "filtered to 11-16 Hz" in said


def test_a_scoring_on_the_clock_of_the_recordings_time_column(tmp_path):
    columns = {"time": 25.5 + np.arange(60 * SFREQ) / SFREQ, "C3": VOLTAGES[0]}
    pd.DataFrame(columns).to_csv(recording := tmp_path / "eeg.csv", index=False)
    for first, changes in ((25.5, 30), (0, 30), (5, 35)):
        stages = tmp_path / "stages.csv"
        stages.write_text(f"onset,duration,stage\n{first},30,W\n{first + 30},30,N2\n")
        eeg = load_eeg(recording, hypnogram=stages)
        assert eeg.hypnogram.query("stage == 'N2'").onset.min() == pytest.approx(changes)
        assert "begin at 25.5 s" in " ".join(eeg.notices)


def test_the_advice_on_the_notch_can_help(tmp_path):
    hum = 50 * np.sin(2 * np.pi * 49.8 * np.arange(60 * SFREQ) / SFREQ)
    path = edf(tmp_path / "a.edf", VOLTAGES[:1] + hum, ["C3"])
    assert "--notch 50 removes" in " ".join(load_eeg(path).notices)
    assert "--band 0,40 removes" in " ".join(load_eeg(path, notch=50).notices)
    assert "hum" not in " ".join(load_eeg(path, band=(0, 40)).notices)
    with pytest.raises(InputError, match="leave out --notch"):
        nleeg.read_recording(path, notch=50, duration=5)


@pytest.mark.slow
def test_a_notch_works_at_25_khz():
    t = np.arange(200_000) / 25_000
    x = 10 * np.sin(2 * np.pi * 10 * t) + 20 * np.sin(2 * np.pi * 50 * t)
    raw = mne.io.RawArray(x[None] * 1e-6, mne.create_info(["C3"], 25_000, "eeg"), verbose="error")
    left = nleeg.read_recording(raw, notch=50).data - 10 * np.sin(2 * np.pi * 10 * t)
    assert np.abs(left[85_000:115_000]).max() < 0.5


@pytest.mark.parametrize("channels", [["all"], ["C3", "C4"]])
def test_a_text_file_is_parsed_once_for_all_channels(channels, tmp_path, monkeypatch):
    pd.DataFrame(VOLTAGES.T, columns=[*NAMES[:5], "EOG"]).to_csv(tmp_path / "a.csv", index=False)
    calls, parse = [], pd.read_csv
    monkeypatch.setattr(pd, "read_csv", lambda *a, **k: calls.append(1) or parse(*a, **k))
    loaded = list(load_channels(DataOptions(tmp_path / "a.csv", sfreq=SFREQ), channels))
    assert len(calls) == 1
    np.testing.assert_allclose([eeg.data for eeg in loaded[:2]], VOLTAGES[:2])
