"""Telling the user about a file: cautions as warnings, and names as plain text."""

import warnings
from collections.abc import Iterable


class InputWarning(UserWarning):
    """A file was read, but something about it deserves a look. The message says what."""


class Caution(str):
    """A notice that needs the user's attention, and so is also given as a warning."""


def warn(*notices: str) -> None:
    """Emit notices as :class:`InputWarning`, at the line that called the reader."""
    for notice in notices:
        warnings.warn(str(notice), InputWarning, stacklevel=3)


def cautions(notices: Iterable[str]) -> list[str]:
    """Pick out the notices that need attention."""
    return [notice for notice in notices if isinstance(notice, Caution)]


def printable(text: str, most: int = 80) -> str:
    """Make text from a file fit to print: one short line, without control characters."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[: 50 * most]).split())
    return line if len(line) <= most else line[: most - 1] + "…"


def listing(names: Iterable[str], most: int = 40) -> str:
    """Quote names for a message, leaving out those beyond the first ``most``."""
    quoted = [f"'{printable(name)}'" for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in "1 channel" and "2 channels"."""
    return f"{count} {noun}" if count == 1 else f"{count:,} {noun}s"


def seconds_text(seconds: float) -> str:
    """Write a time in seconds, to the precision that a message needs."""
    return f"{seconds:,.0f} s" if abs(seconds) >= 100 else f"{seconds:.3g} s"
