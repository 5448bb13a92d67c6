"""The quick way through a text file that holds nothing but numbers: pandas' own parser."""

import csv
import io
from typing import Any

import numpy as np

from nleeg.arrays import Floats
from nleeg.io.tables.cells import TextRows

_BLOCK = 2**22  # characters that are parsed at once: larger pieces are slower to copy


def plain_columns(
    rows: TextRows, skip: int, width: int, columns: list[int], decimal: str
) -> list[Floats] | None:
    """Some columns of the lines after the first ``skip``, or None at anything but a number.

    Whatever pandas would let pass or guess at is refused, and left to the reader that goes cell by
    cell: a remark, a quotation, an empty cell, or a row that ends before one of the columns.
    """
    import pandas as pd  # a file that is refused for its layout need not wait for this

    # The first column is always parsed, so that a remark cannot pass for a row.
    used = sorted({0, *columns})
    options: dict[str, Any] = {
        "sep": {" ": r"\s+", "": "\t"}.get(rows.delimiter, rows.delimiter),
        "decimal": decimal,
        "header": None,
        "dtype": float,
        "low_memory": False,  # the blocks are small enough, and need not be cut again
        "quoting": csv.QUOTE_NONE,
        "keep_default_na": False,
        "na_values": ["nan", "NaN"],
        # In a single column, a blank line is a missing sample and a second cell is a mistake.
        "skip_blank_lines": width > 1,
        "usecols": used if width > 1 else None,
    }
    if np.lib.NumpyVersion(pd.__version__) < "3.1.0":  # by default these round the last digits
        options["float_precision"] = "round_trip"
    parts = []
    for block in rows.blocks(_BLOCK):
        if "\0" in block:  # pandas would end the cell there, and say nothing
            return None
        body = block.split("\n", skip)[-1]
        try:
            part = pd.read_csv(io.BytesIO(body.encode()), **options)
        except ValueError:
            return None
        if part.shape[1] != len(used):
            return None
        parts.append(part.to_numpy().T)
        skip = 0
    values = np.concatenate(parts, axis=1)
    return [values[used.index(column)] for column in columns]
