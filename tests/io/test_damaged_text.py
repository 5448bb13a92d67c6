"""However a text file is mangled, a reader gives a result or an InputError, and nothing else."""

import warnings

import numpy as np
import pytest

from nleeg import InputError, read_events, read_hypnogram, read_recording
from nleeg.io.notices import InputWarning
from nleeg.runner.info import describe

X = np.random.default_rng(0).normal(0, 20, 12).round(2)
TEXTS = [
    "index,time,C3\n" + "".join(f"{i},{i / 100},{x}\n" for i, x in enumerate(X)),
    "".join(f"23:59:5{i // 4}.{i % 4 * 25:02};{x}\n" for i, x in enumerate(X)),
    "[C3]\n" + "".join(f"{x}\n" for x in X),
    "onset\tduration\tstage\n0\t30\tW\n30\t60\tN1\n90\t30\tspindle\n",
    "1 W\n2 N1\n3 N2\n",
    "W\n1\nR\n",
    "[Spindles]\n1.5 0.5\n7 1\n",
]
PIECES = [
    "",
    "",
    "\n",
    "\n\n",
    ",",
    ";",
    "\t",
    " ",
    '"',
    "#",
    "-",
    "nan",
    "1e999",
    "9" * 30,
    "W",
    ":",
]


@pytest.mark.parametrize("seed", range(len(TEXTS)))
def test_mangled_files(tmp_path, seed):
    rng, path, outcomes = np.random.default_rng(seed), tmp_path / "a.txt", set()
    readers = (read_recording, lambda path: read_recording(path, sfreq=100))
    for _ in range(40):
        text = TEXTS[seed]
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(text) + 1)
            text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 1, 5, 40, 400]) :]
        path.write_text(text)
        for reader in (*readers, read_hypnogram, read_events, describe):
            with warnings.catch_warnings(action="error"):
                warnings.simplefilter("ignore", InputWarning)
                try:
                    outcomes.add(reader(path) is not None)
                except InputError:
                    outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.parametrize("spelling", ["({})", "{}-"])
def test_a_channel_of_ledger_negatives_is_refused_and_not_passed_over(tmp_path, spelling):
    values = np.random.default_rng(0).normal(-10, 20, size=(300, 2)).round(2)
    rows = [f"{spelling.format(-a) if a < 0 else a},{b}" for a, b in values]
    (tmp_path / "a.csv").write_text("\n".join(["C3,C4", *rows]))
    for options in ({}, {"channel": "C4", "reference": "average"}):
        with pytest.raises(InputError, match=r"Line 2 of a.csv has '\(?7.49[-)]' where a number"):
            read_recording(tmp_path / "a.csv", sfreq=100, **options)
