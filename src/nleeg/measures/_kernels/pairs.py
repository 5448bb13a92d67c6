"""The kernels that count close pairs of points, 64 pairs at a time.

They equal this plain form, summed over all points i and j with ``j - i > theiler``::

    np.abs(points[i] - points[j]).max() <= radius

The samples within a radius of a given one form a span of ranks. So for a block of 64 points, those
that are close to another point in one coordinate are those whose rank in that coordinate lies in
a span. They are found as the bits of one integer, and ``&`` joins the coordinates.
"""

from typing import Any

import numpy as np
from numpy import uint64

from nleeg.arrays import Floats, Integers
from nleeg.measures._kernels.compiling import inner_kernel, kernel
from nleeg.measures._kernels.neighbours import TIE, chunks

_ONE = uint64(1)


def close_pairs(
    z: Floats,
    dim: int,
    delay: int,
    theiler: int,
    radius: float | Floats,
    points: Integers | slice = slice(None),
) -> Integers:
    """Count the pairs of points whose first 1, 2, ..., ``dim`` coordinates all lie within radius.

    Each pair counts once, and only if it is more than ``theiler`` samples apart in time. ``z`` is
    one window or a block of them, and ``points`` picks the points that take part. The result has
    an axis for the windows and one for the radii, if there are several, and last the coordinates.
    """
    windows, radii = np.atleast_2d(z), np.array(radius, float, ndmin=1) * TIE
    taking_part = np.zeros(windows.shape[1], bool)
    taking_part[: windows.shape[1] - (dim - 1) * delay][points] = True
    orders, counts = windows.argsort(), np.zeros((len(windows), len(radii), dim), np.int64)
    for first, stop in chunks(int(taking_part.sum()), "pairs"):
        _count_windows(windows, orders, taking_part, radii, delay, theiler, first, stop, counts)
    return counts.reshape(*z.shape[:-1], *np.shape(radius), dim)


@kernel
def _count_windows(
    windows: Any,
    orders: Any,
    taking_part: Any,
    radii: Any,
    delay: int,
    theiler: int,
    first: int,
    stop: int,
    counts: Any,
) -> None:
    """Go through all windows without a return to Python, which costs more than a short one does."""
    for w in range(len(windows)):
        if np.isfinite(windows[w, orders[w, -1]]):  # NaN is sorted last; such a window counts none
            times, ranks, spans = _rank_spans(windows[w], orders[w], taking_part, radii)
            _count_pairs(times, ranks, spans, delay, theiler, first, stop, counts[w])


@inner_kernel
def _rank_spans(z: Any, order: Any, taking_part: Any, radii: Any) -> Any:
    """The points' times in order of value, each sample's rank, and its span per radius."""
    n, values, times, points = len(z), np.empty(len(z) + 1), np.empty(len(z), np.uint32), 0
    ranks, spans = np.empty(n, np.uint32), np.empty((len(radii), n, 2), np.uint32)
    for k in range(n):
        values[k], ranks[order[k]], times[points] = z[order[k]], k, order[k]
        points += taking_part[order[k]]
    values[n] = np.inf  # stops the search below at the end of the array
    for r in range(len(radii)):
        # Both ends of the span only ever move up, so one sweep finds those of all samples.
        high = 0
        for k in range(n):
            while values[high] - values[k] <= radii[r]:
                spans[r, order[high], 0] = k
                high += 1
            spans[r, order[k], 1] = high
    return times[:points], ranks, spans


@inner_kernel
def _count_pairs(
    times: Any, ranks: Any, spans: Any, delay: int, theiler: int, first: int, stop: int, counts: Any
) -> None:
    """Add the pairs whose later point, in the order of ``times``, is from first to stop."""
    dim, words = counts.shape[1], len(ranks) // 64 + 1
    # A row for each coordinate, and a last one in which the time stands in for the rank.
    taken, before = np.empty((dim + 1, words), uint64), np.empty((dim + 1, words), uint64)
    lowest, keys = np.empty((dim + 1, 65), uint64), np.empty(64, uint64)
    close = np.empty(stop, uint64)
    for start in range(first, stop, 64):
        size = min(64, stop - start)
        # Index this block of 64 points, once for each coordinate.
        for c in range(dim + (theiler > 0)):
            for i in range(size):
                keys[i] = ranks[times[start + i] + c * delay] if c < dim else times[start + i]
            _index(keys[:size], taken[c], before[c], lowest[c])
        for r in range(len(spans)):
            span = spans[r]
            a, b = start, start + size  # the points a <= p < b can have a partner in the block
            while a > 0 and span[times[a - 1], 1] > ranks[times[start]]:
                a -= 1
            for c in range(dim):
                index, total = (taken[c], before[c], lowest[c]), uint64(0)
                for p in range(uint64(a), uint64(b)):
                    sample = times[p] + uint64(c * delay)
                    low, high = uint64(span[sample, 0]), uint64(span[sample, 1])
                    # Those below the span's top, less those below its bottom, lie within it.
                    if c:
                        close[p] &= _below(high, *index) ^ _below(low, *index)
                    else:  # only partners of higher rank count, or each pair would count twice
                        close[p] = _below(high, *index) ^ _below(ranks[times[p]] + _ONE, *index)
                        if theiler:  # strike out the partners that are too near in time
                            now: Any = np.int64(times[p])
                            early = uint64(max(now - theiler, 0))
                            late = uint64(min(now + theiler + 1, len(ranks)))
                            near = _below(early, taken[dim], before[dim], lowest[dim])
                            close[p] &= ~(near ^ _below(late, taken[dim], before[dim], lowest[dim]))
                    total += _ones(close[p])
                counts[r, c] += np.int64(total)


@inner_kernel
def _index(keys: Any, taken: Any, before: Any, lowest: Any) -> None:
    """Fill three tables: a bit for each key, the keys before each word, and the k lowest points."""
    for word in range(len(taken)):
        taken[word] = 0
    for key in keys:
        taken[key >> uint64(6)] |= _ONE << (key & uint64(63))
    total = uint64(0)
    for word in range(len(taken)):
        before[word] = total
        total += _ones(taken[word])
    for i in range(len(keys)):
        lowest[_place(keys[i], taken, before) + _ONE] = _ONE << uint64(i)
    lowest[0] = 0
    for k in range(len(keys)):
        lowest[k + 1] |= lowest[k]


@inner_kernel
def _place(key: Any, taken: Any, before: Any) -> Any:
    """How many of the block's keys are below this one."""
    word, bit = key >> uint64(6), key & uint64(63)
    return before[word] + _ones(taken[word] & ((_ONE << bit) - _ONE))


@inner_kernel
def _below(key: Any, taken: Any, before: Any, lowest: Any) -> Any:
    """The block's points whose key is below this one, as bits."""
    return lowest[_place(key, taken, before)]


@inner_kernel
def _ones(bits: Any) -> Any:
    """The number of bits that are set. The compiler turns this formula into one instruction."""
    bits -= (bits >> _ONE) & uint64(0x5555555555555555)
    bits = (bits & uint64(0x3333333333333333)) + ((bits >> uint64(2)) & uint64(0x3333333333333333))
    bits = (bits + (bits >> uint64(4))) & uint64(0x0F0F0F0F0F0F0F0F)
    return (bits * uint64(0x0101010101010101)) >> uint64(56)
