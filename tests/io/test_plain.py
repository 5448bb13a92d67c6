"""pandas reads plain numbers for us. Whatever a file holds, that must change no result."""

import numpy as np
import pytest

from nleeg import InputError
from nleeg.io.signals.formats import open_file
from nleeg.io.tables import plain
from nleeg.io.tables.table import Table, open_table

LAYOUTS = [
    (",", ".", 3),
    (";", ",", 3),
    ("\t", ".", 3),
    (" ", ".", 3),
    (",", ".", 1),
    (";", ",", 1),
]
ODD_CELLS = ["", " ", "nan", "NA", "inf", "True", "1.5", "1,5", "1.234,5", '"2"', "1e3", "1_0"]
ODD_CELLS += ["12\0\0\0", "0x1f", "12:30", "−3", "3 4", "4\t5", "+7", "1d3", "5.", "\x1a"]
ODD_LINES = ["", "  ", "# a remark", "#1,2,3", "7", "1,2,3,4,5", "1;2;3;4", "\ufeff"]
VALUES = np.random.default_rng(0).normal(size=(1300, 3)) * [20, 2e-5, 1]


def rows_of(decimal, width):
    numbers = [[repr(v).replace(".", decimal) for v in row[:width]] for row in VALUES.tolist()]
    return [["C3", "C4", "Cz"][:width], *numbers]


def save(path, rows, delimiter):
    path.write_text("\n".join(map(delimiter.join, rows)) + "\n", "utf-8")
    return path


def outcome(path):
    """The last channel and the notices, or the refusal."""
    try:
        opened = open_file(path, 100)
        signal = opened.signal(len(opened.channels) - 1)
        return signal.read(0, signal.n_samples), opened.notices
    except InputError as error:
        return str(error)


@pytest.mark.parametrize(("delimiter", "decimal", "width"), LAYOUTS)
def test_every_digit_is_kept_across_blocks(tmp_path, monkeypatch, delimiter, decimal, width):
    monkeypatch.setattr(plain, "_BLOCK", 5000)
    table = open_table(save(tmp_path / "a.txt", rows_of(decimal, width), delimiter))
    columns = list(range(width))[::-1]
    np.testing.assert_array_equal(table.plain_numbers(columns), VALUES.T[columns], strict=True)


@pytest.mark.parametrize(("delimiter", "decimal", "width"), LAYOUTS)
def test_an_odd_line_is_read_as_it_is_cell_by_cell(
    tmp_path, monkeypatch, delimiter, decimal, width
):
    rows = rows_of(decimal, width)
    odd = [[*rows[1][:-1], cell] for cell in ODD_CELLS] + [[line] for line in ODD_LINES]
    for row in odd:
        path = save(tmp_path / "a.txt", [*rows[:1250], row, *rows[1250:]], delimiter)
        quick = outcome(path)
        with monkeypatch.context() as patch:
            patch.setattr(Table, "plain_numbers", lambda *_: None)
            np.testing.assert_equal(quick, outcome(path), err_msg=repr(row))
