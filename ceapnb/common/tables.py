"""Tables for the terminal and for Jupyter."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from ceapnb.common.messages import Message, worded


def printable(text: str) -> str:
    """Spell out any character that a terminal would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def with_error(value: float, error: float) -> str:
    """Write value ± error, keeping only the digits that the error leaves standing."""
    if not np.isfinite(error):
        return f"{value:.8g} ± ?"
    if error == 0 or value == 0:
        return f"{value + 0:.10g} ± {error:.2g}"
    last = int(np.floor(np.log10(error))) - 1  # The place of the error's second digit.
    if -8 <= last <= 4 and abs(value) < 1e8:
        return f"{_to_place(value, last)} ± {_to_place(error, last)}"

    # Very large and very small numbers take an exponent.
    digits = int(np.floor(np.log10(abs(value)))) - last + 1
    if digits <= 0:
        return f"0 ± {error:.2g}"
    return f"{value:.{min(max(digits, 2), 10)}g} ± {error:.2g}"


def to_resolution(value: float, step: float) -> str:
    """Write a value read from a scale with this step. Its last digit is the step's first."""
    return _to_place(value, int(np.floor(np.log10(step))))


def _to_place(value: float, place: int) -> str:
    """Write a value down to the digit that counts 10**place."""
    decimals = max(-place, 0)
    return f"{round(value, -place):z.{decimals}f}"


def unit_of_time(unit: str | None, dt: float) -> str:
    """Return the unit that the caller named, or else words that stand in for one."""
    return unit or ("sample" if dt == 1 else "unit of dt")


def frequency_unit(time_unit: str) -> str:
    return "Hz" if time_unit == "s" else f"cycles/{time_unit}"


@dataclass(frozen=True)
class Table:
    """A title, a header, rows of text and notes to go below."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    shown: int | None = None
    """How many rows to show before the rest are folded away. By default, all."""

    @property
    def _folded(self) -> Sequence[Sequence[str]]:
        return () if self.shown is None else self.rows[self.shown :]

    def text(self) -> Message:
        """Return the whole table as text, which can also be worded for the command line."""
        grid = [self.header, *self.rows[: self.shown]] if self.rows else []
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
        if self._folded:
            unfold = worded(python="table(all_rows=True)", command="--all")
            lines.append(Message(f"... and {len(self._folded)} weaker rows; ", unfold, " has all"))
        lines += self.notes
        return Message(self.title, *(Message("\n", line) for line in lines))

    def __str__(self) -> str:
        return str(self.text())

    def _repr_html_(self) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        def table(rows: Sequence[Sequence[str]]) -> str:
            body = "".join(row(cells, "td") for cells in rows)
            return f"<table><thead>{row(self.header, 'th')}</thead><tbody>{body}</tbody></table>"

        html = table(self.rows[: self.shown]) if self.rows else ""
        if self._folded:
            summary = f"<summary>{len(self._folded)} weaker rows</summary>"
            html += f"<details>{summary}{table(self._folded)}</details>"
        notes = "".join(f"<p><small>{escape(note)}</small></p>" for note in self.notes)
        return f"<div><p><b>{escape(self.title)}</b></p>{html}{notes}</div>"
