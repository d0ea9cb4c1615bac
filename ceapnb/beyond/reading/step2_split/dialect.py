"""Work out how a text file separates its cells, marks its decimals and writes its units."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ceapnb.beyond.reading.shared import names, units
from ceapnb.beyond.reading.step2_split.cells import number_reader, split_unit
from ceapnb.beyond.reading.step2_split.dates import is_stamp
from ceapnb.common.arrays import Complex, Real
from ceapnb.common.messages import Message, option

Pattern = tuple[bool, ...]
"""Which cells of a row are numbers."""

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SPACED_COMPLEX = re.compile(r"(?<=[\d.])\s*([-+])\s*(?=[\d.,]+(?:e[-+]?\d+)?\s*\*?[ij])", re.I)
_SPACED_CELL = re.compile(
    r'"[^"]*"|\([^)]{0,200}\)'  # Spaces within quotes or brackets do not separate cells,
    r"|\S+(?:\s+(?:\([^\d)]{0,200}\)|\[[^\d\]]{0,200}\]))?"  # nor does one before "(ms)".
)
_NEEDS_CARE = re.compile(r"""["'(\[ijIJ]""")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_FEWEST_STEPS = 4  # Fewer steps than this are often equal by chance.
_EQUAL_STEPS = 0.95  # The share of equal steps in a counter, which may have a gap or two.
_MANY_CELLS = 50  # From here on, trying all the cells at once is quicker than one by one.


