"""Tables whose columns go by name and hold mostly words: a study's lines, or a list of channels."""

from collections.abc import Sequence
from itertools import islice
from typing import Any
from unicodedata import normalize

from nleeg.errors import InputError
from nleeg.io.notices import Caution, listing, printable
from nleeg.io.paths import existing
from nleeg.io.tables.cells import is_comment, open_rows

Records = dict[int, dict[str, str]]  # the cells of each line, by its number and their headings

_MOST_LINES = 10**6


def read_records(source: Any, needed: Sequence[str]) -> tuple[Records, list[str]]:
    """Read a file or a DataFrame, and say what was passed over. Headings are put in lower case.

    The header is the first line that has the ``needed`` headings. Lines above it are titles.
    """
    notices: list[str] = []
    if hasattr(source, "columns"):
        name = "the table"
        lines = [list(source.columns), *source.astype(object).fillna("").to_numpy().tolist()]
    else:
        path = existing(source)
        (rows, notices), name = open_rows(path), printable(path.name)
        lines = list(islice(rows(), _MOST_LINES))
        if len(lines) == _MOST_LINES:
            raise InputError(f"{name} has over a million lines. Is it a recording?")
    cells = [[_tidy(cell) for cell in line] for line in lines]
    for top, line in enumerate(cells, 1):  # noqa: B007 (the line's number is used below)
        if set(needed) <= set(header := [cell.casefold().lstrip("# ") for cell in line]):
            break
    else:
        widest = max(cells[:20], key=len, default=[])
        raise InputError(
            f"A line of {name} must name the columns {' and '.join(needed)}. It has "
            f"{listing(widest, 8)}."
        )
    if twice := {heading for heading in header if heading and header.count(heading) > 1}:
        raise InputError(f"{name} has the column {listing(twice)} twice. Keep one.")
    records = {}
    for number, line in enumerate(cells[top:], top + 1):
        row = dict.fromkeys(header, "") | dict(zip(header, line, strict=False))
        # A name may begin with # or %, so a remark is a line that also lacks what a row needs.
        if is_comment(line) and (sum(map(bool, line)) < 2 or not all(row[key] for key in needed)):
            notices.append(Caution(f"Line {number} of {name} is taken for a remark, and skipped."))
        elif any(line):
            if row.pop("", "") or any(line[len(header) :]):
                notices.append(Caution(f"Cells of {name} that have no heading are not used."))
            records[number] = row
    return records, list(dict.fromkeys(notices))


def _tidy(cell: object) -> str:
    """One spelling of a cell, however its accents are encoded and whatever space surrounds it."""
    return normalize("NFC", str(cell)).strip().strip("\u200b\0")
