"""Reading a cell as a number or a time of day, in the spellings of different countries."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta

_MISSING = {"", "nan", "-nan", "na", "n/a", "n.a.", "null", "none", "-", "--", "–", "—", "."}
_MISSING |= {"inf", "-inf", "+inf", "#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "<na>"}
_TIDY = str.maketrans({"−": "-", "–": "-", "'": "", "’": "", "\xa0": "", "\u202f": "", "．": "."})
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+|\d{1,3}([.,]\d{3})+([.,]\d*)?)([eE][-+]?\d+)?")
_THOUSANDS = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_CLOCK = re.compile(
    r"(?:\d+[-/.]\d+[-/.]\d+(?:[ T]+|$))?"
    r"(?:(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([AP]M)?(?:Z| ?UTC|[+-]\d\d:?\d\d)?)?"
    r"(?: ?- ?\d\d?:\d\d:[\d.,]+(?: ?[AP]M)?)?",  # the end of a range
    re.IGNORECASE,
)

DAY = 86_400.0
UNDATED = datetime(1985, 1, 1)
"""The date of a time of day that has none, as in an anonymised EDF header."""


def kind_of(cell: str) -> str:
    """Say whether a cell is "missing", a "number", a "clock" time or "text"."""
    cell = cell.strip()
    if cell.lower() in _MISSING:
        return "missing"
    if _NUMBER.fullmatch(cell) or _NUMBER.fullmatch(cell.translate(_TIDY)):
        return "number"
    return "clock" if _CLOCK.fullmatch(cell) and re.search(r":|\d{4}", cell) else "text"


def thousands_mark(cells: Sequence[str]) -> str | None:
    """Work out from a table's numbers which mark, if any, only groups their digits.

    Returns None if nothing settles it, because every comma could be either, as in ``1,234``.
    """
    decimal, commas = set(), False
    only_points = "," not in "".join(cells)
    for cell in cells:
        cell = cell.strip().translate(_TIDY)
        if marks := _NUMBER.fullmatch(cell) and re.findall("[.,]", cell):
            commas |= "," in marks
            if not _THOUSANDS[marks[-1]].fullmatch(cell):
                decimal.add(marks[-1])
            elif len(marks) > 1:
                decimal.add("." if marks[-1] == "," else ",")
        if "." in decimal and only_points:  # no later cell can have a decimal comma
            break
    if not decimal:
        return None if commas else ""
    return "" if len(decimal) == 2 else "." if "," in decimal else ","


def to_number(cell: str, thousands: str) -> float:
    """Read a number, or a time of day as seconds. NaN if missing; ValueError if it is text."""
    kind, cell = kind_of(cell), cell.strip()
    if kind == "missing":
        return math.nan
    if kind == "clock" and (clock := _CLOCK.fullmatch(cell)):
        hours, minutes, seconds, half = clock.groups("0")
        hour = int(hours) if half == "0" else int(hours) % 12 + 12 * (half.upper() == "PM")
        return 3600 * hour + 60 * int(minutes) + float(seconds.replace(",", "."))
    if kind == "text":
        raise ValueError(cell)
    cell = cell.translate(_TIDY)
    if (
        thousands
        and (match := _THOUSANDS[thousands].match(cell))
        and not cell[match.end() :][:1].isdigit()
    ):
        cell = cell.replace(thousands, "")
    return float(cell.replace(",", "."))


def moment(text: str) -> datetime | None:
    """The first time of day in a text. Only a date that begins with the year can be trusted."""
    time = re.search(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[AP]M)?", text, re.IGNORECASE)
    if not time:
        return None
    whole = time[0] if time[1] else re.sub(r":\d\d", r"\g<0>:00", time[0])
    try:
        day = datetime(*map(int, re.findall(r"(\d{4})-(\d\d)-(\d\d)", text)[0]))  # type: ignore[arg-type]
    except (IndexError, ValueError):
        day = UNDATED
    return day + timedelta(seconds=to_number(whole, ""))