@dataclass(frozen=True)
class Dialect:
    """How cells are written.

    Attributes:
        delimiter: what separates them. A space stands for any run of white space.
        decimal: the decimal mark.
        grouped: whether 1,234 may be a whole number with its thousands marked.
        cell_units: the units that follow the numbers of some column, as "V" does in "3 mV".
    """

    delimiter: str
    decimal: str
    grouped: bool = False
    cell_units: frozenset[str] = frozenset()

    @property
    def read(self) -> Callable[[str], complex | None]:
        """The function that reads a cell with no unit."""
        return number_reader(self.decimal, self.grouped)

    def split(self, line: str) -> list[str]:
        """Return a line's cells, less any empty ones at its end."""
        if self.delimiter == " ":
            if not _NEEDS_CARE.search(line):
                return line.split()
            cells = _SPACED_CELL.findall(_SPACED_COMPLEX.sub(r"\1", line))
        elif '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        else:
            cells = line.split(self.delimiter)

        cells = list(map(str.strip, cells))
        if '"' in line or "'" in line:
            cells = [cell.strip("\"'").strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def pattern(self, cells: Sequence[str]) -> Pattern:
        """Tell which cells are numbers."""
        if len(cells) >= _MANY_CELLS:
            values = self._all_at_once(cells)
            if values is not None and np.isfinite(values).all():
                return (True,) * len(cells)
        return tuple(map(self.is_number, cells))

    def is_number(self, cell: str) -> bool:
        """Dates and clock times count as numbers, and so do numbers with one of the units."""
        return self.read(self.without_unit(cell)[0]) is not None or is_stamp(cell)

    def without_unit(self, cell: str) -> tuple[str, str]:
        """Split off a cell's unit, if it is one of the dialect's. Else the unit is ""."""
        parts = split_unit(cell) if self.cell_units else None
        if parts and not self.cell_units.isdisjoint(units.bases(parts[1])):
            return parts
        return cell, ""

    def numbers(self, cells: Sequence[str]) -> Complex:
        """Read many cells that have no unit, with NaN for any that is not a number."""
        values = self._all_at_once(cells)
        if values is not None:
            return values
        return np.array([np.nan if value is None else value for value in map(self.read, cells)])

    def _all_at_once(self, cells: Sequence[str]) -> Real | None:
        """Let NumPy read the cells, if all are plain real numbers."""
        text = "\n".join(cells)
        if "_" in text:  # Python would read 1_000.
            return None
        if self.decimal == ",":
            if "." in text:
                return None
            cells = text.replace(",", ".").split("\n")
        try:
            return np.array(cells, float)
        except ValueError:
            return None

    def with_units_of(self, rows: Sequence[Sequence[str]]) -> "Dialect":
        """Return this dialect with the units that follow a number in many of these rows."""
        counts: Counter[str] = Counter()
        for cells in rows:
            counts.update(self._units_in(cells[:_MANY_CELLS]))
        # A unit that belongs to a column is in most rows, and one in a title is in few.
        enough = max(2, len(rows) / 3)
        common = frozenset(unit for unit, count in counts.items() if count >= enough)
        return replace(self, cell_units=common)

    def _units_in(self, cells: Sequence[str]) -> set[str]:
        found: set[str] = set()
        for cell in cells:
            parts = split_unit(cell) if self.read(cell) is None else None
            if parts is None or self.read(parts[0]) is None:
                continue
            # A whole line such as "0.5 ok" is more likely two cells than one.
            if len(cells) > 1 or " " not in cell or units.is_known(parts[1]):
                found.update(units.bases(parts[1]))
        return found

    def __str__(self) -> str:
        if self.decimal == ",":
            return f"{_DELIMITERS[self.delimiter]} and decimal commas"
        return _DELIMITERS[self.delimiter]


def usual_pattern(dialect: Dialect, rows: Iterable[Sequence[str]]) -> tuple[Pattern, int]:
    """Return the commonest pattern of numbers in the rows, and how many have it."""
    counts = Counter(pattern for pattern in map(dialect.pattern, rows) if any(pattern))
    if not counts:
        return (), 0
    usual = max(counts, key=lambda pattern: (counts[pattern], sum(pattern)))
    return usual, counts[usual]


class _Trial(NamedTuple):
    """How well a dialect fits: about how many lines it explains, and in how many columns."""

    dialect: Dialect
    score: float
    width: int


def detect(lines: Sequence[str], top: Sequence[str], decimal: str | None) -> Dialect:
    """Choose the dialect under which the most lines are rows of the same numbers.

    `lines` come from all through the text. `top` has its first lines, with none left out.

    Raises:
        ValueError: if none fits, or if commas could be read in two ways.
    """
    trials = {
        (delimiter, mark): _try(Dialect(delimiter, mark, grouped=decimal is not None), lines)
        for delimiter in _DELIMITERS
        for mark in decimal or ".,"
    }
    best = max(trials.values(), key=lambda trial: trial.score)  # Of equals, the first.
    if not best.score:
        raise ValueError("no rows of numbers were found")
    for delimiter in ", ":  # Either may mark thousands, as in 1,293.15, or part two numbers.
        parted = trials[delimiter, best.dialect.decimal]
        fits_as_well = best.width == 1 < parted.width and parted.score >= best.score
        if fits_as_well and _shows_columns(lines, top, parted):
            return parted.dialect
    if decimal or best.dialect.decimal == ".":
        return best.dialect

    separating = trials[",", "."]
    if best.width == 1 and separating.width == 2:
        heading = _heading(top, separating)
        if _starts_with_axis_name(separating.dialect.split(heading)):
            return separating.dialect
        if separating.score == best.score:
            return _one_column_or_two(lines, heading, best.dialect, separating.dialect)
    _check_not_thousands(lines, best.dialect)
    return best.dialect


def _try(dialect: Dialect, lines: Sequence[str]) -> _Trial:
    rows = [dialect.split(line) for line in lines]
    dialect = dialect.with_units_of(rows)
    pattern, count = usual_pattern(dialect, rows)
    # A wrong dialect can find a number at the end of each line, but leaves junk before it.
    filled = max(_count_filled(dialect, cells) for cells in rows[-2:])
    share_of_numbers = min(sum(pattern) / max(filled, 1), 1)
    return _Trial(dialect, count * share_of_numbers, len(pattern))


def _count_filled(dialect: Dialect, cells: Sequence[str]) -> int:
    """Count the cells that hold something. A unit that spaces part from its number is no junk."""
    filled = sum(map(bool, cells))
    if dialect.delimiter == " ":
        pairs = pairwise(cells[:_MANY_CELLS])
        filled -= sum(dialect.is_number(left) and units.is_known(right) for left, right in pairs)
    return filled


def _heading(top: Sequence[str], trial: _Trial) -> str:
    """Return the last line of words above the first full row of numbers, or else ""."""
    heading = ""
    for line in top:
        pattern = trial.dialect.pattern(trial.dialect.split(line))
        if sum(pattern) == trial.width:
            break
        if not any(pattern) and re.search(r"[^\W\d_]", line):
            heading = line
    return heading


def _first_cells_rise(lines: Sequence[str], dialect: Dialect) -> bool:
    """Tell whether the lines begin with a counter. The thousands of a signal rise less evenly."""
    first_cells = [cells[0] for cells in map(dialect.split, lines) if len(cells) > 1]
    counts = dialect.numbers(first_cells).real
    steps = np.diff(counts[np.isfinite(counts)])
    if len(steps) < _FEWEST_STEPS:
        return False
    usual = np.median(steps)
    return bool(usual > 0 and np.mean(steps == usual) >= _EQUAL_STEPS)


def _shows_columns(lines: Sequence[str], top: Sequence[str], parted: _Trial) -> bool:
    """Tell whether what could be a mark of thousands separates columns."""
    dialect = parted.dialect
    if dialect.delimiter == dialect.decimal:
        return False
    if _first_cells_rise(lines, dialect):
        return True
    rows = [dialect.split(line) for line in lines]
    if any(re.match(r"0\d\d", cell) for cells in rows for cell in cells[1:2]):
        return False  # The 013.25 of 1,013.25 is no number by itself.
    # A space also stands within one name, as in "Air pressure" or "Force, N".
    heading = _heading(top, parted)
    titles = dialect.split(heading)
    if dialect.delimiter == " " or ", " in heading:
        return _starts_with_axis_name(titles) or titles in (["I", "Q"], ["re", "im"])
    return len(titles) == parted.width and not units.is_known(titles[-1])


def _starts_with_axis_name(titles: Sequence[str]) -> bool:
    """Tell whether a heading such as "time,counts" shows two columns, even if a row is damaged."""
    if len(titles) != 2:
        return False
    first, second = titles
    if units.seconds(second):  # "Time, ms" is one name with its unit.
        return False
    return names.is_plainly_time(first) or names.stem(first).lower() in ("n", "k", "index")


def _one_column_or_two(lines: Sequence[str], heading: str, one: Dialect, two: Dialect) -> Dialect:
    """Decide what lines such as "1,5" hold, by the number of names above them."""
    if not heading:
        raise _ask_for_decimal(f"{lines[0].strip()!r} may be one number or two")
    titles = two.split(heading)
    if len(titles) != 2:
        return one
    if ", " not in heading or _first_cells_rise(lines, two):
        return two
    # A comma and a space also stand in a title, and between a name and its unit.
    is_name_with_unit = len(titles[0]) > 1 and units.is_known(titles[1])
    shows_decimals = any(re.fullmatch(r"-0,\d+|-?\d+,0\d+", line.strip()) for line in lines)
    return one if is_name_with_unit or shows_decimals else two


def _check_not_thousands(lines: Sequence[str], dialect: Dialect) -> None:
    """Refuse to take commas for decimal marks if every one has three digits after it."""
    numbers = [dialect.without_unit(cell)[0] for line in lines for cell in dialect.split(line)]
    marked = [cell for cell in numbers if "," in cell and dialect.read(cell) is not None]
    if marked and all(_THOUSANDS.fullmatch(cell) for cell in marked):
        raise _ask_for_decimal(f"the comma in {marked[0]!r} may mark decimals or thousands")


def _ask_for_decimal(trouble: str) -> ValueError:
    return ValueError(
        Message(trouble, "; give ", option("decimal", ","), " or ", option("decimal", "."))
    )
