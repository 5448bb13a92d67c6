"""The tables beside a recording: the names, types and marks of its channels, and BIDS's events."""

import re
from dataclasses import replace
from pathlib import Path

from nleeg.errors import InputError
from nleeg.io.notices import Caution, listing
from nleeg.io.signals.channels import channel_names, has_only_numbers
from nleeg.io.signals.opened import Channel, Mark, OpenedFile, is_bad, is_join
from nleeg.io.tables.numbers import kind_of, thousands_mark, to_number
from nleeg.io.tables.records import read_records

_BRAIN_TYPES = ("eeg", "ecog", "seeg", "dbs")


def bids_entities(path: Path) -> dict[str, str]:
    """The parts of a BIDS name, such as ``{"sub": "01", "task": "rest"}``."""
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_.]+)", path.name))


def sidecars_of(recording: Path) -> dict[str, Path]:
    """The "channels" and the "events" table of a recording, where it has them."""
    recording = recording.absolute()
    found = {kind: _inherited(recording, kind) for kind in ("channels", "events")}
    if not found["channels"] and (plain := recording.with_name("channels.tsv")).is_file():
        found["channels"] = plain
    return {kind: path for kind, path in found.items() if path and path != recording}


def _inherited(recording: Path, kind: str) -> Path | None:
    """BIDS's rule: the nearest table whose name has no part that the recording's name lacks."""
    own = bids_entities(recording)
    if "sub" not in own:
        return None
    # Upwards through eeg, ses- and sub-, as far as the top of the data set.
    for folder in recording.parents:
        tables = [*folder.glob(f"*_{kind}.tsv"), *folder.glob(f"{kind}.tsv")]
        fitting = [
            t for t in tables if bids_entities(t).items() <= own.items() and t.name[0] != "."
        ]
        if fitting:
            return max(sorted(fitting), key=lambda table: len(bids_entities(table)))
        if not re.match(r"i?eeg$|ses-|sub-", folder.name):
            break
    return None


def with_sidecars(opened: OpenedFile, recording: Path) -> OpenedFile:
    """Add what the tables beside a recording say of it."""
    tables = sidecars_of(recording) if opened.channels else {}
    if "channels" in tables:
        opened = _with_channel_table(opened, tables["channels"])
    if "events" in tables:
        try:
            own, added = opened.marks, _bad_events(tables["events"])
            opened = replace(opened, marks=lambda: list(dict.fromkeys([*own(), *added])))
        except InputError as error:  # nobody asked for this table, so it stops nothing
            opened.notices.append(Caution(f"Bad stretches in BIDS's events are not known. {error}"))
    return opened


def _with_channel_table(opened: OpenedFile, table: Path) -> OpenedFile:
    rows, notices = read_records(table, ("name",))
    names = channel_names(opened.channels)
    by_name = {row["name"].casefold(): row for row in rows.values()}
    matched = [by_name.get(name.casefold()) for name in names]
    if has_only_numbers(opened.channels) and not any(matched):
        if len(rows) != len(names):
            raise InputError(
                f"The channels of {opened.name} have no names, so the lines of {table.name} name "
                f"them in order. But it has {len(rows)} lines for {len(names)} channels. Give each "
                "channel one line, and none to a column of times or of sample numbers."
            )
        matched = list(rows.values())
    notices.append(f"The names, types and marks of the channels are taken from {table.name}.")
    if unknown := [row["name"] for row in rows.values() if row not in matched]:
        notices.append(Caution(f"{table.name} lists {listing(unknown, 8)}, which the file lacks."))
    channels = [_described(*pair) for pair in zip(opened.channels, matched, strict=True)]
    # The file's own list grows while it is read, so it is added to and not copied.
    opened.notices.extend(notices)
    return replace(opened, channels=channels)


def _described(channel: Channel, row: dict[str, str] | None) -> Channel:
    if row is None:
        return channel
    kind, unit, status = (
        "" if kind_of(row.get(key, "")) == "missing" else row[key]
        for key in ("type", "units", "status")
    )
    if status.casefold() not in ("", "good", "bad"):
        raise InputError(
            f"The table of channels gives {listing([row['name']])} the status {listing([status])}. "
            "Write good or bad."
        )
    bad, is_eeg = channel.bad or status.casefold() == "bad", kind.casefold() in _BRAIN_TYPES
    return channel._replace(
        name=row["name"] if has_only_numbers([channel]) else channel.name,
        unit=channel.unit or unit,
        usable=(is_eeg if kind else channel.usable) and not bad,
        bad=bad,
        is_eeg=is_eeg,
    )


def _bad_events(table: Path) -> list[Mark]:
    """The bad stretches and the joins among BIDS's events. Others count only when asked for."""
    marks = []
    for line, cells in read_records(table, ("onset",))[0].items():
        row = {re.sub(r"[\W_]", "", heading): text for heading, text in cells.items()}
        labels = (row.get(key, "") for key in ("trialtype", "value", "type"))
        if label := next((text for text in labels if is_bad(text) or is_join(text)), None):
            place, duration = f"Line {line} of {table.name}", row.get("duration", "")
            if kind_of(duration) == "missing":  # as for a join, which is an instant
                duration = "0"
            marks.append(Mark(_seconds(row["onset"], place), _seconds(duration, place), label))
    return marks


def _seconds(text: str, place: str) -> float:
    """A time, unless it is no number or could be two, as 1,200 can."""
    if kind_of(text) == "number" and (mark := thousands_mark([text])) is not None:
        return to_number(text, mark)
    raise InputError(f"{place} has {listing([text])} for a time. Write seconds, as in 1200.5.")
