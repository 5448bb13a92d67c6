"""The loops of the three fractal dimensions."""

import math

import numpy as np

from nleeg.arrays import Floats
from nleeg.measures._kernels.compiling import exact_kernel, inner_kernel, kernel
from nleeg.measures._kernels.signal import extremes, is_flat, log_slopes


@inner_kernel
def _travel(x: Floats, k: int) -> float:
    """The sum of all differences between samples k apart, in one contiguous pass."""
    total = 0.0
    for i in range(np.uint64(len(x) - k)):  # unsigned indices are not checked
        total += abs(x[i + np.uint64(k)] - x[i])
    return total


@inner_kernel
def _five_travels(x: Floats, k: int, totals: Floats) -> None:
    """The same for the five steps from k on. Reading each sample once for all is the quicker."""
    a = b = c = d = e = 0.0
    shared = max(len(x) - k - 4, 0)  # the samples that have a partner at all five steps
    later = x[k:]
    for i in range(shared):
        a += abs(later[i] - x[i])
        b += abs(later[i + 1] - x[i])
        c += abs(later[i + 2] - x[i])
        d += abs(later[i + 3] - x[i])
        e += abs(later[i + 4] - x[i])
    for more, total in enumerate((a, b, c, d, e)):
        for i in range(shared, len(later) - more):  # the last few, which only shorter steps have
            total += abs(later[i + more] - x[i])
        totals[k + more] = total


@exact_kernel
def _walks(x: Floats, k: int, first: int, stop: int, steps: int) -> float:
    """The distance covered by the walks that start at samples ``first`` to ``stop - 1``.

    Vector instructions are slow on scattered samples. Two steps at a time are quicker, because
    each addition to the total has to wait for the one before.
    """
    total, stride = 0.0, np.uint64(k)
    for start in range(first, stop):
        i = np.uint64(start)
        for _ in range(steps // 2):
            here, between, there = x[i], x[i + stride], x[i + stride + stride]
            total += abs(between - here) + abs(there - between)
            i += stride + stride
        if steps % 2:
            total += abs(x[i + stride] - x[i])
    return total


@kernel
def higuchi_lengths(windows: Floats, out: Floats) -> None:
    """Higuchi's L(k): the mean step of each of the k walks, averaged and rescaled.

    It equals the mean over m of ``np.abs(np.diff(x[m::k])).mean() * (len(x) - 1) / k**2``. Together
    the k walks take every step of k samples once, so one contiguous pass gives their total.
    """
    n_times, totals = windows.shape[1], np.empty(out.shape[1] + 5)
    for w in range(len(windows)):
        x = windows[w]
        for k in range(1, out.shape[1] + 1, 5):
            _five_travels(x, k, totals)
        for k in range(1, out.shape[1] + 1):
            # The first `n_long` walks take one step more than the rest. Follow whichever group is
            # the smaller; the other group's distance is what remains of the total.
            steps, n_long = divmod(n_times - k, k)
            total = totals[k]
            if 2 * n_long <= k:
                long = _walks(x, k, np.int64(0), n_long, steps + 1)
            else:
                long = total - _walks(x, k, n_long, k, steps)
            length = (long / (steps + 1) + (total - long) / steps) * (n_times - 1) / (k * k * k)
            out[w, k - 1] = length if length > 0 else np.nan


@kernel
def higuchi_slopes(windows: Floats, weights: Floats, out: Floats) -> None:
    """Equals ``np.log(L) @ weights`` for each window, without a return to Python in between."""
    lengths = np.empty((len(windows), len(weights)))
    higuchi_lengths(windows, lengths)
    log_slopes(lengths, weights, out)


@kernel
def katz_dimensions(windows: Floats, planar: bool, out: Floats) -> None:
    """Equals ``log(n) / log(n * d / L)``: n steps of length L in all, that stray as far as d."""
    steps = windows.shape[1] - 1
    for w in range(len(windows)):
        x = windows[w]
        if planar:
            length, reach = 0.0, 0.0
            for i in range(steps):
                length += math.sqrt(1 + (x[i + 1] - x[i]) ** 2)
                reach = max(reach, (i + 1) ** 2 + (x[i + 1] - x[0]) ** 2)
            reach = math.sqrt(reach)
        else:
            length = _travel(x, 1)
            low, high = extremes(x)
            reach = max(high - x[0], x[0] - low)
        ratio = steps * reach / length  # the reach, counted in mean steps
        defined = ratio > 1 + 1e-12 and not is_flat(x)
        out[w] = math.log(steps) / math.log(ratio) if defined else np.nan


@kernel
def sevcik_dimensions(windows: Floats, out: Floats) -> None:
    """Equals ``1 + log(L) / log(2 * n)``: n steps of length L in all, within the unit square."""
    steps = windows.shape[1] - 1
    for w in range(len(windows)):
        x = windows[w]
        low, high = extremes(x)
        stretch = steps / (high - low)  # makes the square's side `steps` long, and each step 1 wide
        length = 0.0
        for i in range(steps):
            length += math.sqrt(1 + ((x[i + 1] - x[i]) * stretch) ** 2)
        out[w] = 1 + math.log(length / steps) / math.log(2 * steps)
