"""Small loops over one window that several kernels need."""

import math
from typing import Any

import numpy as np

from nleeg.measures._kernels.compiling import exact_kernel, kernel

_ALL_BUT_SIGN = 2**63 - 1
_SAME = 1e-6  # in standard deviations: above the rounding of single precision


@exact_kernel
def is_flat(x: Any) -> bool:
    """Whether all samples are equal. On real EEG this stops after a sample or two."""
    for value in x:  # noqa: SIM110 (numba has no generator expressions)
        if value != x[0]:
            return False
    return True


@exact_kernel
def repeats_exactly(z: Any) -> bool:
    """Whether a standardised window is periodic, at the latest from its middle on."""
    half = len(z) // 2
    for period in range(1, half + 1):
        t = len(z) - 1
        while t >= half and abs(z[t] - z[t - period]) <= _SAME:  # on EEG this stops at once
            t -= 1
        if t < half:
            return True
    return False


@kernel
def extremes(x: Any) -> tuple[float, float]:
    """Equals ``x.min(), x.max()``, for a contiguous float64 window without NaN."""
    # The compiler vectorises comparisons of integers, not of floats. A float's bits sort as the
    # float does, once those of negative numbers are flipped; flipping again gives the float back.
    bits = x.view(np.int64)
    low = high = bits[0] ^ ((bits[0] >> 63) & _ALL_BUT_SIGN)
    for i in range(len(bits)):
        key = bits[i] ^ ((bits[i] >> 63) & _ALL_BUT_SIGN)
        low, high = min(low, key), max(high, key)
    low, high = low ^ ((low >> 63) & _ALL_BUT_SIGN), high ^ ((high >> 63) & _ALL_BUT_SIGN)
    return np.int64(low).view(np.float64), np.int64(high).view(np.float64)


def standardise(windows: Any) -> Any:
    """Each window at zero mean and unit variance, and whether it is finite and not flat."""
    z, usable = np.empty(windows.shape), np.empty(len(windows), bool)
    _standardise(windows, z, usable)
    return z, usable


@kernel
def _standardise(windows: Any, z: Any, usable: Any) -> None:
    """Equals ``(x - x.mean()) / x.std()`` for each row, without NumPy's temporary arrays."""
    for w in range(len(windows)):
        x, mean, variance = windows[w], 0.0, 0.0
        for i in range(len(x)):
            mean += x[i]
        mean /= len(x)
        for i in range(len(x)):
            variance += (x[i] - mean) ** 2
        sd = math.sqrt(variance / len(x))
        for i in range(len(x)):
            z[w, i] = (x[i] - mean) / sd
        # Rounding can give a flat window a tiny SD, so flatness is tested by itself.
        usable[w] = 0 < sd < np.inf and not is_flat(x)


@exact_kernel
def log_slopes(curves: Any, weights: Any, out: Any) -> None:
    """Equals ``np.log(curves) @ weights``: with the right weights, each curve's log-log slope."""
    for w in range(len(curves)):
        slope = 0.0
        for k in range(len(weights)):
            slope += weights[k] * math.log(curves[w, k])
        out[w] = slope
