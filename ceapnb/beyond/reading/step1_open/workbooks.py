"""The adapter for spreadsheets. Each sheet becomes rows of text, and is then read as text is."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ceapnb.beyond.reading.shared import names
from ceapnb.beyond.reading.shared.advice import ask_for_dt
from ceapnb.beyond.reading.shared.ramps import is_ramp
from ceapnb.beyond.reading.shared.refusals import damage_reported, library
from ceapnb.beyond.reading.shared.sheet import Column, Options, Setting, Sheet
from ceapnb.beyond.reading.shared.stated_steps import stated_steps, states_step
from ceapnb.beyond.reading.shared.units import hertz, seconds
from ceapnb.beyond.reading.step1_open import workbook_cells
from ceapnb.beyond.reading.step1_open.workbook_cells import Grid
from ceapnb.beyond.reading.step1_open.workbook_parts import prepare
from ceapnb.beyond.reading.step2_split.cells import Row
from ceapnb.beyond.reading.step2_split.choice import (
    SUBSTANTIAL,
    Candidate,
    choose,
    is_called_settings,
)
from ceapnb.beyond.reading.step2_split.dialect import Dialect, usual_pattern
from ceapnb.beyond.reading.step2_split.header import first_data_row, settings_in
from ceapnb.beyond.reading.step2_split.table import read_table

_FIRST_ROWS = 300  # These show whether a sheet has a time axis, and hold any settings.


class _Worksheet:
    """One sheet's rows, and the pattern of numbers that most of them have."""

    def __init__(self, name: str, grid: Grid, hidden: bool, decimal: str) -> None:
        self.name = name
        self.hidden = hidden
        self.grid = grid
        self.rows = workbook_cells.rows_of(grid, decimal)
        spread = self.rows[:: 1 + len(self.rows) // _FIRST_ROWS]
        self.dialect = Dialect("\t", decimal).with_units_of([row.cells for row in spread])
        self.pattern, self.count = usual_pattern(self.dialect, (row.cells for row in self.rows))

    def read(self, time_axis: int | None, most_rows: int | None = None) -> Sheet:
        rows = self.rows[:most_rows]
        first = first_data_row(
            [self._split_off_note(row) for row in rows], self.pattern, self.dialect
        )
        body = self.as_settings(rows[first:], samples=self.pattern)
        rows = [self._split_off_note(row) for row in self.as_settings(rows[:first]) + body]
        sheet = read_table(rows, [], self.pattern, self.dialect, [], time_axis)
        notes = [Row(row.line, list(row.note)) for row in rows if row.note]
        return replace(
            sheet,
            columns=self._with_units(sheet, rows),
            settings=[*sheet.settings, *settings_in(notes, self.dialect)],
        )

    def as_settings(self, rows: Sequence[Row], samples: Sequence[bool] = ()) -> list[Row]:
        """Return rows in which a setting has the unit that its number format shows."""
        decimal = self.dialect.decimal
        return [workbook_cells.as_settings(row, self.grid, decimal, samples) for row in rows]

    def _with_units(self, sheet: Sheet, rows: Sequence[Row]) -> list[Column]:
        """Return the columns, each with the unit that the number formats of its cells show."""
        columns = []
        for j, column in enumerate(sheet.columns):
            if (
                sheet.lines is None
            ):  # The last rows are the records, and each may begin with a name.
                row = rows[j - len(sheet.columns)]
                cells = self.grid[row.line - 1][len(row.cells) - sheet.length : len(row.cells)]
                lines = [row.line] * sheet.length
            else:
                lines = sheet.lines.tolist()
                cells = [self.grid[line - 1][j] for line in lines]
            columns.append(workbook_cells.with_unit(column, cells, lines))
        return columns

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
        prepared = prepare(path)
        book = calamine.load_workbook(prepared.content)
        grids = {}
        for name in book.sheet_names:
            values = book.get_sheet_by_name(name).to_python(False)
            grids[name] = workbook_cells.grid_of(values, options.time_axis)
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
        blanks_are_safe=prepared.errors_show,
        step_doubts=_doubt_loose_units(prepared.loose_units, sheet.columns, settings),
        row_doubts=sheet.row_doubts or _doubt_blank_row(sheet),
    )


def _doubt_loose_units(
    loose_units: Sequence[str], columns: Sequence[Column], settings: Sequence[Setting]
) -> list[str]:
    """Doubt a step that has no unit, if a number format somewhere in the workbook shows one."""
    stamps_have_unit = any(column.dated or seconds(column.stated_unit) for column in columns)
    step_has_unit = any(step.seconds and not step.assumed for step in stated_steps(settings))
    if stamps_have_unit or step_has_unit:
        return []
    for unit in loose_units:
        size = seconds(unit) or hertz(unit)
        if size not in (None, 1):
            trouble = (
                f"a number format shows the unit {unit!r}, which is not applied, as the reader "
                "cannot tell which cells have it unless the workbook is saved as .xlsx"
            )
            return [ask_for_dt(trouble)]
    return []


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
    found = settings_in(worksheet.as_settings(worksheet.rows[:_FIRST_ROWS]), worksheet.dialect)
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
