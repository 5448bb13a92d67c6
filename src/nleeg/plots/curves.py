"""Figures of a measure itself: the line behind a slope, and where the measure breaks."""

from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nleeg.errors import InputError
from nleeg.plots.style import COLOURS, INK, WIDTH

if TYPE_CHECKING:
    import pandas as pd

    from nleeg.measures.curve import Curve

_SLACK = 1 + 1e-9  # keeps a tick that is at the very end of its axis


class _RoundNumbers(ticker.Locator):
    """Ticks at round numbers, as many as a logarithmic axis has room for, or the minor ones."""

    def __init__(self, minor: bool = False) -> None:
        self._minor = minor

    def __call__(self) -> Any:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        decades = np.log10(high / low)
        locator: ticker.Locator
        if self._minor:
            locator = ticker.LogLocator(subs=(1, 2, 5), numticks=9)
        elif decades < 0.7:
            locator = ticker.MaxNLocator(4)
        else:
            steps = (1, 2, 5) if decades < 1.9 else (1, 3) if decades < 3 else (1,)
            locator = ticker.LogLocator(subs=steps, numticks=7)
        # A tick costs as much to make as a whole trace, even one that lies beyond the axis.
        return [x for x in locator.tick_values(low, high) if low / _SLACK <= x <= high * _SLACK]


def log_axes(ax: Axes, which: str = "xy") -> None:
    """Make the ``"x"``, ``"y"`` or both axes logarithmic, labelled with plain numbers."""
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = ax.xaxis if name == "x" else ax.yaxis
        axis.set_major_locator(_RoundNumbers())
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
        axis.set_minor_locator(_RoundNumbers(minor=True))
        axis.set_minor_formatter(ticker.NullFormatter())


def plot_curve(
    curve: "Curve",
    ax: Axes | None = None,
    *,
    label: str | None = None,
    color: str | None = None,
    until: float = np.inf,
) -> Axes:
    """Draw the curve behind a slope, with the fitted line, its value and its R².

    Points outside the fit range are pale, and those of them beyond ``until`` on the x axis are left
    out, which gives a short fit room. A ``label`` that is a sleep stage sets the colour.
    """
    if np.ndim(curve.y) != 1:
        raise InputError("plot_curve draws one window's curve. Compute it from a single window.")
    ax = ax or plt.gca()
    inside = (curve.x >= curve.fit[0]) & (curve.x <= curve.fit[1])
    prefix, color = f"{label}: " if label else "", color or COLOURS.get(label or "")
    if curve.log:
        log_axes(ax)
    if curve.fit[0] == curve.fit[1]:  # no slope: the curve picks one point, such as a delay
        text = f"{prefix}{curve.name} = {curve.value:g}"
        (line,) = ax.plot(curve.x, curve.y, color=color, label=text)
        ax.plot(curve.x[inside], curve.y[inside], "o", color=line.get_color(), ms=10, mfc="none")
    else:
        text = f"{prefix}{curve.name} = {curve.value:.2f}, R² = {curve.r2:.3f}"
        ends = np.array(curve.fit, dtype=float)
        heights = curve.intercept + curve.slope * (np.log(ends) if curve.log else ends)
        (line,) = ax.plot(ends, np.exp(heights) if curve.log else heights, color=color, label=text)
    size = 4.5 if len(curve.x) <= 60 else 2
    for points, alpha in ((inside, 1), (~inside & (curve.x <= until), 0.3)):
        x, y = curve.x[points], curve.y[points]
        ax.plot(x, y, "o", color=line.get_color(), ms=size, alpha=alpha, mew=0)
    ax.set(xlabel=curve.xlabel, ylabel=curve.ylabel)
    ax.legend()
    return ax


def plot_stress(results: "pd.DataFrame", label: str) -> Figure:
    """Draw the table of ``nleeg.chapter.stress_test``: a panel per test, a line per group."""
    fig, axes = plt.subplots(2, 2, figsize=(WIDTH, 5.2), sharey=True)
    for ax, (test, rows) in zip(axes.flat, results.groupby("test", sort=False), strict=False):
        for group, line in rows.groupby("group", sort=False):
            ax.plot(line.setting, line.value, "o-", color=COLOURS.get(group), label=group)
        if rows.setting.min() > 0:
            log_axes(ax, "x")
        ax.set_xticks(
            rows.setting.unique(), [f"{float(f'{x:.3g}'):g}" for x in rows.setting.unique()]
        )
        ax.set_xticks([], minor=True)
        ax.set(title=test, xlabel=rows.unit.iloc[0])
        ax.grid(axis="y")
    for ax in axes[:, 0]:
        ax.set_ylabel(label)
    fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    return fig


def plot_sweep(medians: "pd.DataFrame", ax: Axes, *, mark: float | None = None) -> Axes:
    """Draw a line per group (row) against a setting (column), with a dotted line at ``mark``."""
    for group, values in medians.iterrows():
        ax.plot(medians.columns, values, color=COLOURS.get(group), label=group)
    if mark is not None:
        ax.axvline(mark, color=INK, ls=":")
    log_axes(ax, "x")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
