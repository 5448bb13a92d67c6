"""What a file holds: the text of ``nleeg info``."""

import os
import warnings
from collections import Counter
from pathlib import Path

from nleeg.errors import InputError, positive_number
from nleeg.io.notices import InputWarning, counted, printable, seconds_text
from nleeg.io.signals.channels import channel_names, eeg_indices
from nleeg.io.signals.formats import (
    format_of,
    main_file,
    open_file,
)
from nleeg.io.signals.opened import OpenedFile
from nleeg.io.signals.recording import read_channel
from nleeg.prepare.quality import quality_notices, signal_faults

_MOST_LABELS = 20

FilePath = str | os.PathLike[str]


def describe(path: FilePath, *, sfreq: float | None = None) -> str:
    """Describe a recording, a hypnogram or a table of marks, as ``nleeg info`` does.

    The header's fields about the patient are never shown.

    Examples
    --------
    >>> from nleeg.io.shipped import SAMPLE_NIGHT
    >>> print(describe(SAMPLE_NIGHT).splitlines()[0])
    sample-night.edf: EDF, 2 channels, 23,430 s (6 h 31 min)
    """
    sfreq = None if sfreq is None else positive_number("sfreq (--sfreq)", sfreq)
    file = main_file(path)
    try:
        opened = open_file(file, sfreq)
    except InputError:
        if lines := _as_marks(file):
            return "\n".join(lines)
        raise
    if not opened.channels:
        lines = _as_hypnogram(file) or [f"{opened.name}: {opened.format}, no signals"]
        return "\n".join(lines + _annotations(opened))
    try:
        recording = read_channel(opened, sfreq=sfreq)
    except InputError as error:
        if format_of(file) == "table" and (lines := _as_marks(file)):
            return "\n".join(lines)
        rate, length, remarks = sfreq, "", [str(error), *opened.notices]
        if opened.channels[0].sfreq:
            signal = opened.signal(0)
            length = f", {_length(signal.n_samples / signal.sfreq)}"
    else:
        rate, length = recording.sfreq, f", {_length(recording.duration)}"
        remarks = [f"Unless --channel names another, '{recording.channel}' is analysed."]
        remarks += [notice for notice in recording.notices if not notice.startswith("Channel '")]
        remarks += quality_notices(signal_faults(recording.data, rate), rate, 0.0)
    count = len(opened.channels)
    title = f"{opened.name}: {opened.format}, {counted(count, 'channel')}{length}"
    return "\n".join([title, "", *_channels(opened, rate), *_annotations(opened), "", *remarks])


def _length(seconds: float) -> str:
    hours, minutes = divmod(int(seconds / 60 + 0.5), 60)
    rounded = f" ({hours} h {minutes} min)" if hours else f" ({minutes} min)"
    return seconds_text(seconds) + (rounded if seconds >= 120 else "")


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def _channels(opened: OpenedFile, shared_rate: float | None) -> list[str]:
    eeg, rows = eeg_indices(opened.channels), [["Channel", "Rate", "Unit", "Kind"]]
    for i, name in enumerate(channel_names(opened.channels)):
        channel = opened.channels[i]
        rate = channel.sfreq or shared_rate
        kind = "bad" if channel.bad else "EEG" if i in eeg else "other"
        rows.append([name, f"{rate:g} Hz" if rate else "?", channel.unit or "?", kind])
    return _aligned(rows)


def _annotations(opened: OpenedFile) -> list[str]:
    counts = Counter(mark.label for mark in opened.marks())
    if not counts:
        return ["", "No annotations."]
    common = counts.most_common(_MOST_LABELS)
    rows = [[printable(label, 50), f"{n:,}"] for label, n in common]
    if rest := counts.total() - sum(n for _, n in common):
        rows.append([f"({len(counts) - len(common):,} other labels)", f"{rest:,}"])
    return ["", *_aligned([["Annotation", "Count"], *rows])]


def _as_hypnogram(file: Path) -> list[str]:
    from nleeg.io.scorings.hypnogram import NeedsCoding, read_hypnogram
    from nleeg.io.scorings.stages import STAGES, UNSCORED

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            table = read_hypnogram(file)
    except InputError as error:
        coded = isinstance(error, NeedsCoding)
        return [f"{printable(file.name)}: perhaps a hypnogram", "", str(error)] if coded else []
    minutes = table.groupby("stage").duration.sum() / 60
    rows = [[stage, f"{minutes[stage]:.1f}"] for stage in (*STAGES, UNSCORED) if stage in minutes]
    title = f"{printable(file.name)}: hypnogram, {_length(table.duration.sum())}"
    return [title, "", *_aligned([["Stage", "Minutes"], *rows]), *(str(w.message) for w in caught)]


def _as_marks(file: Path) -> list[str]:
    """Describe a file that is not a recording as stages or as events, if it is either."""
    if format_of(file) != "table" and "annot" not in file.name.lower():
        return []
    if file.stat().st_size > 2 * 10**6:  # no list of marks is this long
        return []
    from nleeg.io.scorings.events import read_events

    if lines := _as_hypnogram(file):
        return lines
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            events = read_events(file)
    except InputError:
        return []
    overlapping = events.onset.diff() < events.duration.shift()  # two channels, read as marks
    if not events.duration.any() or (events.onset < 0).any() or overlapping.mean() > 0.5:
        return []
    return [
        f"{printable(file.name)}: {counted(len(events), 'mark')} from "
        f"{seconds_text(events.onset.min())} to {seconds_text(events.onset.max())}, "
        f"of median duration {events.duration.median():.3g} s"
    ]
