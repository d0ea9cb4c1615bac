"""The adapter for spreadsheets. Each sheet becomes rows of text, and is then read as text is."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ceapnb.beyond.reading.shared import names
from ceapnb.beyond.reading.shared.ramps import is_ramp
from ceapnb.beyond.reading.shared.refusals import damage_reported, library
from ceapnb.beyond.reading.shared.sheet import Column, Options, Setting, Sheet
from ceapnb.beyond.reading.shared.stated_steps import states_step
from ceapnb.beyond.reading.shared.units import seconds
from ceapnb.beyond.reading.step1_open.workbook_parts import checked_content
from ceapnb.beyond.reading.step2_split.cells import Row, tidy
from ceapnb.beyond.reading.step2_split.choice import (
    SUBSTANTIAL,
    Candidate,
    choose,
    is_called_settings,
)
from ceapnb.beyond.reading.step2_split.dialect import Dialect, usual_pattern
from ceapnb.beyond.reading.step2_split.header import settings_in
from ceapnb.beyond.reading.step2_split.table import read_table

_FIRST_ROWS = 300  # These show whether a sheet has a time axis, and hold any settings.


class _Worksheet:
    """One sheet's rows, and the pattern of numbers that most of them have."""

    def __init__(self, name: str, grid: list[list[Any]], hidden: bool, decimal: str) -> None:
        self.name = name
        self.hidden = hidden
        self.rows = _rows(grid, decimal)
        spread = self.rows[:: 1 + len(self.rows) // _FIRST_ROWS]
        self.dialect = Dialect("\t", decimal).with_units_of([row.cells for row in spread])
        self.pattern, self.count = usual_pattern(self.dialect, (row.cells for row in self.rows))

    def read(self, time_axis: int | None, most_rows: int | None = None) -> Sheet:
        rows = [self._split_off_note(row) for row in self.rows[:most_rows]]
        sheet = read_table(rows, [], self.pattern, self.dialect, [], time_axis)
        notes = [Row(row.line, list(row.note)) for row in rows if row.note]
        return replace(sheet, settings=[*sheet.settings, *settings_in(notes, self.dialect)])

    def _split_off_note(self, row: Row) -> Row:
        """A note to the right of the data cannot have pushed a cell out of place, as in text."""
        width = len(self.pattern)
        if len(row.cells) <= width:
            return row
        if self.dialect.pattern(row.cells[: width + 1]) != (*self.pattern, False):
            return row
        return Row(row.line, row.cells[:width], tuple(row.cells[width:]))

    def lists_settings(self) -> bool:
        """Tell whether each row is a lone number with a name of its own in front."""
        if sum(self.pattern) != 1:
            return False
        margin = self.pattern.index(True)
        keys = {re.sub(r"\d", "", "".join(row.cells[:margin])) for row in self.rows}
        return margin > 0 and 2 * len(keys) > len(self.rows)

    def as_candidate(self, compared: bool) -> Candidate:
        """Describe the sheet. Its first rows are read only if it is to be `compared`."""
        candidate = Candidate(self.name, f"({self.count} rows)", self.count, hidden=self.hidden)
        if not compared:
            return candidate
        candidate = replace(candidate, lists_settings=self.lists_settings())
        try:
            top = self.read(time_axis=0, most_rows=_FIRST_ROWS)
        except ValueError:
            return candidate
        return replace(
            candidate,
            has_stamps=_has_time_axis(top.columns),
            has_step=states_step(top.settings),
            labelled=any(column.wordy and not column.filler for column in top.columns),
        )


def spreadsheet(path: Path, options: Options) -> Sheet:
    """Read the one sheet that holds the signal, or the one that `variable` names."""
    calamine = library("python_calamine", "spreadsheets")
    with damage_reported("spreadsheet"):
        content, errors_show = checked_content(path)
        book = calamine.load_workbook(content)
        grids = {name: book.get_sheet_by_name(name).to_python(False) for name in book.sheet_names}
        visible = calamine.SheetVisibleEnum.Visible
        hidden = {about.name for about in book.sheets_metadata if about.visible != visible}
    worksheets = {
        name: _Worksheet(name, grid, name in hidden, options.decimal or ".")
        for name, grid in grids.items()
    }

    with_numbers = [worksheet for worksheet in worksheets.values() if worksheet.count]
    compared = len(with_numbers) > 1 and options.variable is None
    candidates = [worksheet.as_candidate(compared) for worksheet in with_numbers]
    choice = choose("sheet of numbers", candidates, options.variable)
    sheet = worksheets.pop(choice.key).read(options.time_axis)

    settings = list(sheet.settings)
    for other in worksheets.values():
        settings += _settings_for_others(other)
    return replace(
        sheet,
        notes=[f"sheet {choice.key!r}", *choice.notes, *sheet.notes],
        settings=settings,
        doubts=choice.doubts,
        blanks_are_safe=errors_show,
        row_doubts=sheet.row_doubts or _doubt_blank_row(sheet),
    )


def _doubt_blank_row(sheet: Sheet) -> list[str]:
    """In a sheet, a sample that was deleted or never entered leaves only a blank row."""
    if sheet.lines is None or len(sheet.lines) < 2:
        return []
    gaps = np.diff(sheet.lines)
    before_blank = np.flatnonzero(gaps > gaps.min())
    if not before_blank.size:
        return []
    return [
        f"the blank row after {sheet.place(before_blank[0])} is passed over; if a sample is "
        "missing there, the later ones are out of step, and if not, delete the row"
    ]


def _settings_for_others(worksheet: _Worksheet) -> list[Setting]:
    """Return a sheet's settings, unless it has a table of its own that they belong to."""
    has_table = worksheet.count >= SUBSTANTIAL and not worksheet.lists_settings()
    if has_table or _has_heading_of_time(worksheet.rows):
        return []
    found = settings_in(worksheet.rows[:_FIRST_ROWS], worksheet.dialect)
    stray_from = "" if is_called_settings(worksheet.name) else worksheet.name
    return [replace(setting, distance=1, stray_from=stray_from) for setting in found]


def _has_heading_of_time(rows: Sequence[Row]) -> bool:
    """Tell whether a row of names has one such as "Time (ms)", which is about that sheet only."""
    for row in rows[:_FIRST_ROWS]:
        has_digits = any(re.match(r"[-+]?\d", cell) for cell in row.cells)
        if not has_digits and any(map(names.is_plainly_time, row.cells[:SUBSTANTIAL])):
            return True
    return False


def _has_time_axis(columns: Sequence[Column]) -> bool:
    """Tell whether a table has a column of even times, and something beside it."""
    numeric = [column for column in columns if not column.wordy]
    if len(numeric) < 2:
        return False
    for column in numeric:
        says_time = column.dated or names.role(column.name) == "time" or seconds(column.stated_unit)
        unnamed_first = column is numeric[0] and not column.name
        could_be = says_time or (unnamed_first and len(column.values) >= SUBSTANTIAL)
        if could_be and is_ramp(column.values):
            return True
    return False


def _rows(grid: list[list[Any]], decimal: str) -> list[Row]:
    rows = []
    for line, values in enumerate(grid, 1):
        cells = [_as_text(value, decimal) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells))
    return rows


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).replace(".", decimal)
    if isinstance(value, timedelta):
        minutes, second = divmod(value.total_seconds(), 60)
        hours, minute = divmod(minutes, 60)
        return f"{hours:.0f}:{minute:02.0f}:{second:09.6f}"
    return " ".join(tidy(str(value)).split())
