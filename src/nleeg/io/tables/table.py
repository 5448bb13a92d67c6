"""Finding the table among the rows of a file: its titles, its header and its columns."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from nleeg.arrays import Floats
from nleeg.errors import InputError
from nleeg.io.notices import Caution, printable
from nleeg.io.signals.units import unit_named
from nleeg.io.tables.cells import Row, Rows, TextRows, is_comment, open_rows
from nleeg.io.tables.numbers import kind_of, thousands_mark, to_number
from nleeg.io.tables.plain import plain_columns

SECONDS = dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0)
SECONDS |= dict.fromkeys(["ms", "msec", "millis", "milliseconds"], 1e-3)
SECONDS |= dict.fromkeys(["us", "μs", "microseconds"], 1e-6) | {"ns": 1e-9}
SECONDS |= dict.fromkeys(["min", "minutes"], 60.0) | dict.fromkeys(["h", "hours"], 3600.0)

_TITLE = re.compile(r": | = |(\S+ ){5}|^(patient|subject|name)\W+[a-z]+\W+[a-z]", re.IGNORECASE)

_PLAIN_NUMBERS = re.compile(r"(?:-?\d+(?:\.\d+)?(?: |$))+")
_LEDGER_NEGATIVE = re.compile(r"\s*(\(\d[\d.,]*\)|\d[\d.,]*-)\s*")  # (2.5) or 2.5-

HEAD_ROWS = 1200  # how many rows are looked at to understand the layout


@dataclass(frozen=True)
class Table:
    """The layout of a table. Only its first rows are held in memory."""

    name: str
    rows: Rows
    skip: int  # lines before the first row of data
    titles: str  # the text of those lines
    header: Row  # one name for each column; empty strings if the file has none
    kinds: list[str]  # of each column: "number", "clock", "text" or "missing"
    head: list[Row]
    thousands: str
    notices: list[str]

    def body(self) -> Iterator[tuple[int, Row]]:
        """Go through the rows of data with their line numbers. Blank rows are included."""
        said = False
        for line, row in islice(enumerate(self.rows(), 1), self.skip, None):
            if not _is_remark(row, self.kinds):
                yield line, row
            elif not said:
                said = True
                notice = (
                    f"Remarks among the rows of {self.name} are skipped, first on line {line:,}."
                )
                if notice not in self.notices:
                    self.notices.append(Caution(notice))

    def plain_numbers(self, columns: list[int]) -> list[Floats] | None:
        """Some columns in one quick pass, or None if any line needs a closer look."""
        if not isinstance(self.rows, TextRows) or self.kinds[0] != "number":
            return None
        decimal = "," if self.thousands == "." else "."
        return plain_columns(self.rows, self.skip, len(self.header), columns, decimal)

    def numbers(self, cells: Sequence[str], lines: Sequence[int]) -> Floats:
        """Convert cells, naming the line of the first that is not a number."""
        try:
            if self.thousands != ".":
                return np.array(cells, float)
            if "." not in "".join(cells):
                return np.array([cell.replace(",", ".") for cell in cells], float)
        except ValueError:
            pass
        values = np.empty(len(cells))
        for i, cell in enumerate(cells):
            try:
                values[i] = to_number(cell, self.thousands)
            except ValueError:
                raise InputError(
                    f"Line {lines[i]:,} of {self.name} has '{printable(cell, 40)}' where a number "
                    "should be. Mend it, or leave the cell empty if the value is missing."
                ) from None
        return values


def cell(row: Row, column: int) -> str:
    """Return a cell; those beyond the end of a short row are empty."""
    return row[column] if column < len(row) else ""


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as ``C3 (uV)``, ``time_ms`` or ``Onset [s]``."""
    match = re.fullmatch(r"(.+?)(?: in |[ _/,]*[(\[]|[ _/,]+)(?:in )?(\w+)[)\]]?", heading)
    return (match[1], match[2]) if match and _is_unit(match[2]) else (heading, "")


