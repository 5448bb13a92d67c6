"""Each point's nearest neighbour in a delay embedding, exactly and in linear memory.

It equals ``argmin`` along each row of the matrix of all distances, once the points that are too
near in time, or at zero distance, are struck out.

The points are sorted by their first coordinate and cut into blocks. A search works outwards from
a point's own block, until that coordinate alone puts the rest too far away. It measures in single
precision, which is twice as quick, and then settles in double precision between the few points
that could be the nearest.
"""

from typing import Any

import numpy as np
from numpy import float32, int32, uint64

from nleeg.arrays import Floats, Integers
from nleeg.measures._kernels.compiling import inner_kernel, kernel
from nleeg.measures._kernels.neighbours import TIE, ZERO, chunks

_BLOCK = 128
# Two squared distances in single precision can be in the wrong order only if they differ by less
# than this ratio, plus this share of the point's squared distance from the origin.
_RATIO, _SHARE = float32(1.01), 1e-10
_FAR = float32(1e30)  # beyond any distance, yet short of the infinity that marks excluded points


def nearest_neighbours(z: Floats, dim: int, delay: int, theiler: int) -> Integers:
    """For each point of the embedding of ``z``, the index of the nearest, or -1 if it has none.

    Distances are Euclidean. Points within ``theiler`` samples in time, or at zero distance, do
    not count. Of several equally near points, the earliest is taken.
    """
    times = z[: len(z) - (dim - 1) * delay].argsort()
    nearest = np.empty(len(times), np.int64)
    for first, stop in chunks(len(times), "neighbours"):
        search(z, times, dim, delay, theiler, first, stop, nearest)
    return nearest


@kernel
def search(
    z: Any, times: Any, dim: int, delay: int, theiler: int, first: int, stop: int, out: Any
) -> None:
    """Fill ``out[first:stop]``, given the ``times`` of the points in order of first coordinate."""
    count, blocks = len(times), -(-len(times) // _BLOCK)
    # A row for each coordinate, padded with zeros to a multiple of four rows and to whole blocks.
    columns = np.empty((dim + -dim % 4, blocks * _BLOCK), float32)
    barred = np.empty(blocks * _BLOCK, float32)  # zero for the points that count
    columns[:], barred[:] = 0, np.inf
    place = np.empty(count, np.int64)
    for p in range(count):
        place[times[p]], barred[p] = p, np.inf if abs(times[p] - first) <= theiler else 0
        for c in range(dim):  # from both ends inwards, so that the first four differ the most
            columns[c, p] = z[times[p] + (dim - 1 - c // 2 if c % 2 else c // 2) * delay]
    rough, least = np.empty(blocks * _BLOCK, float32), np.empty(blocks, float32)
    exact, whose = np.empty(count), np.empty(count, np.int64)
    for now in range(first, stop):
        # The rounding error that a distance from this point can have in single precision.
        p, noise = place[now], float32(2 * ZERO)
        for c in range(dim):
            noise += float32(_SHARE) * columns[c, p] ** 2
        low = high = p // _BLOCK  # the blocks from low to high - 1 have been measured
        limit = _FAR  # no point beyond this can be the nearest
        # First pass: rough distances, block by block, always on the side that is nearer.
        while high - low < blocks:
            below = columns[0, p] - columns[0, low * _BLOCK - 1] if low > 0 else _FAR
            above = columns[0, high * _BLOCK] - columns[0, p] if high < blocks else _FAR
            if high > low and min(below, above) ** 2 > limit:
                break
            block = high if above <= below else low - 1
            low, high = min(low, block), max(high, block + 1)
            for c in range(0, dim, 4):
                least[block] = _add_four(columns, c, p, block, barred, rough)
                if least[block] > limit:  # more coordinates can only add to a distance
                    break
            # A rough distance of about zero may be a coinciding point, and so sets no limit.
            limit = min(limit, least[block] * _RATIO + noise if least[block] > noise else _FAR)
        # Second pass: exact distances of the few points within the limit.
        found, best = 0, np.inf
        for block in range(low, high):
            if least[block] <= limit:
                for q in _within(rough, block, limit):
                    if rough[q] > limit:
                        continue
                    squared = squared_distance(z, now, times[q], dim, delay)
                    if squared > ZERO:
                        exact[found], whose[found], best = squared, times[q], min(best, squared)
                        found += 1
        # Of the equally near points, take the earliest.
        out[now] = count if found else -1
        for k in range(found):
            out[now] = min(out[now], whose[k] if exact[k] <= best * TIE else count)
        if now >= theiler:  # the Theiler window moves on by one sample
            barred[place[now - theiler]] = 0
        if now + theiler + 1 < count:
            barred[place[now + theiler + 1]] = np.inf


@inner_kernel
def squared_distance(z: Any, i: int, j: int, dim: int, delay: int) -> float:
    """The squared distance between the points of the embedding at times ``i`` and ``j``."""
    total = 0.0
    for c in range(dim):
        total += (z[i + c * delay] - z[j + c * delay]) ** 2
    return total


@inner_kernel
def _add_four(columns: Any, c: int, p: int, block: int, barred: Any, rough: Any) -> Any:
    """Add coordinates ``c`` to ``c + 3`` to a block's squared distances, and return the least."""
    v0, v1, v2, v3 = columns[c, p], columns[c + 1, p], columns[c + 2, p], columns[c + 3, p]
    bits = int32(2**31 - 1)  # they sort like the distances, and their minimum is much quicker
    for k in range(_BLOCK):
        q = uint64(block * _BLOCK) + uint64(k)
        total = barred[q] + rough[q] if c else barred[q]
        total += (columns[c, q] - v0) ** 2 + (columns[c + 1, q] - v1) ** 2
        total += (columns[c + 2, q] - v2) ** 2 + (columns[c + 3, q] - v3) ** 2
        rough[q], bits = total, min(bits, float32(total).view(int32))
    return int32(bits).view(float32)


@inner_kernel
def _within(rough: Any, block: int, limit: Any) -> range:
    """The shortest stretch of a measured block that holds all its points within ``limit``."""
    first, last = int32(_BLOCK), int32(0)
    for k in range(_BLOCK):
        near = rough[uint64(block * _BLOCK) + uint64(k)] <= limit
        first = min(first, int32(k if near else _BLOCK))
        last = max(last, int32(k if near else 0))
    return range(block * _BLOCK + first, block * _BLOCK + last + 1)
