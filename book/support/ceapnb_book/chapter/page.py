"""What a notebook needs to write its page: sizes, computed prose, tables and figures.

Everything here writes plain Markdown or HTML, which JupyterLab shows as it is. The Sphinx
extension only adds styling and links to that.
"""

import ast
import base64
import inspect
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from html import escape
from textwrap import dedent
from typing import Any, TypeVar

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import HTML, Markdown, display
from matplotlib.figure import Figure

from ceapnb.common.checks import flag, one_of
from ceapnb.common.threads import one_thread
from ceapnb.experiment.scores import confidence
from ceapnb.plots.style import STYLE
from ceapnb_book.chapter import strictness

PROFILES = ("quick", "full")
"""The sizes in which the book can be built."""

Size = TypeVar("Size")
Result = TypeVar("Result")

CHECKED_BELOW = "(checked below)"
"""Stands in a box for the verdict, which only the check that follows the box may give."""

ONLY_DESCRIBES = True
"""For `show`: the caption says what is plotted, and nothing of how it came out."""

UNGUARDED = "data-unguarded"
"""Marks a caption that was given no condition. No edit may change the picture above one."""

_WITHDRAWN = (
    "> **Note.** The book has a passage here that does not hold for these numbers, so it is left "
    "out. That is to be expected if you have changed something."
)

_open_solutions: list[list[str]] = []
"""The Markdown of the solution that is being written, if there is one."""


def begin(profile: str, strict: bool = True) -> Callable[[Size, Size], Size]:
    """Set the notebook up. Return a function that picks the quick or the full size.

    With `strict`, a check or a sentence that does not hold stops the notebook. Without it, a
    note takes its place.
    """
    index = PROFILES.index(one_of("profile", profile, PROFILES))
    strictness.choose(flag("strict", strict))
    plt.rcParams.update(STYLE)
    np.set_printoptions(precision=4, suppress=True, linewidth=90, legacy="1.25")
    one_thread()  # Never left, so it holds for the life of the kernel.
    return lambda quick, full: (quick, full)[index]


def warn_of_wait(duration: str) -> None:
    """Tell someone who runs the notebook that a long simulation is about to begin."""
    if not os.environ.get("CEAPNB_SHARED"):  # The build has nobody to tell.
        print(f"This simulation takes {duration} on two cores.", file=sys.stderr, flush=True)


def say(text: str, *, provided: Any = True) -> None:
    """Show prose with computed numbers in it, `provided` that the numbers bear its words out."""
    text = dedent(text).strip()
    _write(text if _holds(text, provided) else _WITHDRAWN)


def box(title: str, text: str, claim: str = "") -> None:
    """Show text in a box whose title begins "The paper says", "We changed" or "We added"."""
    heading = f"**{title}**"
    if claim:
        heading += f' <span data-verdict="{claim}">{CHECKED_BELOW}</span>'
    lines = [heading, "", *dedent(text).strip().splitlines()]
    _write("\n".join(f"> {line}" for line in lines))


def states(claim: str, title: str, text: str) -> None:
    """Show a statement of the paper in its box. The built page puts the verdict in its title."""
    box(title, text, claim)


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Show a table. Floats get three significant digits."""

    def line(cells: Sequence[Any]) -> str:
        texts = [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells]
        return "| " + " | ".join(texts) + " |"

    _write("\n".join(map(line, [header, ["---"] * len(header), *rows])))


def rate(outcomes: Any) -> str:
    """Write a share of successes with its 95% interval."""
    share, low, high = confidence(np.asarray(outcomes, bool))
    return f"{share:.0%} ({100 * low:.0f}\u2060–\u2060{100 * high:.0f})"  # No break at the dash.


def show(figure: Figure, caption: str, alt: str, *, provided: Any = None) -> None:
    """Show a figure with its caption and its text for screen readers, if those are borne out.

    `provided` must test what both texts say of the picture. If they only say what is plotted,
    and so hold whatever the numbers are, give `ONLY_DESCRIBES`.
    """
    picture = as_png(figure)
    legend, alt = _legend(caption, alt, provided)
    if _open_solutions:
        _write(f'<p><img src="data:image/png;base64,{picture}" alt="{escape(alt)}"></p>')
        _write(legend)
        return
    bundle = {"image/png": picture, "text/plain": alt}
    display(bundle, raw=True, metadata={"image/png": {"alt": alt}})
    display(HTML(legend))


def describe(caption: str, alt: str, *, provided: Any) -> None:
    """Do as `show` does for the figure that the open cell above has drawn by itself."""
    legend, _ = _legend(caption, alt, provided)
    display(HTML(legend))


def _legend(caption: str, alt: str, provided: Any) -> tuple[str, str]:
    """Return a caption's HTML, and the text for screen readers. Both stand or fall together."""
    alt = " ".join(alt.split())
    caption = " ".join(caption.split())
    marks = ""
    if provided is None:
        marks = f" {UNGUARDED}"
    elif not _holds(caption, provided):
        caption = "The book's caption does not hold for this picture, so it is left out."
        alt = "A figure from a changed notebook, which the book's description may not fit"
    return f'<p class="legend"{marks} data-alt="{escape(alt)}"><i>{escape(caption)}</i></p>', alt


def as_png(figure: Figure, dpi: int | None = None) -> str:
    """Close a figure, and return it as a PNG file in base 64."""
    if dpi is None:
        dpi = 150 if figure.get_figwidth() > 6 else 105  # A narrow figure is not to fill the page.
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi, bbox_inches="tight")
    plt.close(figure)
    return base64.b64encode(buffer.getvalue()).decode()


@contextmanager
def solution() -> Iterator[None]:
    """Fold whatever `worked`, `say`, `table` and `show` write within this context, as a solution.

    JupyterLab opens a cell's output whenever the cell is run, so the fold is part of the output.
    """
    parts = ['<details class="solution"><summary>Show the solution</summary>']
    _open_solutions.append(parts)
    try:
        yield
    finally:
        _open_solutions.pop()
    _write("\n\n".join([*parts, "</details>"]))


def worked(answer: Callable[[], Result]) -> Result:
    """Show the body of a function as code, run it, show what it prints, and return its result.

    A last `return` is not shown. It only hands the numbers to the sentence that follows.
    """
    source = dedent(inspect.getsource(answer))
    (definition,) = ast.parse(source).body
    assert isinstance(definition, ast.FunctionDef)
    last = definition.body[-1]
    end = last.lineno - 1 if isinstance(last, ast.Return) else last.end_lineno
    body = dedent("\n".join(source.splitlines()[definition.lineno : end])).strip()
    _write(f"```python\n{body}\n```")

    with redirect_stdout(io.StringIO()) as printed:
        result = answer()
    if printed.getvalue():
        _write(f"```text\n{printed.getvalue().rstrip()}\n```")
    return result


def _write(markdown: str) -> None:
    if _open_solutions:
        _open_solutions[-1].append(markdown)
    else:
        display(Markdown(markdown))


def _holds(text: str, provided: Any) -> bool:
    """Tell whether the conditions of a text are met. If we are strict, they must be."""
    if np.all(provided):
        return True
    if strictness.is_strict():
        raise AssertionError(f"the results no longer support this text:\n{text}")
    return False
