"""The four trials that every measure is put through."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from nleeg.arrays import Floats
from nleeg.chapter.figures import show
from nleeg.chapter.groups import sample_per_group
from nleeg.chapter.text import listed, number, say
from nleeg.plots import plot_stress
from nleeg.prepare.array_filters import band_pass, resample

_UNITS = {
    "Window length": "Window (s)",
    "Added noise": "White noise (% of the epoch's SD)",
    "Low-pass filter": "Cut-off (Hz); the last point is unfiltered",
    "Sampling rate": "Resampled to (Hz)",
}


def stress_test(
    measure: Callable[[Floats, float], Any],
    epochs: pd.DataFrame,
    windows: Floats,
    sfreq: float,
    *,
    per_group: int = 20,
    min_samples: int = 50,
) -> pd.DataFrame:
    """Shorten, add noise to, low-pass and resample the same epochs, and measure each version.

    ``measure(windows, sfreq)`` gives one value per window; versions with fewer than
    ``min_samples`` samples are skipped. Returns the median ``value`` for each ``test``,
    ``setting`` and ``group``, which :func:`show_stress` draws.
    """
    chosen = sample_per_group(epochs, per_group)
    rows = []
    for test, setting, x, rate in _versions(windows[chosen.index], sfreq):
        if x.shape[1] >= min_samples:
            values = pd.Series(measure(x, rate), chosen.index)
            medians = values.groupby(chosen.group, observed=True).median()
            rows += [(test, _UNITS[test], setting, *pair) for pair in medians.items()]
    return pd.DataFrame(rows, columns=["test", "unit", "setting", "group", "value"])


def _versions(x: Floats, sfreq: float) -> Iterator[tuple[str, float, Floats, float]]:
    for share in (1 / 30, 1 / 15, 1 / 6, 1 / 3, 1):
        n = round(x.shape[1] * share)
        yield "Window length", n / sfreq, x[:, :n], sfreq
    noise = np.random.default_rng(0).normal(size=x.shape) * x.std(axis=1, keepdims=True)
    for percent in (0, 10, 20, 35, 50):
        yield "Added noise", percent, x + noise * percent / 100, sfreq
    for cutoff in (8, 12, 20, 30, 70, 200):
        if cutoff < 0.4 * sfreq:
            yield "Low-pass filter", cutoff, band_pass(x, sfreq, None, cutoff), sfreq
    yield "Low-pass filter", sfreq / 2, x, sfreq
    for factor in (0.25, 0.5, 1, 2):
        resampled, rate = resample(x, sfreq, sfreq * factor)
        yield "Sampling rate", rate, resampled, rate


def show_stress(results: pd.DataFrame, name: str, unit: str = "") -> None:
    """Draw the results of :func:`stress_test`, and say how far each treatment moves the measure."""
    show(
        plot_stress(results, f"Median {name} ({unit})" if unit else f"Median {name}"),
        "The same epochs, treated in four ways. A level line means that the treatment does not "
        "matter.",
        alt=f"Four panels of median {name} against window length, noise, filter cut-off and rate.",
    )
    values = results.groupby(["test", "group"], sort=False).value
    moves = (values.max() - values.min())[values.size() > 1].groupby("test", sort=False).median()
    parts = [
        f"{number(move, 2)} {unit}".strip() + f" ({test.lower()})" for test, move in moves.items()
    ]
    say(f"Over these ranges, a typical group's {name} moves by {listed(parts)}.")
