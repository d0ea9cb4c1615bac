"""Work out how a text file separates its cells and marks its decimals."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.reading.cells import number_reader
from ceapnb.reading.sheet import option
from ceapnb.reading.stamps import is_stamp

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SPACED_COMPLEX = re.compile(r"(?<=[\d.])\s*([-+])\s*(?=[\d.,]+(?:e[-+]?\d+)?\s*\*?[ij])", re.I)
_WORD = re.compile(r'"[^"]*"|\([^)]*\)|\S+(?:\s+(?:\([^\d)]*\)|\[[^\d\]]*\]))?')
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal: str
    grouped: bool = False

    @property
    def read(self) -> Callable[[str], complex | None]:
        return number_reader(self.decimal, self.grouped)

    def split(self, line: str) -> list[str]:
        """Return a line's cells, less any empty ones at its end."""
        if self.delimiter == " ":
            cells = _WORD.findall(_SPACED_COMPLEX.sub(r"\1", line))
        elif '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        else:
            cells = line.split(self.delimiter)
        cells = [cell.strip().strip("\"'").strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def pattern(self, cells: Sequence[str]) -> tuple[bool, ...]:
        """Tell which cells are numbers."""
        return tuple(map(self.is_number, cells))

    def is_number(self, cell: str) -> bool:
        """Dates and clock times count as numbers."""
        return self.read(cell) is not None or is_stamp(cell)

    def numbers(self, cells: Sequence[str]) -> Complex:
        """Read many cells, with NaN for any that is not a number."""
        if self.decimal == "." and "_" not in "".join(cells):
            with suppress(ValueError):
                return np.array(cells, float)
        read = self.read
        return np.array([np.nan if (value := read(cell)) is None else value for cell in cells])

    def __str__(self) -> str:
        return _NAMES[self.delimiter] + " and decimal commas" * (self.decimal == ",")


def usual_pattern(dialect: Dialect, rows: Iterable[list[str]]) -> tuple[tuple[bool, ...], int]:
    """Return the commonest pattern of numbers in the rows, and how many have it."""
    patterns = map(dialect.pattern, rows)
    counts = Counter(pattern for pattern in patterns if any(pattern))
    return max(counts.items(), key=lambda item: (item[1], sum(item[0])), default=((), 0))


def detect(lines: Sequence[str], decimal: str | None) -> Dialect:
    """Choose the dialect under which the most lines are rows of the same numbers.

    Raises:
        ValueError: if none fits, or if commas could be read in two ways.
    """
    scores = {}
    for delimiter in _NAMES:
        for mark in decimal or ".,":
            dialect = Dialect(delimiter, mark, grouped=decimal is not None)
            pattern, count = usual_pattern(dialect, map(dialect.split, lines))
            if count:
                filled = max(sum(map(bool, dialect.split(line))) for line in lines[-2:])
                # A wrong dialect can find a number at the end of each line, but leaves junk.
                scores[dialect] = count * min(sum(pattern) / max(filled, 1), 1), len(pattern)
    if not scores:
        raise ValueError("no rows of numbers were found")
    top = max(score for score, _ in scores.values())
    best = next(dialect for dialect, (score, _) in scores.items() if score == top)
    if best.decimal == "." or decimal:
        return best

    commas = Dialect(",", ".")
    either = f"give {option('decimal', ',')} or {option('decimal', '.')}"
    if scores[best][1] == 1 and scores.get(commas) == (top, 2):
        titles = [line for line in lines if not any(commas.pattern(commas.split(line)))]
        if not titles:
            raise ValueError(f"{lines[0].strip()!r} may be one number or two; {either}")
        return commas if len(commas.split(titles[-1])) == 2 else best
    cells = [cell for line in lines for cell in best.split(line)]
    marked = [cell for cell in cells if "," in cell and best.read(cell) is not None]
    if marked and all(_THOUSANDS.fullmatch(cell) for cell in marked):
        raise ValueError(f"the comma in {marked[0]!r} may mark decimals or thousands; {either}")
    return best
