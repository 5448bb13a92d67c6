"""How long a user waits: for a first call, a text file, a chapter, a study and the whole book."""

import os
import tempfile
from functools import partial
from pathlib import Path

import edfio
import numpy as np
import pandas as pd
from scipy.signal import resample_poly
from timing import best_seconds, process_output, process_seconds, ratio, readable

import nleeg
from nleeg.io import SAMPLE_NIGHT
from nleeg.io.signals.formats import open_file
from nleeg.measures import BANDS, MEASURES

SITES = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905
FIRST_CALL = """
import sys, time, nleeg
x, table = nleeg.simulate.coloured_noise((2, 3000), 1), nleeg.feature_table
settings = nleeg.book_settings(100, 30, sys.argv[1])
began = time.perf_counter()
table(x, 100, settings)
print(time.perf_counter() - began)
"""


def write_edf(path, rows, sfreq):
    pairs = zip(rows, SITES, strict=False)
    signals = [edfio.EdfSignal(x, sfreq, label=s, physical_dimension="uV") for x, s in pairs]
    edfio.Edf(signals).write(path)


def empty_caches(folder):
    """An environment in which nothing is compiled or cached."""
    names = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "NLEEG_CACHE")
    return os.environ | dict.fromkeys(names, tempfile.mkdtemp(dir=folder))


def first_call(folder, measure):
    """The best of three first calls, each in a new process with nothing compiled."""
    runs = (process_output("-c", FIRST_CALL, measure, env=empty_caches(folder)) for _ in range(3))
    return min(map(float, runs))


def all_channels(table):
    """Find a table's layout and read every channel, as a study does before it checks them."""
    opened = open_file(table, 100)
    opened.expect(range(len(opened.channels)))
    signals = [opened.signal(index) for index in range(len(opened.channels))]
    return [signal.read(0, signal.n_samples) for signal in signals]


def command_seconds(folder, *words):
    """One command, with its kernels compiled and no earlier result to use."""
    fresh = tempfile.mkdtemp(dir=folder)
    environment = os.environ | {"NLEEG_CACHE": fresh}
    return process_seconds("-m", "nleeg", *words, "--out", fresh, cwd=folder, env=environment)


def waits(folder: Path):
    """Yield each task in words, with its time."""
    night = nleeg.read_recording(SAMPLE_NIGHT).data
    six = partial(nleeg.feature_table, night.reshape(-1, 3000), 100, nleeg.book_settings(100, 30))
    yield "Six measures over the sample night", readable(*best_seconds(six, rounds=3))

    firsts = {name: first_call(folder, name) for name in MEASURES.keys() - BANDS.keys()}
    slowest = max(firsts, key=firsts.get)
    yield f"The slowest first call of a measure (`{slowest}`)", readable(firsts[slowest])

    for lines in (4_000, 400_000):
        table = folder / "table.csv"
        samples = np.resize(night, (19, lines)).T
        pd.DataFrame(samples, columns=SITES).round(3).to_csv(table, index=False)
        ours, pandas = best_seconds(partial(all_channels, table), partial(pd.read_csv, table))
        times = f"{readable(ours)}, {ratio(ours, pandas)} times `pandas.read_csv`"
        yield f"Reading all 19 channels of a CSV with {lines:,} lines", times

    write_edf(folder / "short.edf", [resample_poly(night[912_000:930_000], 256, 100)], 256)
    times = [command_seconds(folder, "run", "hfd", "--recording", "short.edf") for _ in range(4)]
    yield "`nleeg run hfd` on a three-minute file", readable(min(times))

    lines = ["file,subject,group"]
    for person in range(120):
        noise = 15 * nleeg.simulate.coloured_noise((19, 60 * 250), 1.5, seed=person)
        write_edf(folder / f"{person}.edf", noise, 250)
        lines.append(f"{person}.edf,{person},{'ab'[person % 2]}")
    (folder / "study.csv").write_text("\n".join(lines))
    times = [command_seconds(folder, "run", "groups", "-p", "study", "study.csv") for _ in range(2)]
    task = "`nleeg run groups` on 120 simulated people, with 19 channels and a minute each"
    yield task, readable(min(times))


def book(folder: Path):
    """Yield the times of the whole book."""
    command = ("-m", "nleeg", "build", "--require-real", "--out", folder / "book")
    build = partial(process_seconds, *command, env=empty_caches(folder))
    yield "The whole book, with nothing compiled or cached", readable(build())
    yield "The book again, with nothing changed", readable(build())
