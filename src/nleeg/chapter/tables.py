"""Putting a table on the page. The runner also saves each one as CSV."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from nleeg.chapter.protocol import with_units
from nleeg.chapter.text import box, inline, publish
from nleeg.errors import InputError
from nleeg.files import write_whole
from nleeg.io.tables.writing import to_csv

VERDICTS = ("held", "contradicted", "not seen in other data", "inconclusive", "could not be tested")
CLAIM_COLUMNS = ("claim", "paper", "ours", "data", "verdict", "control", "turns on")

_FACTS = {"paper": "The paper", "ours": "Ours", "data": "Our data"}
_FACTS |= {"control": "Control", "turns on": "Our choice"}
_COLOURS = {"held": "#009e73", "contradicted": "#d55e00", "not seen in other data": "#e69f00"}
_tables: dict[str, str] = {}


def table(
    frame: pd.DataFrame,
    name: str,
    caption: str,
    *,
    digits: int = 3,
    rows: int | None = None,
    words: Mapping[str, str] | None = None,
) -> None:
    """Show a table, rounded to ``digits`` decimals and cut to its first ``rows`` rows.

    ``nleeg run`` saves all of it, unrounded, as ``CHAPTER-name.csv``. An index of labels becomes
    the first column; an unnamed index of row numbers is dropped. ``words`` says how to show a
    heading or a label on the page. The file keeps the names as they are, for programs to read.
    """
    frame = _flat(frame, name)
    if rows is not None and len(frame) > rows:
        caption += f" The first {rows} of {len(frame):,} rows are shown."
    shown = frame.iloc[:rows].copy()
    texts = [i for i, kind in enumerate(shown.dtypes) if not pd.api.types.is_numeric_dtype(kind)]
    if words:
        shown = shown.rename(columns=words)
        for i in texts:
            shown.isetitem(i, [words.get(cell, cell) for cell in shown.iloc[:, i]])
    for i, kind in enumerate(shown.dtypes):
        if pd.api.types.is_float_dtype(kind):
            shown.isetitem(i, _rounded(shown.iloc[:, i], digits))
    grid = shown.to_html(index=False, na_rep="–", border=0, justify="right")
    grid = grid.replace('class="dataframe"', f'class="{" ".join(f"words-{i + 1}" for i in texts)}"')
    markup = f'<p class="nleeg-caption">{inline(caption)}</p><div class="nleeg-table">{grid}</div>'
    text = f"{caption}\n{shown.to_string(index=False)}"
    publish(markup, text, table=name, csv=_kept(name, frame), caption=inline(caption))


def save(frame: pd.DataFrame, name: str) -> None:
    """Have ``nleeg run`` save a table as ``CHAPTER-name.csv``, without showing it."""
    publish("", "", table=name, csv=_kept(name, _flat(frame, name)))


def save_tables(folder: str | Path) -> None:
    """In a notebook, write every table that the chapter has made so far as a CSV file.

    A file that is there already with other content is never replaced.
    """
    files = {Path(folder, f"{name}.csv"): text.encode() for name, text in _tables.items()}
    if taken := [
        str(p) for p, content in files.items() if p.exists() and p.read_bytes() != content
    ]:
        raise InputError(f"{taken[0]} holds other results. Move it, or name another folder.")
    for path, content in files.items():
        write_whole(path, content)
    print(f"Saved in {folder}: {', '.join(path.name for path in files) or 'no table yet'}.")


def _kept(name: str, frame: pd.DataFrame) -> str:
    """A table as CSV, of which a copy is kept for :func:`save_tables`."""
    _tables[name] = to_csv(frame)
    return _tables[name]


def _flat(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """The index as columns, and the labels of epochs last, as in a feature table."""
    if not re.fullmatch(r"[a-z0-9_-]+", name):
        raise ValueError(f"A table's name becomes a file's name; use a-z, 0-9, - or _: {name!r}")
    numbered = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    if frame.index.names == [None] and not numbered:
        frame = frame.rename_axis(" ")
    frame = frame.reset_index(drop=numbered, allow_duplicates=True)
    frame.columns.names = [None] * frame.columns.nlevels
    if frame.columns.nlevels == 1 and "artefact" in frame:
        last = [column for column in ("stretch", "condition", "artefact") if column in frame]
        frame = frame.drop(columns=last).join(frame[last])
    return frame


def _rounded(column: pd.Series, digits: int) -> list[str]:
    whole = (column.dropna() % 1 == 0).all() and column.abs().max() > 1
    return ["–" if pd.isna(x) else f"{x:z.{0 if whole else digits}f}" for x in column]


def claims(rows: Iterable[Sequence[str]], caption: str, *, lesson: str = "") -> None:
    """Show a study's verdicts, which the scorecard collects.

    Each row has the claim, the paper's figure, ours, the data that we used, and the verdict:
    "held", "contradicted", "not seen in other data", "inconclusive" or "could not be tested". Two
    more texts may follow: what the same rule gave on a control, and any choice of ours that the
    verdict turns on. ``lesson`` is what to learn from the paper, in two sentences.
    """
    frame = pd.DataFrame([(*row, "", "")[:7] for row in rows], columns=CLAIM_COLUMNS)
    # Notebooks that readers have downloaded say "did not hold".
    if not frame.verdict.isin([*VERDICTS, "did not hold"]).all():
        raise ValueError(f"Each verdict must be one of {VERDICTS}.")
    frame = frame.drop(columns=[c for c in CLAIM_COLUMNS[5:] if (frame[c] == "").all()])
    markup = (
        f'<p class="nleeg-caption">{inline(caption)}</p>{claim_cards(frame.to_dict("records"))}'
    )
    about: dict[str, Any] = {"caption": inline(caption), "lesson": inline(lesson)}
    publish(
        markup, frame.to_string(index=False), table="claims", csv=_kept("claims", frame), **about
    )


def claim_cards(rows: Iterable[Mapping[str, str]]) -> str:
    """Claims as HTML, one under another, so that they can be read on a phone."""
    cards = []
    for row in rows:
        text = {key: html.escape(with_units(" ".join(str(v).split()))) for key, v in row.items()}
        facts = "".join(
            f"<br><i>{label}:</i> {text[key]}" for key, label in _FACTS.items() if text.get(key)
        )
        verdict = f'<span class="nleeg-verdict">{text["verdict"]}</span>'
        colour = _COLOURS.get(row["verdict"], "#9a9a9a")
        cards.append(box(f"<b>{text['claim']}</b> {verdict}{facts}", colour))
    return "".join(cards)
