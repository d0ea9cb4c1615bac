"""From the values in a sheet's cells to rows of text, with the units that their formats show."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from ceapnb.beyond.reading.shared import units
from ceapnb.beyond.reading.shared.sheet import Column
from ceapnb.beyond.reading.step1_open.number_formats import Quantity, restored
from ceapnb.beyond.reading.step2_split.cells import Row, tidy
from ceapnb.beyond.reading.step2_split.columns import in_one_unit

Grid = list[list[Any]]

_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}  # Excel's two calendars.
_EVE_OF_FALSE_LEAP_DAY = date(1900, 2, 28)  # Excel counts a 29 February 1900, which never was.
_DAY = timedelta(days=1)
_OPEN_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")  # As in an .ods file.


def grid_of(values: Grid, time_axis: int | None) -> Grid:
    """Put right what the library returns: restore the units, and the hours beyond 24."""
    grid = [list(map(_typed, row)) for row in values]
    if time_axis == 1:
        return [list(_as_durations(row)) for row in grid]
    columns = map(_as_durations, zip(*grid, strict=True))
    return [list(row) for row in zip(*columns, strict=True)]


def _typed(value: Any) -> Any:
    """Return a number with a unit, or a long duration, in place of the text that it came as."""
    parts = _OPEN_DURATION.fullmatch(value) if isinstance(value, str) else None
    if parts is None:
        return restored(value)
    hours, minutes, seconds = map(float, parts.groups())
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _as_durations(cells: Sequence[Any]) -> Sequence[Any]:
    """Mend clock times that pass 24 hours, and then come as the first dates of Excel's calendar."""
    if not any(isinstance(cell, time) for cell in cells):
        return cells
    year = next((cell.year for cell in cells if isinstance(cell, date)), 0)
    if year not in _DAY_ZERO:
        return cells

    mended = []
    durations: list[timedelta] = []
    for cell in cells:
        if isinstance(cell, time | date):
            cell = _closest(_meanings_of(cell, year), durations[-2:])
            durations.append(cell)
        mended.append(cell)
    return mended


def _meanings_of(cell: time | date, year: int) -> list[timedelta]:
    """Return the durations that the library may give as this cell. Two cells have a second one."""
    if isinstance(cell, time):
        duration = datetime.combine(date.min, cell) - datetime.min
        return [duration] if duration else [duration, _DAY]  # 23:59:59.9999 is rounded to 0:00.
    moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    duration = moment - _DAY_ZERO[year]
    if year == 1904 or moment.date() < _EVE_OF_FALSE_LEAP_DAY:
        return [duration]
    if moment.date() == _EVE_OF_FALSE_LEAP_DAY:  # The false day comes as a second 28 February.
        return [duration, duration + _DAY]
    return [duration + _DAY]


def _closest(meanings: list[timedelta], last_two: list[timedelta]) -> timedelta:
    """Return the meaning that best carries on from the durations before it."""
    if not last_two:
        return meanings[0]
    expected = 2 * last_two[-1] - last_two[0]
    return min(meanings, key=lambda duration: abs(duration - expected))


def rows_of(grid: Grid, decimal: str) -> list[Row]:
    """Return the rows that hold something. Numbers come without the units of their formats."""
    rows = []
    for line, values in enumerate(grid, 1):
        cells = [_as_text(value, decimal) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    return rows


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, Quantity):
        value = value.number
    if isinstance(value, float):
        return repr(value).replace(".", decimal)
    if isinstance(value, timedelta):
        minutes, second = divmod(value.total_seconds(), 60)
        hours, minute = divmod(minutes, 60)
        return f"{hours:.0f}:{minute:02.0f}:{second:09.6f}"
    return " ".join(tidy(str(value)).split())


def as_settings(row: Row, grid: Grid, decimal: str, samples: Sequence[bool] = ()) -> Row:
    """Write out the units of time and rate in a row, apart from the cells that are `samples`."""
    cells = list(row.cells)
    for j, value in enumerate(grid[row.line - 1]):
        is_sample = j < len(samples) and samples[j]
        if isinstance(value, Quantity) and not is_sample and _is_of_time_or_rate(value.unit):
            cells[j] = f"{_as_text(value.scale * value.number, decimal)} {value.unit}"
    return Row(row.line, cells)


def _is_of_time_or_rate(unit: str) -> bool:
    return bool(units.seconds(unit) or units.hertz(unit))


def with_unit(column: Column, cells: Sequence[Any], lines: Sequence[int]) -> Column:
    """Give a column the unit that the formats of its cells show, as if it were typed in them."""
    shown = [_unit_of_number(cell) for cell in cells]
    stated = set(shown) - {""}
    if not stated or column.unit or not column.is_numeric:
        return column
    are_known = all(map(units.is_known, stated))
    if len(stated) > 1:
        return in_one_unit(column, shown, np.array(lines)) if are_known else column
    if not are_known and column.stated_unit:  # A stray word must not overrule the heading.
        return column
    return replace(column, unit=stated.pop())


def _unit_of_number(cell: Any) -> str:
    """Return the unit of the number that a cell holds, such as "0.001 s" if it is scaled."""
    if not isinstance(cell, Quantity):
        return ""
    return cell.unit if cell.scale == 1 else f"{cell.scale:g} {cell.unit}"