def open_table(
    path: Path, signals: bool = False, is_value: Callable[[str], object] | None = None
) -> Table:
    """Find the layout of a table.

    ``is_value`` tells the words that can begin or end a row of data from those of a title.
    """
    name = printable(path.name)
    rows, notices = open_rows(path)
    longest = HEAD_ROWS + 1  # enough cells to tell that a row is a whole channel
    top = [row[:longest] if len(row) > longest else row for row in islice(rows(), HEAD_ROWS)]
    filled = [row for row in top if _used(row) and not is_comment(row)]
    if not any(map(_used, top)):
        raise InputError(f"{name} is empty: it holds only blank lines. Export it again.")
    width = _width(filled)
    along_rows = signals and width > max(len(filled), 16) and len(top) < HEAD_ROWS
    if along_rows or width > HEAD_ROWS:
        rows = _turned(rows, width)
        top = list(islice(rows(), HEAD_ROWS))
        filled = [row for row in top if "".join(row).strip()]
        width = _width(filled)
    kinds = [_commonest_kind(filled[len(filled) // 2 :][:100], i, signals) for i in range(width)]
    skip = _first_data_row(top, kinds, signals)
    for index, row in enumerate(top[:skip]):
        full = _used(row) == width > 0 and not is_comment(row)
        if full and is_value and (is_value(row[0]) or is_value(row[width - 1])):
            skip = index
            break
    head = [row for row in top[skip:] if _used(row) and not _is_remark(row, kinds)]
    header = _header(top[:skip], head, width)
    kinds += ["missing"] * (len(header) - width)
    sample = list(chain.from_iterable(head[: 20_000 // max(width, 1)]))
    thousands = thousands_mark(sample)
    if thousands is None:
        thousands = _settle_commas(name, sample)
    titles = "\n".join(" ".join(row).strip() for row in top[:skip])
    return Table(name, rows, skip, titles, header, kinds, head, thousands, notices)


def _is_remark(row: Row, kinds: list[str]) -> bool:
    """Whether a row begins as a comment does, and is no row of data with a label such as %MVC."""
    if not is_comment(row):
        return False
    numbers = [i for i, kind in enumerate(kinds) if kind in ("number", "clock")]
    return not numbers or any(kind_of(cell(row, i)) != kinds[i] for i in numbers)


def _is_unit(text: str) -> bool:
    return unit_named(text) is not None or text.casefold() in SECONDS


def _used(row: Row) -> int:
    """Count the cells up to the last one that is filled."""
    count = len(row)
    while count and not row[count - 1].strip():
        count -= 1
    return count


def _width(rows: list[Row]) -> int:
    """The number of columns that a fair share of the rows reach."""
    widths = sorted(_used(row) for row in rows[len(rows) // 2 :])
    return widths[int(0.9 * len(widths))] if widths else 0


def _turned(rows: Rows, width: int) -> Rows:
    """Swap rows and columns. Each row is kept as one string, which takes little memory."""
    kept = [
        "\0".join(row) + "\0" for row in rows() if _used(row) > width / 2 and not is_comment(row)
    ]

    def turned() -> Iterator[Row]:
        readers = [(match[1] for match in re.finditer("([^\0]*)\0", text)) for text in kept]
        for _ in range(max((text.count("\0") for text in kept), default=0)):
            yield [next(reader, "") for reader in readers]

    return turned


def _commonest_kind(rows: list[Row], column: int, signals: bool) -> str:
    cells = [cell(row, column) for row in rows]
    unspaced = not re.search(r"\s", "".join(cells))
    if unspaced and _PLAIN_NUMBERS.fullmatch(" ".join(cells)):  # the usual case, and quick
        return "number"
    # A channel with such negatives is refused when it is read. As words, it would just vanish.
    counts = Counter(
        "number" if signals and _LEDGER_NEGATIVE.fullmatch(text) else kind_of(text)
        for text in cells
    )
    del counts["missing"]
    return counts.most_common(1)[0][0] if counts else "missing"


def _first_data_row(top: list[Row], kinds: list[str], signals: bool) -> int:
    numeric = [i for i, kind in enumerate(kinds) if kind in ("number", "clock")]
    headed = False  # whether a row that could be the header has gone by
    for index, row in enumerate(top):
        if (is_comment(row) and (not headed or _is_remark(row, kinds))) or not _used(row):
            continue
        filled = [i for i in numeric if kind_of(cell(row, i)) != "missing"]
        all_nan = len(row) >= len(kinds) and all(
            "n" in c.lower() and kind_of(c) == "missing" for c in row
        )
        if all_nan or (not numeric and "text" in kinds):
            return index
        fits = [kind_of(row[i]) == kinds[i] for i in filled]
        if fits and len(row) > numeric[:2][-1] and not _counts_columns(row, signals):
            mistyped = headed and any(fits) and re.search(r"\d", row[filled[0]])
            if fits[0] or mistyped:
                return index
        headed |= _used(row) >= len(kinds) and not any(fits)
    return len(top)


def _counts_columns(row: Row, signals: bool) -> bool:
    """Whether a row is the header ``0,1,2`` that pandas writes over unnamed columns."""
    cells = [text.strip() for text in row]
    if cells[0] == "":
        return cells[1:] == [str(i) for i in range(len(cells) - 1)]
    counts = ([str(i + first) for i in range(len(cells))] for first in (0, 1))
    return signals and len(cells) > 1 and cells in counts


def _header(above: list[Row], head: list[Row], width: int) -> Row:
    """Take the names from the last full row above the data, and units from a row under them."""
    units: Row = []
    numbered = [cell(row, 0).strip() for row in head[:3]] == ["1", "2", "3"]
    nearest_first = above[::-1]
    for row in sorted(nearest_first, key=is_comment):
        names = [printable(text) for text in row]
        if is_comment(row):
            names[0] = names[0].lstrip("#%/ ")
            names = names[1:] if not names[0] and len(names) > width else names
            if width == 1 and " " in names[0]:
                continue
        if len(names) == width - 1 and numbered:  # R writes no name over its row numbers
            names = ["", *names]
        if not any(names) or len(names) < width or re.match(r"sep=|[-=_* ]+$", "".join(names)):
            continue
        bare = [text.strip("()[] ") for text in names]
        if not units and all(_is_unit(text) for text in bare if text):
            units = bare
        elif (width > 1 and _used(names) == 1) or _TITLE.search(names[0]):
            continue  # a title
        else:
            break
    else:
        names = [""] * width
    names = names[: max(width, _used(names))]
    return [
        f"{text} ({cell(units, i)})" if cell(units, i) else text for i, text in enumerate(names)
    ]


def _settle_commas(name: str, cells: list[str]) -> str:
    """Every comma is followed by three digits. It is a decimal mark if every number has one."""
    numbers = [text.strip() for text in cells if kind_of(text) == "number"]
    with_comma = [text for text in numbers if "," in text]
    if len(with_comma) == len(numbers) or any(re.search(r"\d{4}", text) for text in numbers):
        return "."
    raise InputError(
        f"In {name}, '{with_comma[0]}' could have a decimal comma or a thousands separator. "
        "Save the numbers with a decimal point and no separator."
    )
