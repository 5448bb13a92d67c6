"""Splitting a text file or a worksheet into rows of cells, however it was saved."""

import codecs
import csv
import datetime
import gzip
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

from nleeg.errors import InputError
from nleeg.io.notices import Caution, printable
from nleeg.io.paths import MAX_SHEET_BYTES, MAX_TEXT_BYTES, check_size, first_bytes, reading
from nleeg.io.tables.numbers import kind_of

Row = list[str]
Rows = Callable[[], Iterator[Row]]  # starts again from the first line each time it is called

_COMMENT = re.compile(r"\s*(#|%|//|\*[a-zA-Z])")
_DROP_CONTROL_CHARACTERS = dict.fromkeys([*range(9), *range(14, 26)])
_SAMPLE_BYTES = 2**18
_QUOTED = re.compile(r'"[^"]*"')
_LONG_LINE = 4000  # characters: such a line is a channel, and never a title
_LONGEST_LINE = 2**28
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Between spaces, these stay whole: "a quotation", Sleep stage 2, EEG C3, a date and time, C3 (uV).
_WORD = re.compile(
    r'"([^"]*)"|((?:(?:sleep )?stage |eeg |\d+[-/.]\d+[-/.]\d+ )?\S+(?: [(\[]\S+[)\]])?)', re.I
)


def is_comment(row: Row) -> bool:
    """Whether a row is a remark. A spreadsheet's ``#N/A`` is a missing value instead."""
    return bool(row and _COMMENT.match(row[0]) and kind_of(row[0]) != "missing")


def open_rows(path: Path) -> tuple[Rows, list[str]]:
    """Return a way to go through the rows of a file, and any notices about it."""
    name = printable(path.name)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _open_sheet(path)
    with reading(name, "text"):
        check_size(path, MAX_TEXT_BYTES)
        with _open_bytes(path) as file:
            sample = file.read(_SAMPLE_BYTES)
    encoding = _encoding(sample)
    text = sample.decode(encoding, "replace")
    if len(text) - len(text.translate(_DROP_CONTROL_CHARACTERS)) > len(text) / 200:
        raise InputError(
            f"{name} is not text, nor in another format that can be read. "
            "Export it as EDF, CSV or .xlsx."
        )
    if text.lstrip().startswith(("<?xml", "<!", "<html", "{", "%PDF")):
        raise InputError(f"{name} is a document, not a table. Export the data as EDF or CSV.")
    lines = text.splitlines()
    if len(sample) == _SAMPLE_BYTES and len(lines[-1]) < _LONG_LINE:
        lines.pop()  # it may be incomplete
    notices: list[str] = []
    # The µ of µV is the same in nearly all code pages. Any other letter is a guess.
    if encoding == "cp1252" and not text.replace("µ", "").isascii():
        notices.append(
            Caution(
                f"{name} is not in UTF-8, and is read as Western European text. If its words look "
                "wrong, save it as UTF-8."
            )
        )
    return TextRows(path, encoding, _delimiter(lines)), notices


def _open_bytes(path: Path) -> IO[bytes]:
    opener: Any = gzip.open if first_bytes(path, 2) == b"\x1f\x8b" else open
    return opener(path, "rb")


