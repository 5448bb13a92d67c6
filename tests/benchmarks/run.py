"""Time every measure beside its peers, and print the tables of book/benchmarks.md.

python tests/benchmarks/run.py [peers] [fcm] [growth] [waits] [book] [complexity]

The default is the first four. `book` builds the whole book from cold. `complexity` is the part of
`peers` with the entropies, Lempel-Ziv and the correlation dimension.
"""

import os
import platform
import sys
import tempfile
import warnings
from collections import defaultdict
from functools import partial
from importlib import metadata
from pathlib import Path

import numba
import numpy as np
import skfuzzy
from cases import COMPLEXITY, cases
from timing import best_seconds, on_one_thread, peak_memory, ratio, readable
from waits import book, waits

import nleeg
from nleeg.measures import MEASURES
from nleeg.prepare.loading import load_eeg

EEG = load_eeg().data
SIX = nleeg.book_settings(100, 30)


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def peer_on(peer, x):
    return peer.call(x) if peer.batched or x.ndim == 1 else [peer.call(window) for window in x]


def peer_share(peer, x):
    """A peer that takes one window at a time gets as many of a batch as it can do in 20 ms."""
    if x.ndim == 1 or peer.batched:
        return x
    (each,) = best_seconds(partial(peer.call, x[0]), rounds=1)
    return x[:: max(1, int(len(x) * each / 0.02))]


def compare(case, peers, x):
    """Seconds per window: ours on one thread and on all, and each peer's by name."""
    ours, shares = partial(case.ours, x), [peer_share(peer, x) for peer in peers]
    calls = [partial(on_one_thread, ours), ours]
    calls += [partial(peer_on, *pair) for pair in zip(peers, shares, strict=True)]
    times = best_seconds(*calls) / np.array([len(np.atleast_2d(y)) for y in (x, x, *shares)])
    return times[:2], {peer.name: time for peer, time in zip(peers, times[2:], strict=True)}


def check_agreement(case, peer, x):
    """Stop unless the values agree as closely as the peer's stated difference allows."""
    x = x[:: max(1, len(x) // 8)]
    gap = np.median(np.abs(np.ravel(peer_on(peer, x)) / case.ours(x) - 1))
    if not gap <= peer.tolerance:
        sys.exit(f"{case.name} differs from {peer.name} by {gap:.2g} at {x.shape[1]} samples.")
    return gap


def peers(cases=cases):
    """A row for each measure, with a column for each way of calling it."""
    ways = ((3000, True), (200, True), (200, False))
    differences = defaultdict(dict)
    columns = ("Many windows of 3,000 samples", "Many of 200", "One of 200")
    heading("Measure", "Ours, per window of 3,000", *columns, "Fastest peer")
    for same_measure in zip(*(cases(n) for n, _ in ways), strict=True):
        ratios, fastest, times = [], [], []
        for case, (n, batched) in zip(same_measure, ways, strict=True):
            windows = EEG[: len(EEG) // n * n].reshape(-1, n)
            windows = windows[:: -(-windows.size // case.samples)].copy()
            x = windows if batched else windows[len(windows) // 2]
            able = [peer for peer in case.peers if n <= peer.longest]
            for peer in able:
                gap = check_agreement(case, peer, np.atleast_2d(x))
                if gap > 1e-8 and batched:
                    differences[case.name, peer.name, peer.why][n] = f"{100 * gap:.2g} %"
            (one_thread, all_threads), theirs = compare(case, able, x)
            fastest.append(min(theirs, key=theirs.get))
            times.append(all_threads)
            best = theirs[fastest[-1]]
            in_brackets = f" ({ratio(best, one_thread)})" if batched else ""
            ratios.append(ratio(best, all_threads) + in_brackets)
        names = (name.removesuffix(", batched") for name in fastest)
        row(case.name, readable(times[0]), *ratios, ", ".join(dict.fromkeys(names)))
    heading("Measure", "Peer", "At 3,000 samples", "At 200", "The peer")
    for (name, peer, why), gaps in sorted(differences.items()):
        row(name, peer, gaps.get(3000, ""), gaps.get(200, ""), why)


def complexity():
    peers(lambda n: COMPLEXITY)


def fcm():
    windows = nleeg.sliding_windows(EEG, 100, 2, step=0.2)[:100_000]
    table = nleeg.feature_table(windows, 100, ["hfd", "kfd", "sfd", "dfa", "sd", "bands"])
    X = np.ascontiguousarray(((table - table.mean()) / table.std()).to_numpy())
    heading("Clusters", "Ours, per iteration", "scikit-fuzzy", "Ratio")
    for clusters in (2, 6):
        start = nleeg.FuzzyCMeans(
            clusters, init=X[:: len(X) // clusters][:clusters], max_iter=1
        ).fit(X)
        model = nleeg.FuzzyCMeans(clusters, init=start.cluster_centers_, tol=0, max_iter=20)
        peer = partial(skfuzzy.cmeans, X.T, clusters, 2, 0, 20, init=start.membership_.T)
        np.testing.assert_allclose(model.fit(X).cluster_centers_, peer()[0], atol=1e-8)
        ours, theirs = np.array(best_seconds(partial(model.fit, X), peer)) / 20
        row(str(clusters), readable(ours), readable(theirs), ratio(theirs, ours))


def growth():
    heading("Measure", "Ten times the windows", "Ten times the length", "Memory")
    windows = EEG[:1_920_000].reshape(-1, 3000)
    batches = (windows[::10].copy(), windows, windows.reshape(-1, 30_000))
    others = ["sample_entropy", "permutation_entropy", "lempel_ziv", "correlation_dimension"]
    for name, settings in (SIX | nleeg.book_settings(100, 30, others)).items():
        measure = partial(MEASURES[name].function, **settings)
        calls = (partial(on_one_thread, partial(measure, x)) for x in batches)
        usual, more, longer = best_seconds(*calls, rounds=2)
        used = peak_memory(partial(measure, EEG[:100_000]))
        row(f"`{name}`", f"× {more / usual:.0f}", f"× {longer / usual:.0f}", used)


def times_of(tasks):
    heading("Task", "Time")
    with tempfile.TemporaryDirectory() as folder:
        for cells in tasks(Path(folder)):
            row(*cells)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    os.environ["NLEEG_PROGRESS"] = "0"
    parts = {part.__name__: part for part in (peers, fcm, growth)}
    parts |= {"waits": partial(times_of, waits), "book": partial(times_of, book)}
    parts["complexity"] = complexity
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    packages = ["numpy", "numba", "antropy", "mne-features", "neurokit2", "nolds", "scikit-fuzzy"]
    packages.append("EntropyHub")
    print(f"{numba.config.NUMBA_NUM_THREADS} threads, Python {platform.python_version()}")
    print(", ".join(f"{name} {metadata.version(name)}" for name in packages))
    for name in sys.argv[1:] or list(parts)[:4]:
        parts[name]()
