"""Putting a figure, or a slider over several, on the page."""

import base64
import html
import io
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from nleeg.chapter.text import inline, publish

_DPI = 130
_PNG_OPTIONS = {"compress_level": 3}  # on line drawings, more effort gains little

# The whole slider: show the frame that the handle points at, and hide the others.
_ON_INPUT = (
    "const frames = this.closest('figure').querySelectorAll('img');"
    "frames.forEach((frame, i) => frame.style.display = i == this.value ? '' : 'none');"
    "this.nextElementSibling.textContent = frames[this.value].dataset.value;"
    "this.setAttribute('aria-valuetext', frames[this.value].dataset.value)"
)


def show(fig: Figure, caption: str, alt: str) -> None:
    """Show a figure with its caption. ``alt`` describes it to a reader who cannot see it."""
    png = _png(fig)
    markup = f"<figure>{_image(png, alt)}<figcaption>{inline(caption)}</figcaption></figure>"
    publish(markup, caption, {"image/png": png})


def slider(
    draw: Callable[[Any], Figure],
    values: Iterable[Any],
    label: str,
    caption: str,
    alt: str,
    *,
    first: Any = None,
) -> None:
    """Show a slider over ``draw(value)`` for each value, starting at the value nearest ``first``.

    All frames are drawn now, so the slider needs no kernel. Keep their axis limits the same:
    every frame takes its layout from the one shown first.
    """
    values = list(values)
    shown = 0 if first is None else values.index(min(values, key=lambda v: abs(v - first)))
    names = [html.escape(v if isinstance(v, str) else f"{v:.4g}") for v in values]
    model = draw(values[shown])
    start = _png(model)
    pngs = [start if i == shown else _png(draw(value), model) for i, value in enumerate(values)]
    frames = "".join(
        _image(png, f"{alt} {label}: {name}.", hidden=i != shown, extra=f' data-value="{name}"')
        for i, (png, name) in enumerate(zip(pngs, names, strict=True))
    )
    control = (
        f'<label class="nleeg-slider"><b>{html.escape(label)}</b> <input type="range" min="0" '
        f'max="{len(values) - 1}" value="{shown}" autocomplete="off" oninput="{_ON_INPUT}"> '
        f"<span>{names[shown]}</span></label>"
    )
    markup = f"<figure>{control}<div>{frames}</div><figcaption>{inline(caption)}</figcaption>"
    publish(markup + "</figure>", caption, {"image/png": pngs[shown]})


def _png(fig: Figure, like: Figure | None = None) -> str:
    """Draw a figure once. Laying it out costs more than that, so it may borrow another's layout."""
    for ax in fig.axes:
        ax.get_xticklabels(), ax.get_yticklabels()  # makes the labels, so that they are found below
    for text in fig.findobj(Text):
        # Only Matplotlib's own tick labels are formulas. A dollar in a channel's name is a dollar.
        if "$" in text.get_text() and not text.get_text().startswith(r"$\mathdefault"):
            text.set_parse_math(False)
    fig.set_dpi(_DPI)
    if like and len(like.axes) == len(fig.axes) and not fig.texts:
        for ax, model in zip(fig.axes, like.axes, strict=True):
            ax.set_position(model.get_position(original=True))
    elif engine := fig.get_layout_engine():
        engine.execute(fig)
    fig.set_layout_engine("none")
    buffer = io.BytesIO()
    FigureCanvasAgg(fig).print_png(buffer, metadata={"Software": None}, pil_kwargs=_PNG_OPTIONS)
    plt.close(fig)
    return base64.b64encode(buffer.getvalue()).decode()


def _image(png: str, alt: str, hidden: bool = False, extra: str = "") -> str:
    style = "width:100%;max-width:800px" + (";display:none" if hidden else "")
    return (
        f'<img src="data:image/png;base64,{png}" alt="{html.escape(alt)}" style="{style}"{extra}>'
    )
