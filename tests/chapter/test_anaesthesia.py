"""The functions that the chapter anaesthesia writes in its cells, and the chapter on other data."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import io, signal, stats

import nleeg


@pytest.fixture(scope="module")
def book(functions_of):
    return functions_of("anaesthesia", rate=125.0, epoch=5.0, TABLE="The index needs a table")


@pytest.mark.parametrize(
    ("measure", "state", "expected"),
    [
        ([5, 7, 7, 6], [1, 1, 2, 3], 2.5 / 5),
        ([3, 5, 5, 8, 6], [0, 0, 1, 1, 2], 6.5 / 8),
        ([1, 2, 30], [0, 1, 2], 1),
        ([3, 2, 1], [0, 1, 2], 0),
        ([4, 4, 4], [0, 1, 2], 0.5),
    ],
)
def test_pk_by_hand(book, measure, state, expected):
    assert book.pk(np.array(measure), np.array(state)) == expected


def test_pk_is_somers_d_rescaled(book):
    state, noise = np.random.default_rng(0).integers(5, size=(2, 200))
    expected = (1 + stats.somersd(state, state + noise).statistic) / 2
    assert book.pk(state + noise, state) == pytest.approx(expected)


@pytest.mark.parametrize(("steps", "sign"), [(6, 1), (-4, 1), (9, -1)])
def test_a_planted_lag_is_found_across_gaps(book, steps, sign):
    measure = pd.Series(np.random.default_rng(0).normal(size=400).cumsum())
    reading = sign * measure.shift(steps)
    measure[100:130] = np.nan
    curve = book.lag_curve(measure, reading, 5.0, 120)
    assert book.best_lag(curve) == 5 * steps
    assert curve[5 * steps] == pytest.approx(sign)


@pytest.mark.parametrize("memory", [0, 0.9, 1])
def test_the_shift_test_keeps_its_level_and_has_power(book, memory):
    noise = np.random.default_rng(1).normal(size=(400, 2, 360))
    pairs = signal.lfilter([1], [1, -memory], noise)
    alarms = np.mean([book.shift_test(book.smooth(pd.Series(a), 6), b) <= 0.05 for a, b in pairs])
    power = np.mean([book.shift_test(a, a + b) <= 0.05 for a, b in pairs[:100]])
    print(f"false alarms {alarms:.3f}, power {power:.2f}")
    assert alarms < 0.09 and power > 0.9


def test_a_short_series_is_not_tested(book):
    walk = np.random.default_rng(0).normal(size=131).cumsum()
    assert np.isnan(book.shift_test(walk, walk))


def test_the_baselines_on_signals_with_a_known_spectrum(book):
    t = np.arange(625) / 125
    sines = np.array([np.sin(2 * np.pi * 15 * t) + 2 * np.sin(2 * np.pi * 40 * t)])
    assert book.beta_ratio(sines) == pytest.approx(np.log(4))
    assert book.spectral_edge(sines) == pytest.approx(40, abs=0.21)
    assert book.zigzag(np.sin(2 * np.pi * 10 * t)) == pytest.approx(-np.cos(0.16 * np.pi), abs=0.01)


def test_a_planted_burst_moves_the_spectrum_and_hardly_the_votes(book):
    rng = np.random.default_rng(0)
    calm = signal.lfilter([1], [1, -1.6, 0.75], rng.normal(size=(200, 625)))
    bursty = calm.copy()
    bursty[:, 300:325] += 10 * rng.normal(size=(200, 25))
    entropy = nleeg.permutation_entropy
    excess = [
        np.mean(entropy(fake) - entropy(real))
        for real, fake in map(book.with_surrogates, (calm, bursty))
    ]
    assert abs(excess[0]) < 0.005 and excess[1] > 0.1
    whole = np.mean(book.zigzag(bursty) - book.zigzag(calm))
    voted = np.mean(book.by_quarters(book.zigzag, bursty) - book.by_quarters(book.zigzag, calm))
    assert 0 < voted < whole / 5


@pytest.mark.parametrize(
    "text",
    [
        "time,bis\n0,90\n5,80.5\n10,\n15,70\n",
        "time,BIS\n0,90\n5,80.5\n10,-1\n15,70\n",
        "0,90\n5,80.5\n10,nan\n15,70\n",
        "Monitor export, bed 4\n\nTime (s);BIS\n0,0;90\n5,0;80,5\n10,0;\n15,0;70\n",
        "0;90;\n5;80,5;\n10;;\n15;70;\n",
        "\ufeffrating\tonset\tnote\n90\t0\tcalm\n80.5\t5\t\nn/a\t10\t\n70\t15\tcalm\n",
        "# dose\n  0  90\n  5  80.5\n 10  NaN\n 15  70\n",
        '"time_s","value"\r\n"0","90"\r\n"5","80.5"\r\n"10",""\r\n"15","70"\r\n',
    ],
)
def test_an_index_as_people_write_it(book, tmp_path, text):
    (path := tmp_path / "index.csv").write_bytes(text.encode())
    np.testing.assert_array_equal(book.read_index(path), [[0, 5, 10, 15], [90, 80.5, np.nan, 70]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("time,bis\n0,90\n5,80\n", "three rows"),
        ("90\n80\n70\n60\n", "no column of values"),
        ("time_min,bis\n0,90\n1,80\n2,70\n", "Convert it to seconds"),
        ("Time [ms],bis\n0,90\n1,80\n2,70\n", "Convert it to seconds"),
        ("time,bis\n10:00,90\n10:01,80\n10:02,70\n", "clock"),
        ("90,0\n80,5\n85,10\n", "rising"),
        ("time,bis,dose\n0,90,1\n5,80,2\n10,70,3\n", "-p column: bis, dose"),
        ("0,90\n5,80,5\n10,70\n15,60\n", "more cells"),
        ("time,bis\n0,90\n,80\n10,70\n", "rising"),
        ("time,dose\n0,9\n5,(8)\n10,7\n15,6\n", r"Line 3 .* has '\(8\)'"),
        ("MATLAB\0\0", "CSV"),
    ],
)
def test_a_doubtful_index_is_refused(book, tmp_path, text, words):
    (path := tmp_path / "index.csv").write_text(text)
    with pytest.raises(nleeg.InputError, match=words):
        book.read_index(path)


@pytest.mark.parametrize("step", [0.5, 5, 20])
def test_an_index_lands_on_the_middles_of_the_epochs(book, step):
    times = np.arange(20, 101, step)
    placed = book.on_epochs(times, times, np.arange(0, 120, 5.0), 5)
    np.testing.assert_allclose(placed[4:20], np.arange(22.5, 100, 5))
    assert np.isnan(placed[:4]).all() and np.isnan(placed[20:]).all()


@pytest.fixture
def session(tmp_path):
    """Forty minutes whose roughness wanders, and a dose that mirrors it 45 s later."""
    rng = np.random.default_rng(0)
    t = np.arange(2400 * 125) / 125
    level = np.interp(t, np.arange(0, 2401, 40), rng.random(61))
    smooth = signal.lfilter([1], [1, -1.6, 0.75], rng.normal(size=len(t)))
    io.savemat(tmp_path / "night.mat", {"EEG": 3 * smooth + 6 * level * rng.normal(size=len(t))})
    dose = pd.DataFrame({"seconds": t[::250] + 45, "dose": 2 - level[::250]})
    dose.to_csv(tmp_path / "dose.csv", sep=";", decimal=",", index=False)
    return ("--recording", tmp_path / "night.mat", "--channel", "EEG", "--sfreq", 125)


def run(run_chapter, folder, *arguments):
    """Run the chapter, which must state its methods. True if it calls its data simulated."""
    simulated = run_chapter("anaesthesia", folder, *arguments)
    assert "ermutation entropy" in str(json.loads((folder / "run.json").read_text())["methods"])
    return simulated


@pytest.mark.slow
def test_the_chapter_finds_a_planted_lag(run_chapter, session, tmp_path):
    index = ("-p", "index", tmp_path / "dose.csv", "-p", "start", 100)
    assert not run(run_chapter, tmp_path / "out", *session, *index)
    found = pd.read_csv(tmp_path / "out/anaesthesia-correlations.csv").set_index("measure")
    entropies = found.loc[["permutation_entropy", "sample_entropy"]]
    assert (entropies.lag == 45).all() and (entropies.r < -0.8).all()


@pytest.mark.slow
def test_without_an_index_there_are_only_time_courses(run_chapter, session, tmp_path):
    assert not run(run_chapter, tmp_path / "out", *session, "-p", "duration", 120)
    assert [path.name for path in (tmp_path / "out").glob("*.csv")] == ["anaesthesia-epochs.csv"]


@pytest.mark.slow
def test_the_stand_in_shows_its_lag_and_claims_nothing(run_chapter, tmp_path, monkeypatch):
    monkeypatch.setenv("NLEEG_DATA", str(tmp_path / "empty"))
    assert run(run_chapter, tmp_path / "out")
    claims = pd.read_csv(tmp_path / "out/anaesthesia-claims.csv")
    assert set(claims.verdict) == {"could not be tested"}
    found = pd.read_csv(tmp_path / "out/anaesthesia-correlations.csv")
    assert found.query("measure == 'beta_ratio'").lag.median() == pytest.approx(30, abs=10)
