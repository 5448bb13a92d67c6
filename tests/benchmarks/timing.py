"""Clocks for the benchmarks."""

import math
import subprocess
import sys
import time
import timeit
import tracemalloc

import numba


def best_seconds(*calls, rounds=8, turn=0.1):
    """The best time of each warm call.

    The calls take turns of about `turn` seconds, so that a slow spell of the machine hits them all.
    """
    numbers = []
    for call in calls:
        call()
        numbers.append(max(1, int(0.002 / timeit.timeit(call, number=1))))
    best = [math.inf] * len(calls)
    for _ in range(rounds):
        for i, (call, number) in enumerate(zip(calls, numbers, strict=True)):
            end = time.perf_counter() + turn
            while time.perf_counter() < end:
                best[i] = min(best[i], timeit.timeit(call, number=number) / number)
    return best


def on_one_thread(call):
    numba.set_num_threads(1)
    call()
    numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)


def peak_memory(call):
    """The most that a call allocates at once, in NumPy and in the kernels."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.1f} MB" if peak >= 1e5 else "under 0.1 MB"


def process_output(*args, **options):
    """What a fresh interpreter with these arguments prints."""
    return subprocess.run(
        [sys.executable, *args], check=True, capture_output=True, **options
    ).stdout


def process_seconds(*args, repeat=1, **options):
    """The best wall time of a fresh interpreter with these arguments."""
    times = []
    for _ in range(repeat):
        began = time.perf_counter()
        process_output(*args, **options)
        times.append(time.perf_counter() - began)
    return min(times)


def ratio(slow, quick):
    return f"{slow / quick:,.{0 if slow / quick >= 20 else 1}f}"


def readable(seconds):
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size or unit == "µs":
            return f"{float(f'{seconds / size:.3g}'):g} {unit}"
