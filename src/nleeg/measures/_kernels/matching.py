"""The loops of approximate and fuzzy entropy, which compare every stretch with every other."""

import math
from typing import Any

import numpy as np
from numpy import uint64

from nleeg.measures._kernels.compiling import inner_kernel, kernel

_LN2 = math.log(2)
_TAYLOR = tuple(1 / math.factorial(k) for k in range(10, -1, -1))  # of exp, highest power first


@kernel
def mean_log_matches(z: Any, orders: Any, dim: int, delay: int, radius: float) -> Any:
    """Pincus's Φ for each window: the mean logarithm of the share of stretches that match one.

    For the stretch i, the share equals ``np.mean(np.abs(points - points[i]).max(1) <= radius)``.
    ``orders`` sorts the stretches by their first sample, so those that match in it lie side by
    side, and only their other samples need be compared.
    """
    count = orders.shape[1]
    phi, columns, apart = np.empty(len(z)), np.empty((dim, count)), np.empty(count, np.uint8)
    for w in range(len(z)):
        for c in range(dim):
            for p in range(count):
                columns[c, p] = z[w, orders[w, p] + c * delay]
        low, high, total = 0, 0, 0.0
        for p in range(count):
            # The stretches from low to high - 1 match this one in their first sample.
            while columns[0, p] - columns[0, low] > radius:
                low += 1
            while high < count and columns[0, high] - columns[0, p] <= radius:
                high += 1
            candidates = range(uint64(low), uint64(high))  # unsigned indices are not checked
            for q in candidates:
                apart[q] = 0
            for c in range(1, dim):
                own = columns[c, p]
                for q in candidates:
                    apart[q] |= abs(columns[c, q] - own) > radius
            matches = high - low
            for q in candidates:
                matches -= apart[q]
            total += math.log(matches / count)  # a window of NaN has no match, not even itself
        phi[w] = total / count
    return phi


@kernel
def summed_similarity(shapes: Any, radius: float, power: float) -> Any:
    """The sum of ``exp(-distance**power / radius)`` over all pairs of each window's stretches.

    ``shapes[w, c, i]`` is sample c of stretch i, and a distance is the largest difference between
    two stretches. One stretch is compared with all later ones at a time, as a vector operation.
    """
    windows, dim, count = shapes.shape
    sums, distance = np.zeros(windows), np.empty(count)
    for w in range(windows):
        for i in range(count - 1):
            later = range(uint64(i + 1), uint64(count))
            for j in later:
                distance[j] = 0.0
            for c in range(dim):
                own = shapes[w, c, i]
                for j in later:
                    gap = abs(shapes[w, c, j] - own)
                    distance[j] = distance[j] if distance[j] > gap else gap
            if power != 1 and power != 2:  # the usual two need no slow call of pow
                for j in later:
                    distance[j] **= power
            total = 0.0
            for j in later:
                powered = distance[j] * distance[j] if power == 2 else distance[j]
                total += _exp_of_minus(powered * (1 / radius))
            sums[w] += total
    return sums


@inner_kernel
def _exp_of_minus(t: float) -> float:
    """``exp(-t)`` to 12 digits, written out because the compiler cannot vectorise a call to exp."""
    capped = t if t < 700 else 700.0  # a float ends soon after exp(-700)
    # exp(-t) is 2**-halvings times the exponential of a small remainder, which is a polynomial.
    halvings = np.int32(capped * (1 / _LN2) + 0.5)
    remainder, value = halvings * _LN2 - capped, 0.0
    for coefficient in _TAYLOR:
        value = value * remainder + coefficient
    # A power of two is made by writing its exponent into the bits of a float.
    scale = np.int64((1023 - np.int64(halvings)) << 52).view(np.float64)
    return value * scale if t < 700 else t * 0.0  # NaN stays NaN
