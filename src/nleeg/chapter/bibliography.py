"""A chapter's references, taken from the book's one bibliography."""

import functools
import html
from typing import Any

from pybtex.backends.plaintext import Backend
from pybtex.database import Entry
from pybtex.database.input.bibtex import Parser
from pybtex.richtext import Text

from nleeg.chapter.text import publish
from nleeg.io.shipped import SOURCE


def references(*keys: str) -> None:
    """Show the entries of ``book/references.bib`` with these keys, in alphabetical order."""
    publish(reference_list(*keys), ", ".join(keys))


def reference_list(*keys: str) -> str:
    """These entries as a list in HTML, or all of them."""
    items = sorted(_formatted(_entries()[key]) for key in keys or _entries())
    return f"<ul>{''.join(f'<li>{item}</li>' for item in items)}</ul>"


def cited(keys: list[str], bracketed: bool) -> str:
    """Entries as "Kemp et al. (2000)", or all within brackets."""
    parts = []
    for entry in (_entries()[key.strip()] for key in keys):
        first, *others = entry.persons["author"]
        shown = [first, *others] if len(others) == 1 else [first]
        name = " and ".join(_plain(p.last_names[0]) for p in shown)
        if len(others) > 1:
            name += " et al."
        year = entry.fields.get("year", "n.d.")
        parts.append(f"{name} {year}" if bracketed else f"{name} ({year})")
    return f"({'; '.join(parts)})" if bracketed else ", ".join(parts)


@functools.cache
def _entries() -> Any:
    return Parser(encoding="utf-8").parse_file(str(SOURCE / "book" / "references.bib")).entries


def _plain(latex: str) -> str:
    """Text without LaTeX. Given a format's name, pybtex would search every installed package."""
    return str(Text.from_latex(latex).render(Backend()))


def _formatted(entry: Entry) -> str:
    def text(latex: str) -> str:
        return html.escape(_plain(latex))

    names = [
        " ".join(person.prelast_names + person.last_names)
        + " "
        + "".join(name[0] for name in person.first_names + person.middle_names)
        for person in entry.persons["author"]
    ]
    fields = entry.fields
    line = text(", ".join(name.strip() for name in names).replace(", others", " et al."))
    line += f" ({fields['year']})." if "year" in fields else "."
    line += f" {text(fields['title']).rstrip('.')}.".replace("?.", "?")
    if venue := fields.get("journal") or fields.get("booktitle") or fields.get("publisher"):
        place = ":".join(text(fields[key]) for key in ("volume", "pages") if key in fields)
        line += f" <i>{text(venue)}</i>{' ' if place else ''}{place}."
    if doi := html.escape(fields.get("doi", "")):
        line += f' <a href="https://doi.org/{doi}">doi:{doi}</a>'
    return line
