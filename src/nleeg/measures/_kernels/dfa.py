"""The kernels of DFA: the profile, and what is left of it in each box after detrending.

For each box size n they equal this plain form::

    profile = np.cumsum(x - x.mean())
    boxes = profile[: len(x) // n * n].reshape(-1, n)
    trends = [np.polyval(np.polyfit(range(n), box, order), range(n)) for box in boxes]
    F = np.sqrt(np.mean((boxes - trends) ** 2))
"""

import functools
import math

import numpy as np

from nleeg.arrays import Floats, Integers
from nleeg.measures._kernels.batch import LANES
from nleeg.measures._kernels.compiling import inner_kernel, kernel
from nleeg.measures._kernels.signal import is_flat, log_slopes
from nleeg.measures.curve import slope_weights

_ROUNDING = 1e-14  # a fluctuation this small beside the profile is rounding error
_MOST_SAMPLES = 2**20  # in the profiles that are held at once


def exponents(windows: Floats, sizes: Integers, order: int, out: Floats) -> None:
    """The slope of ln F against ln n, for each window."""
    curves = np.empty((len(windows), len(sizes)))
    fluctuations(windows, sizes, order, curves)
    log_slopes(curves, _weights(sizes.tobytes()), out)


@functools.lru_cache
def _weights(sizes: bytes) -> Floats:
    """What turns ln F into its slope. The sizes come as bytes, since an array cannot be a key."""
    return slope_weights(np.log(np.frombuffer(sizes, np.int64)))


def fluctuations(windows: Floats, sizes: Integers, order: int, out: Floats) -> None:
    """F(n) for each window and box size. Only the kernel that is needed gets compiled."""
    if order == 1:
        _after_lines(windows, sizes, out)
    else:
        _after_polynomials(windows, sizes, order, out)


@kernel
def _after_lines(windows: Floats, sizes: Integers, out: Floats) -> None:
    """F(n) of order 1.

    A small box is too short for vector instructions. So the profiles of several windows are laid
    side by side, as columns, and the same box of all of them is worked on at once.
    """
    n_times = windows.shape[1]
    lanes = max(1, min(LANES, _MOST_SAMPLES // n_times))
    for first in range(0, len(windows), lanes):
        count = min(lanes, len(windows) - first)
        profiles, scratch = np.empty((n_times, count)), np.empty((4, count))
        floors, squares = np.empty(count), np.empty(count)
        for w in range(count):
            floors[w] = _profile(windows[first + w], profiles, w)
        for s in range(len(sizes)):
            _line_residues(profiles, sizes[s], scratch, squares)
            for w in range(count):
                out[first + w, s] = _root_mean(squares[w], n_times, sizes[s], floors[w])


@kernel
def _after_polynomials(windows: Floats, sizes: Integers, order: int, out: Floats) -> None:
    """F(n) of any order, one window at a time."""
    n_times = windows.shape[1]
    profile = np.empty((n_times, 1))
    for w in range(len(windows)):
        floor = _profile(windows[w], profile, np.int64(0))
        for s in range(len(sizes)):
            squares = _polynomial_residue(profile.reshape(n_times), sizes[s], order)
            out[w, s] = _root_mean(squares, n_times, sizes[s], floor)


@inner_kernel
def _root_mean(squares: float, n_times: int, n: int, floor: float) -> float:
    """F(n) from the sum of squares in all boxes, or NaN if it is no more than rounding error."""
    per_sample = 1 / (n_times // n * n)  # samples after the last whole box are left out
    fluctuation = math.sqrt(squares * per_sample)
    return fluctuation if fluctuation > floor else np.nan


@inner_kernel
def _profile(x: Floats, profiles: Floats, column: int) -> float:
    """Write the running sum into a column. Returns the least fluctuation that means anything."""
    mean, total, energy = 0.0, 0.0, 0.0
    for i in range(len(x)):
        mean += x[i]
    mean /= len(x)
    for i in range(len(x)):
        total += x[i] - mean
        profiles[i, column] = total
        energy += total * total
    return np.inf if is_flat(x) else _ROUNDING * math.sqrt(energy / len(x))


@inner_kernel
def _line_residues(profiles: Floats, n: int, scratch: Floats, squares: Floats) -> None:
    """Each column's sum of squares in boxes of n samples, after a line is fitted to each box.

    Samples are taken in mirrored pairs: their sums fix the line's height, and their differences
    its slope. Taking out the box's chord first changes no residual, and keeps the sums small,
    so that the last subtraction loses no digits on a signal with a trend.
    """
    ends, rise, total, moment = scratch[0], scratch[1], scratch[2], scratch[3]
    per_step, per_sample, per_spread = 1 / (n - 1), 1 / n, 3 / (n * (n * n - 1.0))
    columns = range(profiles.shape[1])
    for w in columns:
        squares[w] = 0.0
    for first in range(0, len(profiles) - n + 1, n):
        last = first + n - 1
        for w in columns:
            ends[w] = profiles[last, w] + profiles[first, w]
            rise[w] = (profiles[last, w] - profiles[first, w]) * per_step
            total[w] = (profiles[first + n // 2, w] - ends[w] / 2) * (n % 2)  # the unpaired middle
            moment[w] = 0.0
            squares[w] += total[w] * total[w]
        # The two ends lie on the chord, so their pair adds nothing and is skipped.
        for i in range(1, n // 2):
            apart = n - 1.0 - 2 * i
            for w in columns:
                even = profiles[last - i, w] + profiles[first + i, w] - ends[w]
                odd = profiles[last - i, w] - profiles[first + i, w] - rise[w] * apart
                total[w] += even
                moment[w] += odd * apart
                squares[w] += (even * even + odd * odd) / 2
        # What the line explains: its height, and its slope.
        for w in columns:
            squares[w] -= total[w] * total[w] * per_sample + moment[w] * moment[w] * per_spread


@inner_kernel
def _polynomial_residue(profile: Floats, n: int, order: int) -> float:
    """The same for any order: project out Gram's polynomials, which are orthonormal on a box."""
    basis = np.zeros((order + 1, n))
    previous = 0.0
    for i in range(n):
        basis[0, i] = 1 / math.sqrt(n)
    # Each polynomial follows from the two before it, by Gram's three-term recurrence.
    for d in range(1, order + 1):
        norm = d / 2 * math.sqrt((n * n - d * d) / (4 * d * d - 1))
        for i in range(n):
            basis[d, i] = ((i - (n - 1) / 2) * basis[d - 1, i] - previous * basis[d - 2, i]) / norm
        previous = norm
    squares, left = 0.0, np.empty(n)
    for start in range(0, len(profile) - n + 1, n):
        for i in range(n):
            left[i] = profile[start + i] - profile[start]  # small numbers keep their digits
        for d in range(order + 1):
            projection = 0.0
            for i in range(n):
                projection += left[i] * basis[d, i]
            for i in range(n):
                left[i] -= projection * basis[d, i]
        for i in range(n):
            squares += left[i] ** 2
    return squares
