"""Recordings saved as columns of numbers: which column is time, and which are channels."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np

from nleeg.arrays import Floats
from nleeg.errors import InputError
from nleeg.io.notices import Caution, seconds_text
from nleeg.io.signals.devices import Board, board_of, labels_in
from nleeg.io.signals.opened import ASK_SFREQ, Channel, OpenedFile, Signal
from nleeg.io.signals.timing import counter_steps, is_even, past_midnight, timing
from nleeg.io.tables.numbers import DAY, UNDATED, kind_of, to_number
from nleeg.io.tables.table import SECONDS, Table, cell, name_and_unit, open_table
from nleeg.progress import progress_bar

_TIME = re.compile(r"(^|[\W_])(time|zeit|temps$|tiempo|tempo$|tijd|elapsed)|timestamp", re.I)
_COUNTER = re.compile(r"(sample|packet|row|frame)?[\W_]*(s|index|idx|n|no|nr|num|number|counter)?")
_RATE = re.compile(
    r"\b(?:sampl\w*[ _]?(?:rate|freq\w*)|sampling(?=:)|srate|sfreq|fs|rate(?=.*hz))(?:\W|_?hz)+"
    r"(\d+(?:[.,]\d+)?) *(k?)",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\bunits?\b\W+(\w*v(?:olts?)?)\b", re.IGNORECASE)
_MOST_AT_ONCE = 3 * 10**8  # bytes: from a smaller file, all channels are read in one pass


@dataclass(frozen=True)
class Columns:
    """Columns from a table or from arrays. ``load`` reads some of them in full, by index."""

    headings: list[str]  # empty where the file gives none
    heads: list[Floats]  # the first values of each column; NaN for text
    load: Callable[[list[int]], list[Floats]]
    clocks: Sequence[int] = ()  # the columns that are written as times of day
    others: Sequence[int] = ()  # those that hold words, or are only a margin
    sfreq: float | None = None  # as the file states it
    unit: str = ""
    notices: list[str] = field(default_factory=list)
    board: Board | None = None


def open_text(path: Path, sfreq: float | None) -> OpenedFile:
    """Open a text file or a workbook of samples."""
    table = open_table(path, signals=True)
    if not {"number", "missing"} & set(table.kinds) or len(table.head) < 3:
        raise InputError(
            f"{table.name} holds no column of samples, so it is not a recording. "
            "Give a file with one row for each sample."
        )
    zeros = not any(_or_nan(text, "") for text in table.head[0])
    if zeros and any(_or_nan(text, "") > 5e8 for text in table.head[1]):
        table = replace(table, skip=table.skip + 1, head=table.head[1:])  # zeros for a header
    width = len(table.header)
    padded = ((row + [""] * width)[:width] for row in table.head[:400])
    heads = [_numbers_or_nan(table, cells) for cells in zip(*padded, strict=True)]
    rate, unit = _RATE.search(table.titles), _UNIT.search(table.titles)
    stated = float(rate[1].replace(",", ".")) * (1000 if rate[2] else 1) if rate else None
    headings = [re.sub(r"^\[(.*)\]$", r"\1", heading) for heading in table.header]  # DREAMS
    headings = labels_in(table.titles, len(table.header)) or headings
    board = None if any(headings) else board_of(table.titles, heads)
    notices = table.notices  # the same list, since reading the rows may add to it
    if (blank := len(table.titles) - len(table.titles.rstrip("\n"))) > 1 and any(headings):
        notices.append(
            Caution(
                f"{blank:,} blank lines under the header are skipped, and time counts from the "
                "first number. If they are missing samples, write NaN in them."
            )
        )
    columns = Columns(
        headings,
        heads,
        partial(_load, table),
        [i for i, kind in enumerate(table.kinds) if kind == "clock"],
        [i for i, kind in enumerate(table.kinds) if kind == "text" or _is_margin(table, i)],
        stated or None,
        unit[1] if unit else "µV" if board or "OpenBCI" in table.titles else "",
        notices,
        board,
    )
    kind = "Excel" if path.suffix.lower().startswith(".xls") else "text"
    return open_columns(table.name, kind, columns, sfreq, path.stat().st_size < _MOST_AT_ONCE)


def open_columns(
    name: str, kind: str, columns: Columns, sfreq: float | None, at_once: bool = False
) -> OpenedFile:
    """Set aside the time and the sample counter, and offer the other columns as channels."""
    time, counter = _time_and_counter(columns)
    indices, channels = [], []
    for i, (heading, head) in enumerate(zip(columns.headings, columns.heads, strict=True)):
        if i in (time, counter, *columns.clocks, *columns.others):
            continue
        label, unit = name_and_unit(heading)
        indices.append(i)
        usable = not _rises(head) and unit.casefold() not in SECONDS
        usable &= not columns.board or 1 <= i <= columns.board.channels
        channels.append(Channel(label or f"column {i + 1}", unit or columns.unit, None, usable))
    if not channels:
        raise InputError(f"{name} holds times or row numbers, but no signal beside them.")

    expected: set[int] = set()
    loaded: dict[int, Floats] = {}

    def load(wanted: list[int]) -> list[Floats]:
        if not loaded.keys() >= set(wanted):
            every = sorted({*wanted, *expected})
            loaded.clear()
            loaded.update(zip(every, columns.load(every), strict=True))
        return [loaded[i] for i in wanted]

    def signal(index: int) -> Signal:
        return _signal(name, replace(columns, load=load), indices[index], time, counter, sfreq)

    def expect(wanted: Sequence[int]) -> None:
        expected.update(indices[i] for i in wanted if at_once)

    started = None
    if time is not None and time in columns.clocks and 0 < (first := columns.heads[time][0]) < DAY:
        started = UNDATED + timedelta(seconds=first)
    return OpenedFile(name, kind, channels, signal, list, columns.notices, expect, started)


def _is_margin(table: Table, column: int) -> bool:
    """Whether a column has no heading and nothing in it, not even NaN."""
    return not table.header[column] and not any(cell(row, column).strip() for row in table.head)


def _numbers_or_nan(table: Table, cells: Sequence[str]) -> Floats:
    try:
        values = table.numbers(cells, range(len(cells)))
    except InputError:
        values = np.array([_or_nan(text, table.thousands) for text in cells])
    return np.where(np.isinf(values), np.nan, values)


def _or_nan(text: str, thousands: str) -> float:
    try:
        return to_number(text, thousands)
    except ValueError:
        return np.nan


def _load(table: Table, indices: list[int]) -> list[Floats]:
    """Read some columns a block at a time, so that the others never fill the memory."""
    if (plain := table.plain_numbers(indices)) is not None:
        return plain
    # An empty line is an empty cell only if there is one column, and it is not double-spaced.
    spaced = not any(row for _, row in islice(table.body(), 1, 100, 2))
    keep_blank = len(table.header) == 1 and not spaced
    body, n = table.body(), len(indices)
    blocks: list[list[Floats]] = []
    lines: list[int] = []
    cells: list[str] = []  # n for each line
    with progress_bar(None, f"Reading {table.name}", " rows") as bar:
        while first := next(body, None):
            for line, row in chain([first], islice(body, 50_000)):
                if row or keep_blank:
                    lines.append(line)
                    for i in indices:
                        cells.append(row[i] if i < len(row) else "")
            end = len(lines)  # blank lines and remarks count only if more samples follow them
            while end and not _is_sample(cells[(end - 1) * n : end * n]):
                end -= 1
            blocks.append([table.numbers(cells[i : end * n : n], lines) for i in range(n)])
            lines, cells = lines[end:], cells[end * n :]
            bar.update(end)
    return [np.concatenate(column) for column in zip(*blocks, strict=True)]


def _is_sample(cells: list[str]) -> bool:
    return any(text.strip() for text in cells) and "text" not in map(kind_of, cells)


def _rises(head: Floats) -> bool:
    """Whether a column behaves as time does. EEG on a steep drift rises too, but unevenly."""
    head = head[np.isfinite(head)]
    if len(head) < 3 or not head[-1] > head[0]:
        return False
    steps = np.diff(head)
    if np.mean(steps < 0) > 0.1:  # as in any EEG
        return False
    rounded = steps.min() >= 0 and len(np.unique(steps.round(9))) <= 3 and np.mean(steps > 0) > 0.1
    return is_even(head) or bool(rounded) or bool(head[0] > 5e8 and np.mean(steps >= 0) > 0.9)


def _time_and_counter(columns: Columns) -> tuple[int | None, int | None]:
    times: list[int] = []
    counters: list[int] = []
    unnamed: list[int] = []  # they rise as time does, but no heading says so
    for i, (heading, head) in enumerate(zip(columns.headings, columns.heads, strict=True)):
        head = head[np.isfinite(head)]
        label = name_and_unit(heading)[0].casefold()
        if len(head) < 3 or i in columns.clocks:
            continue
        counts = not (head % 1).any() and counter_steps(head) is not None
        if _TIME.search(label) or (label in ("t", *SECONDS) and _rises(head)):
            times.append(i)
        elif counts and (label.startswith("unnamed") or _COUNTER.fullmatch(label)):
            by_one = np.median(np.diff(head)) == 1 or np.diff(head).min() < 0
            (counters if label or by_one else unnamed).append(i)
        elif (i == 0 or not label) and len(columns.heads) > 1 and _rises(head):
            (counters if counts and np.median(np.diff(head)) == 1 else unnamed).append(i)
    clocks = [i for i in columns.clocks if np.nanmax(columns.heads[i]) > 0]  # not dates alone
    return next(iter(times + clocks + unnamed), None), next(iter(counters), None)


def _signal(
    name: str,
    columns: Columns,
    index: int,
    time: int | None,
    counter: int | None,
    sfreq: float | None,
) -> Signal:
    """Read a column, and put each row at the sample that its time or its number gives it."""
    sfreq = columns.sfreq or sfreq
    if time is None and sfreq is None:
        raise InputError(f"{name} does not give its sampling rate. {ASK_SFREQ}")
    guides = [i for i in (time, counter) if i is not None]
    values, *guide = columns.load([index, *guides])
    if sfreq and not guide:
        return Signal(sfreq, len(values), lambda first, stop: np.array(values[first:stop], float))
    notices: list[str] = []
    first_stamp = 0.0
    keep = np.isfinite(guide[0])
    if time is not None and keep.sum() > 2 and not is_even(guide[0][keep]):
        keep &= np.isfinite(values)  # headsets log blinks in rows between the samples
    if lost := np.sum(np.isfinite(values) & ~keep):
        notices.append(Caution(f"Rows without a time or a number are left out: {lost:,} of them."))
    values, guide = values[keep], [column[keep].astype(float) for column in guide]
    steps = np.ones(max(len(values) - 1, 0), np.int64)
    if time is not None:
        label, unit = name_and_unit(columns.headings[time])
        scale = SECONDS.get((unit or label).casefold())
        times = guide[0]
        if time in columns.clocks:
            times, scale = past_midnight(times), 1.0
        sfreq, steps, more = timing(
            name, times, scale, sfreq, columns.board.rates if columns.board else ()
        )
        notices += more
        if time not in columns.clocks:  # the column's unit is what makes it as long as the signal
            first_stamp = float(times[0] * steps.sum() / sfreq / (times[-1] - times[0]))
    if counter is not None and (counted := counter_steps(guide[-1])) is not None:
        steps = np.maximum(steps, counted)
    assert sfreq is not None
    if steps.sum(dtype=float) > 1000 * len(values):
        raise InputError(
            f"The times or sample numbers in {name} jump after data row {steps.argmax() + 1:,}, "
            "by far more than the length of the recording. Mend that row, or split the file there."
        )
    if (steps > 1).any():
        absent = seconds_text((steps.sum() - len(steps)) / sfreq)
        notices.append(
            Caution(f"Rows are absent for {absent} in all. The gaps are kept as missing samples.")
        )
    places = np.concatenate([[0], np.cumsum(steps)])[: len(values)]

    def read(first: int, stop: int) -> Floats:
        a, b = np.searchsorted(places, [first, stop])
        out = np.full(stop - first, np.nan)
        out[places[a:b] - first] = values[a:b]
        return out

    return Signal(sfreq, int(places[-1]) + 1 if len(places) else 0, read, notices, first_stamp)
