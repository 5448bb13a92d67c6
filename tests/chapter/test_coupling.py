"""The functions that the chapter coupling writes in its cells, and the chapter on other data."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special
from sklearn.metrics import mutual_info_score

from nleeg.simulate import coloured_noise

RATE = 125.0
ALPHA = (8, 13)


@pytest.fixture(scope="module")
def book(functions_of):
    bands = {"rhythm": ALPHA, "slow": (0.5, 1.5), "fast": (12, 16)}
    return functions_of("coupling", rate=RATE, pair_rate=RATE, **bands)


@pytest.mark.parametrize("method", ["plv", "wpli"])
def test_they_agree_with_mne_connectivity(book, method):
    peer = pytest.importorskip("mne_connectivity").spectral_connectivity_epochs
    pair = book.oscillators(3, seconds=600)
    epochs = pair.reshape(2, -1, 125).swapaxes(0, 1)
    settings = {"indices": ([0], [1]), "sfreq": RATE, "fmin": 9.9, "fmax": 10.1, "verbose": "error"}
    theirs = peer(epochs, method=method, mode="fourier", **settings).get_data().item()
    centred = epochs - epochs.mean(axis=-1, keepdims=True)
    arrows = np.fft.rfft(centred * np.hanning(125))[..., 10]
    measure = getattr(book, method)
    # On the same Fourier coefficients the two are equal. The chapter's own route comes near.
    assert measure(*arrows.T) == pytest.approx(theirs, rel=1e-9)
    assert measure(*book.analytic(pair, RATE, ALPHA)) == pytest.approx(theirs, abs=0.12)


@pytest.mark.parametrize("pull", [1, 4, 16])
def test_the_plv_of_the_oscillators_is_that_of_a_von_mises_distribution(book, pull):
    a, b = book.analytic(book.oscillators(pull, seconds=1200), RATE, ALPHA)
    assert book.plv(a, b) == pytest.approx(special.i1(pull / 2) / special.i0(pull / 2), abs=0.05)
    assert np.angle(np.mean(a * b.conj())) == pytest.approx(np.pi / 4, abs=0.25)


def test_mutual_information(book):
    x, noise = np.random.default_rng(0).normal(size=(2, 8000))
    assert book.mutual_information(x, np.exp(-x)) == pytest.approx(3)
    assert book.mutual_information(x, noise) < 0.01
    bins = [pd.qcut(values, 8, labels=False) for values in (x, x**2 + noise)]
    expected = mutual_info_score(*bins) / np.log(2)
    assert book.mutual_information(x, x**2 + noise) == pytest.approx(expected)


@pytest.mark.parametrize("length", [500, 501])
def test_a_multichannel_surrogate_keeps_every_cross_spectrum(book, length):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(3, length))
    real, fake = np.fft.rfft([x, book.multichannel_surrogate(x, rng)])
    np.testing.assert_allclose(fake[:, None] * fake.conj(), real[:, None] * real.conj(), atol=1e-8)
    assert np.abs(real - fake).mean() > np.abs(real).mean()


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 12])
def test_the_surrogate_test_keeps_its_level_and_has_power(book, count):
    rng = np.random.default_rng(0)

    def linear():
        one, two = coloured_noise((2, 3750), 1, seed=rng)
        return np.array([one, np.roll(one, 2) + two])

    def rejected(make, studies):
        people = ({n: make() for n in range(count)} for _ in range(studies))
        return np.mean([book.against_surrogates(p, rng).p <= 0.05 for p in people], axis=0)

    alarms = rejected(linear, 150)
    power = rejected(lambda: book.oscillators(8, 30, seed=rng), 20)
    print(f"false alarms {alarms}, power {power}")
    assert (alarms < 0.1).all() and power[2] > 0.5


def test_the_mean_vector_is_half_the_swing_at_its_phase(book):
    t = np.arange(3750) / RATE
    slow = 2 * np.pi * t
    x = 50 * np.cos(slow) + (1 + 0.4 * np.cos(slow - 1)) * np.cos(2 * np.pi * 14 * t)
    assert book.vectors_of(x, RATE) == pytest.approx(0.2 * np.exp(1j), abs=0.01)


def test_the_rotation_test_keeps_its_level(book):
    rng = np.random.default_rng(0)
    noise = coloured_noise((300, 10, 1250), 2, seed=rng)
    alarms = np.mean([book.rotation_test(v, rng) <= 0.05 for v in book.vectors_of(noise, RATE)])
    print(f"false alarms {alarms:.3f}")
    assert 0.02 < alarms < 0.08
    assert book.rotation_test(np.array([0.3 + 0.1j]), rng) == 1


@pytest.mark.slow
@pytest.mark.parametrize("width", [None, 0.005, 0.01, 0.02, 0.05])
def test_only_a_rhythm_stands_out(book, width):
    rng, found = np.random.default_rng(0), []
    for seed in range(20):
        x = book.simulated_sleep(width is not None, seed, width)
        bands = {k: book.vectors_of(x, RATE, (12 + 4 * k, 16 + 4 * k)) for k in (-1, 0, 1)}
        found.append((book.rotation_test(bands[0], rng) <= 0.05, book.stands_out(bands, rng)))
    coupled, stood_out = np.mean(found, axis=0)
    print(f"coupled {coupled}, stood out {stood_out}")
    assert coupled > 0.9
    assert stood_out >= 0.9 if width is None else stood_out <= 0.05


@pytest.mark.slow
def test_the_chapter_finds_planted_pairs(book, run_chapter, tmp_path):
    noise = np.random.default_rng(0).normal(size=(4, 15000))
    lead, follow = 20 * book.oscillators(16)
    x = signal.resample_poly(5 * noise + [lead, follow, lead, 0 * lead], 2, 1, axis=1)
    x[1, 2000:2500] = np.nan
    pd.DataFrame(x.T, columns=["C3", "C4", "P3", "P4"]).to_csv(tmp_path / "x.csv", index=False)
    options = ("--recording", tmp_path / "x.csv", "--sfreq", 250)
    assert not run_chapter("coupling", tmp_path / "out", *options)
    pairs = pd.read_csv(tmp_path / "out/coupling-pairs.csv").set_index(["first", "second"])
    assert pairs.plv["C3", "C4"] > 0.8 and pairs.wpli["C3", "C4"] > 0.9
    assert pairs.plv["C3", "P3"] > 0.9 and pairs.wpli["C3", "P3"] < 0.2
    assert pairs.plv["C3", "P4"] < 0.15


@pytest.mark.slow
def test_one_channel_gives_the_two_rhythms_alone(book, run_chapter, tmp_path):
    np.save(tmp_path / "x.npy", book.simulated_sleep(False, seed=1).ravel())
    options = ("--recording", tmp_path / "x.npy", "--sfreq", RATE)
    assert not run_chapter("coupling", tmp_path / "out", *options)
    assert not (tmp_path / "out/coupling-pairs.csv").exists()
    pooled = pd.read_csv(tmp_path / "out/coupling-phase-amplitude.csv").iloc[-1]
    assert pooled.p == 0.001 and abs(pooled.degrees) < 15 and pooled.length > 5 * pooled.surrogates


@pytest.mark.slow
def test_the_stand_in_is_called_simulated(run_chapter, tmp_path, monkeypatch):
    monkeypatch.setenv("NLEEG_DATA", str(tmp_path / "empty"))
    assert run_chapter("coupling", tmp_path / "out")
    means = pd.read_csv(tmp_path / "out/coupling-surrogates.csv").set_index("measure").recorded
    assert means["plv"] > 0.3 and means["wpli"] < 0.15  # its channels mix with no delay