def _encoding(sample: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if sample.startswith(mark):
            return encoding
    if 0 in sample:  # in UTF-16, every second byte of a number is zero
        for half, encoding in ((sample[1::2], "utf-16-le"), (sample[::2], "utf-16-be")):
            if half.count(0) > 0.7 * len(half):
                return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return "cp1252"  # digits and separators are the same in every Windows code page
    return "utf-8-sig"


def _delimiter(lines: list[str]) -> str:
    """Find what separates the cells: a character, " " for any white space, or "" for nothing."""
    channels = [line[:_LONG_LINE] for line in lines if len(line) >= _LONG_LINE]
    lines = _first_filled(channels) or _first_filled(lines)
    body = lines[len(lines) // 2 :]  # titles are at the top
    some = body[:: max(1, len(body) // 50)]  # as good as all, for what most lines have

    def mostly(test: Callable[[str], object]) -> bool:
        return sum(bool(test(line)) for line in some) > len(some) / 2

    for delimiter in "\t;|":
        # A bar before a line's last whole number is no delimiter: it is part of that cell.
        pattern = r"\|(?!\d+\s*$)" if delimiter == "|" else re.escape(delimiter)
        if mostly(re.compile(pattern).search):
            return delimiter
    if mostly(lambda line: line.count("|") and kind_of(line.split("|")[0]) == "number"):
        return "|"
    if mostly(lambda line: "," in line) and not mostly(
        re.compile(r"\d,\d+ +[-+]?\d+(,\d+)?( |$)").search
    ):
        return "" if _has_decimal_commas(lines, body) else ","

    def spaced(line: str) -> bool:
        kinds = [kind_of(word) for word in _words(line)[:4]]
        return len(kinds) > 1 and (kinds[0] in ("number", "clock") or kinds.count("number") > 1)

    return " " if mostly(spaced) else ""


def _first_filled(lines: list[str]) -> list[str]:
    """The first 1,000 lines that are neither blank nor remarks, with a number for a quotation."""
    filled = (line.strip(" ") for line in lines if line.strip() and not is_comment([line]))
    return [_QUOTED.sub("0.5", line) if '"' in line else line for line in islice(filled, 1000)]


def _has_decimal_commas(lines: list[str], body: list[str]) -> bool:
    """Whether lines such as ``12,5`` are one column of fractions, or two of whole numbers."""
    pattern = re.compile(r"([-+−]?\d+)(?:,(\d+(?:[eE][-+]?\d+)?))?")
    parts = [match.groups("") for line in body if (match := pattern.fullmatch(line.strip()))]
    if len(parts) < 0.9 * len(body):
        return False
    if any(whole in ("-0", "−0") or re.match(r"$|0\d|\d+[eE]", rest) for whole, rest in parts):
        return True
    titles = [line for line in lines[:20] if kind_of(line) == "text"]
    if titles:
        return "," not in titles[-1]
    wholes = [int(whole.replace("−", "-")) for whole, _ in parts]
    counts_up = wholes == sorted(set(wholes))
    return not counts_up and (min(wholes) < 0 or all(len(rest) == 1 for _, rest in parts))


def _words(line: str) -> Row:
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


@dataclass(frozen=True)
class TextRows:
    """The rows of a text file. Each call starts again from the first line."""

    path: Path
    encoding: str
    delimiter: str

    def blocks(self, size: int) -> Iterator[str]:
        """The text, in pieces of about ``size`` characters that end where a line does."""
        name = printable(self.path.name)
        try:
            with io.TextIOWrapper(_open_bytes(self.path), self.encoding, "replace") as file:
                left = MAX_TEXT_BYTES  # a compressed file does not say how long it is
                while text := file.read(size):
                    rest_of_line = file.readline(_LONGEST_LINE)
                    left -= len(text) + len(rest_of_line)
                    if left < 0 or len(rest_of_line) == _LONGEST_LINE:
                        raise InputError(f"{name} is too large for text. Save it as EDF.")
                    yield text + rest_of_line
        except (OSError, EOFError) as error:
            with reading(name, "text"):
                raise error from None

    def __call__(self) -> Iterator[Row]:
        """The cells of each line."""
        blocks = (block.removesuffix("\n").split("\n") for block in self.blocks(2**15))
        for line in chain.from_iterable(blocks):
            line = line.strip("\x1a\ufeff")  # marks of a file's end and start, in joined files too
            if not self.delimiter:
                yield [line.strip().strip('"')] if line else []
            elif self.delimiter == " ":
                yield _words(line)
            elif '"' in line:
                try:
                    yield next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
                except csv.Error as error:
                    with reading(printable(self.path.name), "text"):
                        raise error from None
            else:
                yield line.split(self.delimiter) if line.strip(" ") else []


def _open_sheet(path: Path) -> tuple[Rows, list[str]]:
    """Take the worksheet with the most rows. Formulas give their saved result; none is run."""
    name = printable(path.name)
    with reading(name, "an Excel workbook"):
        check_size(path, MAX_SHEET_BYTES)
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        sheet = max(book.worksheets, key=_sheet_length)

    def rows() -> Iterator[Row]:
        source: Iterator[Iterable[Any]] = sheet.iter_rows(values_only=True)
        while True:
            with reading(name, "an Excel workbook"):
                values = next(source, None)
            if values is None:
                return
            yield [_cell_text(value) for value in values]

    several = len(book.worksheets) > 1
    return rows, [f"The longest worksheet, '{printable(sheet.title)}', is read."] if several else []


def _sheet_length(sheet: Any) -> tuple[int, int]:
    stated = sheet.max_row or 0
    sheet.reset_dimensions()  # some programs state them wrongly, or not at all
    return sum(any(row) for row in islice(sheet.iter_rows(values_only=True), 500)), stated


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value)
