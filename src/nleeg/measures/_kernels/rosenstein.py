"""Rosenstein's method: follow every point's nearest neighbour, and average their distances."""

import math
from typing import Any

import numpy as np
from numpy import uint64

from nleeg.arrays import Floats, Integers
from nleeg.measures._kernels.compiling import exact_kernel, kernel
from nleeg.measures._kernels.nearest import search
from nleeg.measures._kernels.neighbours import ZERO
from nleeg.measures._kernels.signal import repeats_exactly, standardise

_FITTED = (1 / 4, 2 / 3)  # the part of the curve's rise that is fitted by default


def auto_fit_range(z: Floats, nearest: Integers, dim: int, delay: int) -> tuple[Floats, int, int]:
    """The divergence curve as far as it is needed, and the steps between which to fit it."""
    # The curve levels off at the distance between unrelated points: the first and the last, etc.
    unrelated = np.arange(len(nearest) - 1, -1, -1)
    ceiling = divergence(z, unrelated, dim, delay, 0)[0]
    steps, longest = 31, max(1, len(nearest) // 4)
    while True:
        y = divergence(z, nearest, dim, delay, min(steps, longest))
        low, high = (y[0] + share * (ceiling - y[0]) for share in _FITTED)
        if low > y[0] and (y >= high).any():
            last = int((y >= high).argmax())
            return y, int((y >= low).argmax()) - 1, last
        if steps >= longest:  # it never rises so far, as for a sine
            return y, 0, longest
        steps *= 4  # most curves rise quickly, so a short one is tried first


def short_windows(
    windows: Floats, dim: int, delay: int, theiler: int, first: int, last: int, out: Floats
) -> None:
    """The slope of every window of a block, without a return to Python between windows."""
    z, usable = standardise(windows)
    times = z[:, : z.shape[1] - (dim - 1) * delay].argsort()
    _slopes(z, usable, times, dim, delay, theiler, first, last, out)


@kernel
def _slopes(
    z: Any,
    usable: Any,
    times: Any,
    dim: int,
    delay: int,
    theiler: int,
    first: int,
    last: int,
    out: Any,
) -> None:
    nearest = np.empty(times.shape[1], np.int64)
    for w in range(len(z)):
        out[w] = np.nan
        if usable[w] and repeats_exactly(z[w]):
            out[w] = 0.0
        elif usable[w]:
            search(z[w], times[w], dim, delay, theiler, np.int64(0), len(nearest), nearest)
            out[w] = line_slope(divergence(z[w], nearest, dim, delay, last), first, last)


@kernel
def divergence(z: Any, nearest: Any, dim: int, delay: int, steps: int) -> Any:
    """The mean logarithm of the distance between neighbours, 0 to ``steps`` samples later.

    At step k it equals the mean over i of ``log(norm(points[i + k] - points[nearest[i] + k]))``,
    without the pairs that coincide or have run off the end. Logarithms are slow, so the distances
    of 16 pairs are multiplied first: the logarithm of a product is the sum of the logarithms.
    """
    count = len(nearest)
    total, pairs = np.empty(steps + 1), np.empty(steps + 1)
    squared, product = np.empty(steps + 1), np.empty(steps + 1)
    for k in range(steps + 1):
        total[k] = pairs[k] = squared[k] = 0.0
    for first in range(0, count, 16):
        for k in range(steps + 1):
            product[k] = 1.0
        for i in range(first, min(first + 16, count)):
            j = nearest[i]
            length = uint64(min(steps + 1, count - max(i, j)) if j >= 0 else 0)
            for c in range(dim):
                a, b = uint64(i + c * delay), uint64(j + c * delay)
                for k in range(length):
                    squared[k] += (z[a + k] - z[b + k]) ** 2
            for k in range(length):
                product[k] *= squared[k] if squared[k] > ZERO else 1.0
                pairs[k] += squared[k] > ZERO
                squared[k] = 0.0
        for k in range(steps + 1):
            total[k] += math.log(product[k])
    for k in range(steps + 1):
        total[k] /= 2 * pairs[k]  # the 2 undoes the squaring of the distances
    return total


@exact_kernel
def line_slope(y: Any, first: int, last: int) -> float:
    """The least-squares slope of ``y`` from ``first`` to ``last``, both included."""
    covariance = variance = 0.0
    for k in range(first, last + 1):
        step = k - (first + last) / 2
        covariance += step * y[k]
        variance += step * step
    return covariance / variance
