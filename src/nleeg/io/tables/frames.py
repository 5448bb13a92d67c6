"""A small table of numbers as a DataFrame, such as a rating against time."""

import os
from collections import Counter

import pandas as pd

from nleeg.errors import InputError
from nleeg.io.notices import cautions, listing, warn
from nleeg.io.paths import existing
from nleeg.io.tables.numbers import kind_of
from nleeg.io.tables.table import cell, open_table


def read_columns(source: str | os.PathLike[str]) -> pd.DataFrame:
    """Read a text table or a worksheet, whatever its separator, decimal mark, encoding and titles.

    A column of numbers comes as floats, with NaN where a cell is empty. Any other stays text, and
    one that holds nothing is left out. A column with no heading is named by its place, from "0".
    A word among numbers is refused with its line, and so is a row with too many cells.
    """
    table = open_table(existing(source))
    rows = {line: row for line, row in table.body() if "".join(row).strip()}
    for line, row in rows.items():
        if "".join(row[len(table.header) :]).strip():
            raise InputError(
                f"Line {line:,} of {table.name} has more cells than the others. If it has a "
                "decimal comma, write a point."
            )
    columns = {}
    for i, heading in enumerate(table.header):
        name, cells = heading or str(i), [cell(row, i).strip() for row in rows.values()]
        if name in columns:
            raise InputError(f"{table.name} has the column {listing([name])} twice. Keep one.")
        if any(cells):
            kinds = Counter(map(kind_of, cells))
            numeric = kinds["number"] >= kinds["text"] + kinds["clock"]
            columns[name] = table.numbers(cells, list(rows)) if numeric else cells
    warn(*cautions(table.notices))
    return pd.DataFrame(columns)
