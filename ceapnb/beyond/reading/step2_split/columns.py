"""Turn a table's cells into columns of numbers, each with the unit that its cells state."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ceapnb.beyond.reading.shared import names, settings, units
from ceapnb.beyond.reading.shared.ramps import rises
from ceapnb.beyond.reading.shared.sheet import Column, Setting
from ceapnb.beyond.reading.step2_split.cells import Row, looks_like_data
from ceapnb.beyond.reading.step2_split.dates import elapsed, is_stamp, split_stamps
from ceapnb.beyond.reading.step2_split.dialect import Dialect, Pattern
from ceapnb.common.arrays import Complex, Index
from ceapnb.common.messages import Message, option

_REMARKS = re.compile(r"note|comment|remark|label|annot|marker|event|status|bemerk|komment", re.I)
_FIRST_CELLS = 9  # These tell whether a column holds dates.
_FIRST_ROWS = 100  # These tell whether it holds units.
_MOST_UNITS = 20  # One column has a few multiples of one unit. More are words.
_RARE_CHANGES = 0.1  # A setting such as "100 kHz" changes in fewer rows than this.


class ColumnReader:
    """Reads one column's cells, a stretch at a time."""

    def __init__(self, name: str | None, dialect: Dialect, holds_units: bool = False) -> None:
        self.name = name
        self.cell_units: list[str] = []
        """The unit in each row, if the cells have units after their numbers or hold only units."""
        self._dialect = dialect
        self._holds_units = holds_units
        self._has_units = False
        self._dated = False
        self._parts: list[Complex] = []
        self._fault: str | None = None
        self._number_count = 0
        self._word_count = 0

    def add(self, cells: Sequence[str], lines: Index) -> None:
        """Read the next cells, and note the first that is not a number."""
        if not self._parts:
            self._recognise(cells)
        numbers = cells
        if self._holds_units:
            self.cell_units += cells
        elif self._has_units:
            numbers, cell_units = zip(*map(self._dialect.without_unit, cells), strict=True)
            self.cell_units += cell_units
        values = split_stamps(cells) if self._dated else self._dialect.numbers(numbers)
        self._parts.append(values)

        bad = np.flatnonzero(~np.isfinite(values.reshape(len(cells), -1)).all(axis=1))
        words = sum(bool(cells[i]) and not looks_like_data(cells[i]) for i in bad.tolist())
        self._word_count += words
        self._number_count += sum(map(bool, cells)) - words
        if bad.size and not self._fault:
            self._fault = Message(f"line {lines[bad[0]]}: ", self._trouble_with(cells[bad[0]]))

    def add_numbers(self, values: Complex) -> None:
        """Take the next cells, which are known to be plain numbers."""
        self._parts.append(values)
        self._number_count += len(values)

    def _recognise(self, cells: Sequence[str]) -> None:
        first = cells[:_FIRST_CELLS]
        self._dated = 2 * sum(map(is_stamp, first)) > len(first)
        if self._dialect.cell_units and not self._dated:
            # One stray letter is a damaged cell. Units are in a good share of them.
            some = cells[:: 1 + len(cells) // _FIRST_ROWS]
            with_units = sum(bool(self._dialect.without_unit(cell)[1]) for cell in some)
            self._has_units = with_units > max(1, len(some) / 4)

    def _trouble_with(self, cell: str) -> str:
        if not cell:
            return "a cell is empty"
        expected = "full date or time" if self._dated else "finite number"
        trouble = f"{cell[:40]!r} is not a {expected}"
        if self._dialect.decimal == "." and re.fullmatch(r"[-+]?\d+,\d+", cell):
            return Message(trouble, "; if commas mark decimals, give ", option("decimal", ","))
        return trouble

    def values(self) -> Complex:
        """Return the numbers so far, as written. Dates give NaN."""
        if len(self._parts) > 1:
            self._parts = [np.concatenate(self._parts)]
        values = self._parts[0]
        return np.full(len(values), np.nan) if self._dated else values

    def column(self, lines: Index) -> Column:
        """Return the finished column. `lines` has the line of each of its cells."""
        values = elapsed(np.concatenate(self._parts)) if self._dated else self.values()
        called_remarks = bool(_REMARKS.match(self.name or ""))
        mostly_words = self._word_count >= 2 * self._number_count
        empty = not self._word_count and not self._number_count
        column = Column(
            values,
            self.name,
            self._fault,
            wordy=mostly_words or (called_remarks and bool(self._fault)),
            dated=self._dated,
            filler=empty and not self.name,
        )
        if not self._has_units:
            return column
        column = in_one_unit(column, self.cell_units, lines)
        if called_remarks:
            return replace(column, wordy=True)
        if _is_label(column):
            changes = bool(np.diff(column.values).any())
            return replace(column, wordy=True, seldom_changes=changes and not column.wordy)
        return column


def in_one_unit(column: Column, cell_units: list[str], lines: Index) -> Column:
    """Give a column the unit of its cells. Multiples of one unit, as mV and V, are converted."""
    # A zero needs no unit, and a bad cell has been noted already.
    counts = np.isfinite(column.values) & (column.values != 0)
    rows = np.flatnonzero(counts | np.array([bool(unit) for unit in cell_units]))
    first_rows: dict[str, int] = {}
    for row in rows.tolist():
        first_rows.setdefault(cell_units[row], row)
    if len(first_rows) <= 1:
        return replace(column, unit="".join(first_rows))

    base = units.common_base(first_rows)
    if base is None:
        usual, *others = first_rows
        odd = next((unit for unit in others if units.common_base([usual, unit]) is None), others[0])
        fault = (
            f"line {lines[first_rows[odd]]}: the cell has {_spelt(odd)}, "
            f"and the first of its column has {_spelt(usual)}"
        )
        known = any(map(units.is_known, first_rows))
        return replace(column, fault=column.fault or fault, wordy=column.wordy or not known)
    factors = {unit: units.bases(unit)[base] for unit in first_rows}
    scale = np.array([factors.get(unit, 1.0) for unit in cell_units])
    return replace(column, values=scale * column.values, unit=base)


def _spelt(unit: str) -> str:
    return f"the unit {unit!r}" if unit else "no unit"


def _is_label(column: Column) -> bool:
    """Tell whether a column with units repeats a setting, such as "20 dB" or "100 kHz"."""
    share_of_changes = int(np.count_nonzero(np.diff(column.values))) / len(column.values)
    if len(column.unit) < 3:  # Volts that seldom change may be a square wave.
        return share_of_changes == 0
    return share_of_changes < _RARE_CHANGES


def unit_columns(rows: Sequence[Row], pattern: Pattern, dialect: Dialect) -> set[int]:
    """Return the columns that seem to hold only the unit of the number to their left."""
    words = {}
    for j in range(1, len(pattern)):
        if pattern[j - 1] and not pattern[j]:
            words[j] = {row.cells[j] for row in rows[:_FIRST_ROWS] if j < len(row.cells)}
    found = {j for j in words if sum(map(units.is_known, words[j])) > len(words[j]) / 2}
    # Where spaces part every number from one and the same word, even an unknown word is a unit.
    if found and dialect.delimiter == " " and len(words) == sum(pattern):
        found |= {j for j in words if len(words[j]) == 1}
    return found


def unit_holders(titles: Sequence[str | None], likely: set[int], pattern: Pattern) -> set[int]:
    """Return the columns of words that are named as units, or look like units and have no name."""
    holders = {j for j in likely if not titles[j]}
    for j, title in enumerate(titles):
        holds_numbers = j < len(pattern) and pattern[j]
        if title and not holds_numbers and settings.owner_of(title) is not None:
            holders.add(j)
    return holders


def attach_units(
    columns: list[Column], readers: Sequence[ColumnReader], holders: set[int], lines: Index
) -> list[Setting]:
    """Give each column of units to the column that it belongs to. Return the rest as settings."""
    unattached = []
    for j in sorted(holders):
        stated = set(readers[j].cell_units) - {""}
        if not columns[j].wordy or not 0 < len(stated) <= _MOST_UNITS:
            continue
        cell_units = readers[j].cell_units
        if len(stated) == 1:  # A unit that never changes may be written only once.
            cell_units = list(stated) * len(cell_units)

        k = _owner(columns, j)
        if k is not None:
            with_units = in_one_unit(columns[k], cell_units, lines)
            if _fits(with_units, columns[k], stated):
                columns[k] = with_units
                columns[j] = replace(columns[j], filler=True)
                continue
        if columns[j].name and len(stated) == 1:
            unattached.append(Setting(str(columns[j].name), stated.pop()))
    return unattached


def _owner(columns: Sequence[Column], j: int) -> int | None:
    """Return the column that a column of units is named after, or else the one to its left."""
    named = settings.squeezed(settings.owner_of(columns[j].name or "") or "")
    for k, column in enumerate(columns if named else []):
        if settings.squeezed(column.name or "") == named and not column.wordy:
            return k
    if named in names.TIME_WORDS or j == 0 or not columns[j - 1].is_numeric:
        return None
    return j - 1


def _fits(with_units: Column, without: Column, stated: set[str]) -> bool:
    """Tell whether words are a column's units, and not flags or the units of another column."""
    if all(map(units.seconds, stated)):
        return rises(with_units.values) or names.role(without.name) == "time"
    if with_units.fault != without.fault:  # They are not multiples of one unit.
        return False
    return names.role(without.name) != "time" or not any(map(units.is_known, stated))
