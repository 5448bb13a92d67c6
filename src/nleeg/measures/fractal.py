"""Fractal dimensions of a waveform: Higuchi's, Katz's and Sevcik's."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nleeg.arrays import Floats
from nleeg.errors import InputError, whole_number
from nleeg.measures._kernels.batch import apply, as_windows
from nleeg.measures._kernels.fractal import (
    higuchi_lengths,
    higuchi_slopes,
    katz_dimensions,
    sevcik_dimensions,
)
from nleeg.measures.curve import Curve, fit_curve, slope_weights

_REPEATS = "repeating exactly within kmax samples"


def higuchi_fd(x: ArrayLike, *, kmax: int = 10) -> Any:
    """Higuchi's fractal dimension: how fast a curve shortens as samples are skipped.

    It is 1 for a smooth curve and 2 for white noise, and depends on neither unit nor offset.
    A walk lands on every k-th sample, and can start at any of the first k. Its length is its mean
    step times ``(n_times - 1) / k**2``, and L(k) is the mean length of the k walks. The dimension
    is minus the slope of ln L against ln k.

    Parameters
    ----------
    x : array of shape (..., n_times)
        At least ``2 * kmax`` samples per window. Ten times ``kmax`` gives a steadier value.
    kmax : int
        The longest step, in samples. The result describes time scales from one sample to
        ``kmax`` samples, so compare only values with the same ``kmax`` and sampling rate. Look at
        :func:`higuchi_curve`: where it bends, the value depends on ``kmax``.

    Returns
    -------
    float or array of shape (...)
        The dimension. It is NaN, with a warning, for a window that is flat, has NaN or repeats
        exactly within ``kmax`` samples.

    References
    ----------
    Higuchi (1988), Physica D 31:277-283, doi:10.1016/0167-2789(88)90081-4. Chapter: ``hfd``.

    Examples
    --------
    >>> round(higuchi_fd(np.arange(100)), 9)
    1.0

    The method in plain NumPy:

    >>> x, steps = np.random.default_rng(0).normal(size=100), np.arange(1, 11)
    >>> def length(k, start):
    ...     return np.abs(np.diff(x[start::k])).mean() * (len(x) - 1) / k**2
    >>> L = [np.mean([length(k, start) for start in range(k)]) for k in steps]
    >>> slope = np.polyfit(np.log(steps), np.log(L), 1)[0]
    >>> bool(np.isclose(higuchi_fd(x), -slope))
    True
    """
    kmax = whole_number("kmax", kmax, 2)
    x = as_windows(x, "higuchi_fd", 2 * kmax, "this kmax")
    return apply(
        higuchi_slopes, x, "higuchi_fd", args=(_weights(kmax),), cost=kmax, undefined=_REPEATS
    )


def higuchi_curve(x: ArrayLike, *, kmax: int = 10) -> Curve:
    """The curve behind :func:`higuchi_fd`: the length L(k) against the step k.

    Examples
    --------
    >>> higuchi_curve(np.arange(13), kmax=3).y
    array([12.,  6.,  4.])
    """
    kmax = whole_number("kmax", kmax, 2)
    x = as_windows(x, "higuchi_curve", 2 * kmax, "this kmax")
    lengths = apply(
        higuchi_lengths, x, "higuchi_curve", columns=kmax, cost=kmax, undefined=_REPEATS
    )
    labels = {"xlabel": "Step k (samples)", "ylabel": "Length L(k) (signal units)"}
    return fit_curve(
        "HFD", np.arange(1, kmax + 1), lengths, log=True, factor=-1, fit=None, **labels
    )


def katz_fd(x: ArrayLike, *, variant: str = "amplitude") -> Any:
    """Katz's fractal dimension: a curve's length against how far it strays from its start.

    A curve of n steps has the length L, and its farthest point lies at a distance d from the first.
    The dimension is ``log(n) / log(n * d / L)``, which is 1 for a straight line.

    Parameters
    ----------
    x : array of shape (..., n_times)
        At least 3 samples per window. Compare only windows of the same length.
    variant : {"amplitude", "planar"}
        ``"amplitude"`` measures distances along the amplitude axis alone, as most EEG software
        does. It does not depend on the unit, and can exceed 2. ``"planar"`` is Katz's own form:
        distances in the plane, with one unit of time per sample. It changes with the unit of
        ``x``, and is 1.000 for any EEG in volts.

    Returns
    -------
    float or array of shape (...)
        The dimension. It is NaN, with a warning, for a window that is flat, has NaN, or never
        strays farther from its start than one mean step (the formula is then infinite or negative).

    References
    ----------
    Katz (1988), Computers in Biology and Medicine 18:145-156, doi:10.1016/0010-4825(88)90041-8.
    Chapter: ``kfd``.

    Examples
    --------
    >>> x = [0, 0, 2, -2, 0, -1, -1, 0]
    >>> round(katz_fd(x), 6), round(katz_fd(x, variant="planar"), 6)
    (5.783271, 1.502864)
    """
    if variant not in ("amplitude", "planar"):
        raise InputError(f'variant must be "amplitude" or "planar", not {variant!r}.')
    x = as_windows(x, "katz_fd", minimum=3)
    undefined = "never farther from the first sample than one mean step"
    return apply(
        katz_dimensions, x, "katz_fd", args=(variant == "planar",), cost=2, undefined=undefined
    )


def sevcik_fd(x: ArrayLike) -> Any:
    """Sevcik's fractal dimension: the length of a curve squeezed into a square of side 1.

    A curve of n steps has the length L in that square, and the dimension ``1 + log(L) / log(2n)``.
    It depends on neither unit nor offset, but strongly on the number of samples: compare only
    windows of the same length. Even a straight line gives more than 1.

    Parameters
    ----------
    x : array of shape (..., n_times)
        At least 2 samples per window.

    Returns
    -------
    float or array of shape (...)
        The dimension. It is NaN, with a warning, for a window that is flat or has NaN.

    References
    ----------
    Sevcik (1998), Complexity International 5. Chapter: ``sfd``.

    Examples
    --------
    >>> round(sevcik_fd([0, 0, 2, -2, 0, -1, -1, 0]), 6)
    1.404977
    """
    return apply(sevcik_dimensions, as_windows(x, "sevcik_fd", minimum=2), "sevcik_fd", cost=4)


@functools.cache
def _weights(kmax: int) -> Floats:
    """What turns the values of ln L into the dimension: minus their slope against ln k."""
    return -slope_weights(np.log(np.arange(1, kmax + 1)))
