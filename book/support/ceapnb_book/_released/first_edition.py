"""Helpers of earlier editions. The old paths `page` and `peers` still offer them."""

import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import HTML, display
from matplotlib.animation import FuncAnimation
from matplotlib.figure import Figure

import ceapnb
from ceapnb.common.arrays import Complex
from ceapnb_book.chapter import page
from ceapnb_book.chapter.studies import peers


def slider(
    figure: Figure, draw: Callable[[Any], Any], values: Sequence[Any], caption: str, alt: str
) -> None:
    """Show `draw(value)` behind a slider."""
    with plt.rc_context({"savefig.dpi": 85}):
        page = FuncAnimation(figure, draw, frames=values).to_jshtml(fps=4, default_mode="once")
    plt.close(figure)
    page = re.sub(r"<link[^>]*font-awesome[^>]*>", "", page)
    page = page.replace("<img id=", f'<img alt="{escape(alt)}" id=')
    page = page.replace('type="range"', 'type="range" aria-label="noise level"')
    # The buttons' icons came from the font just dropped, so the slider stands alone.
    hidden = "<style>.anim-buttons, .anim-state {display: none}</style>"
    display(HTML(f'{page}{hidden}<p class="legend">{escape(caption)}</p>'))


def quiet_fit(data: Complex, **options: Any) -> ceapnb.Fit:
    """Fit without warnings. The old editions always averaged their records, and say so."""
    options.setdefault("amplitudes", "shared")
    return peers.quiet_fit(data, **options)


def fit_and_listen(data: Complex, **options: Any) -> tuple[ceapnb.Fit, list[str]]:
    """Return a fit and its doubts. The first edition took all noise to be white."""
    options.setdefault("noise", "white")
    result = quiet_fit(data, **options)
    return result, list(result.doubts)


def our_fit(data: Complex, order: int | None = None) -> Complex:
    """Return the poles of `fit_and_listen`."""
    return fit_and_listen(data, order=order)[0].poles


def show(figure: Figure, caption: str, alt: str, *, provided: Any = True) -> None:
    """Show a figure. The old editions had no use for marking a caption that nothing tests."""
    page.show(figure, caption, alt, provided=provided)
