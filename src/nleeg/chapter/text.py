"""Computed prose. It is sent as HTML, which reads the same in the site, JupyterLab and a report."""

import html
import inspect
import os
import re
from collections.abc import Iterable
from typing import Any

from IPython.display import display
from markdown_it import MarkdownIt

from nleeg.chapter.protocol import STRICT, with_units

_OPTION = re.compile(r"(?<!\S)(?:--|-p )([a-z_]+)(?: (-?[\d,.]*\d|average|SECONDS|NAME))?")

# No raw HTML, links or images, so that nothing in a file's name can become one.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable(["link", "image", "autolink"])


def escape_markdown(name: object) -> str:
    """Escape a name from a user's file, so that :func:`say` and captions show it as it is."""
    return re.sub(r"([\\`*_&#~\-+.>])", r"\\\1", " ".join(str(name).split()))


def number(value: float, digits: int = 4) -> str:
    """A number to ``digits`` significant figures, never in scientific notation above 0.0001."""
    return f"{float(f'{value:.{digits}g}'):,g}"


def listed(words: Iterable[str], link: str = "and") -> str:
    """One word or more as in a sentence: "a, b and c"."""
    *most, last = words
    return f"{', '.join(most)} {link} {last}" if most else last


def inline(text: str) -> str:
    """Turn one line of Markdown, such as a caption, into HTML."""
    return _MARKDOWN.renderInline(with_units(text))


def block(text: str) -> str:
    """Turn paragraphs of Markdown into HTML."""
    return _MARKDOWN.render(with_units(text))


def publish(markup: str, text: str, data: dict[str, Any] | None = None, **metadata: Any) -> None:
    """Display HTML, with a plain text for consoles. ``metadata`` is for the runner to collect."""
    # The classes keep MathJax from reading the dollar signs in a file's name as a formula.
    markup = f'<div class="nleeg tex2jax_ignore mathjax_ignore">{markup}</div>'
    bundle = {"text/html": markup, "text/plain": text, **(data or {})}
    display(bundle, raw=True, metadata={"nleeg": metadata})


def say(*sentences: str) -> None:
    """Show computed sentences, joined by spaces. They may use bold, italics, code and lists."""
    text = " ".join(inspect.cleandoc(sentence) for sentence in sentences if sentence)
    publish(block(text), text)


def remark(holds: Any, *sentences: str) -> None:
    """Say something about the book's own data, if it holds.

    When the book is built with no parameter changed, a remark that does not hold stops the build.
    """
    if holds:
        say(*sentences)
    elif os.environ.get(STRICT):
        raise AssertionError(f"This remark no longer holds: {' '.join(sentences)}")


def box(markup: str, colour: str) -> str:
    """Put HTML in a tinted box."""
    style = f"border-left:4px solid {colour};background:{colour}1f;padding:.5em 1em;margin:.6em 0"
    return f'<div style="{style}">{markup}</div>'


def banner(text: str, *, simulated: bool = False) -> None:
    """Show a box that names the page's data. ``simulated`` marks a stand-in for real data."""
    title, colour = ("Simulated data.", "#d55e00") if simulated else ("Data.", "#0072b2")
    markup = box(block(f"**{title}** {text}"), colour)
    publish(markup, f"{title} {text}", simulated=simulated, part="data")


def _as_parameter(option: re.Match[str]) -> str:
    """Write ``--notch 50`` as ``notch = 50``."""
    name, value = option[1], option[2]
    if name == "reject":
        return "reject = True"
    if not value:
        return name
    if "," in value:
        value = f"[{value.replace(',', ', ')}]"
    return f'{name} = "average"' if value == "average" else f"{name} = {value}"


def notice(text: str) -> None:
    """Show a warning about the data, as plain text."""
    if STRICT not in os.environ:  # no runner, so the reader sets parameters in the notebook
        text = _OPTION.sub(_as_parameter, re.sub(r" \(-[^()]*\)", "", text))
    option = r'<code style="white-space:nowrap">\g<0></code>'
    markup = re.sub(r"(?<!\S)--[a-z]+( [\d,.]*\d)?", option, html.escape(with_units(text)))
    publish(box(f"<b>Note.</b> {markup}", "#e69f00"), text, part="note")
