"""What a notebook needs to write its page: sizes, computed prose, tables and figures."""

import base64
import io
import re
from collections.abc import Callable, Iterable, Sequence
from html import escape
from textwrap import dedent
from typing import Any, TypeVar

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import HTML, Markdown, display
from matplotlib.animation import FuncAnimation
from matplotlib.figure import Figure

from ceapnb.checks import one_of
from ceapnb.experiment.scores import confidence
from ceapnb.plots.style import STYLE
from ceapnb.threads import one_thread
from ceapnb_book import PROFILES

Size = TypeVar("Size")


def begin(profile: str) -> Callable[[Size, Size], Size]:
    """Set the notebook up. Return a function that picks the quick or the full size."""
    index = PROFILES.index(one_of("profile", profile, PROFILES))
    plt.rcParams.update(STYLE)
    np.set_printoptions(precision=4, suppress=True, linewidth=90, legacy="1.25")
    one_thread()  # Never left, so it holds for the life of the kernel.
    return lambda quick, full: (quick, full)[index]


def say(text: str, *, provided: Any = True) -> None:
    """Show prose with computed numbers in it, `provided` that the numbers bear its words out."""
    text = dedent(text).strip()
    if not np.all(provided):
        raise AssertionError(f"the results no longer support this text:\n{text}")
    display(Markdown(text))


def states(claim: str, title: str, text: str) -> None:
    """Show a statement of the paper in its box, with its verdict."""
    head = f":::{{admonition}} {title} {{verdict}}`{claim}`\n:class: paper"
    display(Markdown(f"{head}\n{dedent(text).strip()}\n:::"))


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Show a table. Floats get three significant digits."""

    def line(cells: Sequence[Any]) -> str:
        texts = [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells]
        return "| " + " | ".join(texts) + " |"

    display(Markdown("\n".join(map(line, [header, ["---"] * len(header), *rows]))))


def rate(outcomes: Any) -> str:
    """Write a share of successes with its 95% interval."""
    share, low, high = confidence(np.asarray(outcomes, bool))
    return f"{share:.0%} ({100 * low:.0f}\u2060–\u2060{100 * high:.0f})"  # No break at the dash.


def show(figure: Figure, caption: str, alt: str) -> None:
    """Show a figure with its caption and its text for screen readers."""
    buffer = io.BytesIO()
    figure.savefig(
        buffer, format="png", dpi=150 if figure.get_figwidth() > 6 else 105, bbox_inches="tight"
    )
    plt.close(figure)
    alt, caption = (" ".join(text.split()) for text in (alt, caption))
    picture = {"image/png": base64.b64encode(buffer.getvalue()).decode(), "text/plain": alt}
    display(picture, raw=True, metadata={"image/png": {"alt": alt}})
    display(HTML(f'<p class="legend" data-alt="{escape(alt)}">{escape(caption)}</p>'))


def slider(
    figure: Figure, draw: Callable[[Any], Any], values: Sequence[Any], caption: str, alt: str
) -> None:
    """Show `draw(value)` behind a slider. Notebooks of the first edition import this."""
    with plt.rc_context({"savefig.dpi": 85}):
        page = FuncAnimation(figure, draw, frames=values).to_jshtml(fps=4, default_mode="once")
    plt.close(figure)
    page = re.sub(r"<link[^>]*font-awesome[^>]*>", "", page)
    page = page.replace("<img id=", f'<img alt="{escape(alt)}" id=')
    page = page.replace('type="range"', 'type="range" aria-label="noise level"')
    # The buttons' icons came from the font just dropped, so the slider stands alone.
    hidden = "<style>.anim-buttons, .anim-state {display: none}</style>"
    display(HTML(f'{page}{hidden}<p class="legend">{escape(caption)}</p>'))
