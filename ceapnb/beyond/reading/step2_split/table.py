"""From rows of cells, out of a text file or a spreadsheet, to named columns and settings."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from ceapnb.beyond.reading.shared.sheet import Column, Setting, Sheet
from ceapnb.beyond.reading.step2_split import footer, header
from ceapnb.beyond.reading.step2_split.cells import Row, looks_like_data
from ceapnb.beyond.reading.step2_split.columns import (
    ColumnReader,
    attach_units,
    unit_columns,
    unit_holders,
)
from ceapnb.beyond.reading.step2_split.dialect import Dialect, Pattern
from ceapnb.common.arrays import Index, Real
from ceapnb.common.messages import Message, option

TOP_ROWS = 2**14  # Enough to hold any header, and to judge the columns by.
_ROWS_BESIDE = 100  # Settings that stand beside the data end within so many rows.
_LONGEST_QUOTE = 50


class Numbers(NamedTuple):
    """Rows that have been read already, as each cell is a plain number, and their lines."""

    lines: Index
    values: Real


Block = list[Row] | Numbers
"""A stretch of a table. A long file comes in many, so that its cells are never all held as text."""


def read_table(
    top: list[Row],
    rest: Iterable[Block],
    pattern: Pattern,
    dialect: Dialect,
    comments: Sequence[Row],
    time_axis: int | None,
) -> Sheet:
    """Read rows that mostly have numbers where `pattern` says. Time runs down unless told not.

    `top` has the header and at least `TOP_ROWS` rows, or else the whole table.
    """
    captioned, taken = header.captioned_settings(top, comments, dialect)
    top = top[taken:]
    first = header.first_data_row(top, pattern, dialect)
    above = top[:first]
    body = top[first:]
    comments = [row for row in comments if row.line < body[0].line]
    settings = captioned + header.settings_in([*comments, *above], dialect)

    width = len(pattern)
    likely_units = unit_columns(body, pattern, dialect)
    is_one_long_row = len(body) == 1 and width > 2
    if time_axis == 1 or (time_axis is None and is_one_long_row):
        columns = list(_records_along_rows(chain([body], rest), width, dialect))
        return Sheet(columns, ["time along each row"], settings)

    titles = header.column_names(above, comments, width, dialect, likely_units)
    if time_axis is None and titles is None and sum(pattern) > len(body):
        raise ValueError(
            Message(
                f"there are {len(body)} rows and {width} columns; give ",
                option("time_axis", 1),
                " if each row is a record, or ",
                option("time_axis", 0),
                " if each column is",
            )
        )
    table = _Table(titles, pattern, dialect, likely_units)
    sheet = table.read(body, rest)
    sheet = replace(sheet, settings=[*settings, *sheet.settings])
    return _with_margin_as_settings(sheet, body, pattern, dialect)


class _Table:
    """Reads the body of a table whose time runs down the rows."""

    def __init__(
        self, titles: list[str] | None, pattern: Pattern, dialect: Dialect, likely_units: set[int]
    ) -> None:
        self._pattern = pattern
        self._dialect = dialect
        # Under names, a short row has empty cells. Without them, one cannot tell which it lacks.
        self._fewest_cells = 0 if titles else len(pattern)
        named: Sequence[str | None] = titles or [None] * len(pattern)
        self._holders = unit_holders(named, likely_units, pattern)
        self._readers = [
            ColumnReader(name, dialect, holds_units=j in self._holders)
            for j, name in enumerate(named)
        ]
        self._lines: list[Index] = []

    def read(self, body: list[Row], rest: Iterable[Block]) -> Sheet:
        last: Block = body
        for block in rest:
            self._add(last)
            last = block
        below = self._add_up_to_footer(last)

        lines = np.concatenate(self._lines)
        columns = [reader.column(lines) for reader in self._readers]
        settings = attach_units(columns, self._readers, self._holders, lines)
        notes = [f"data from line {body[0].line}"]
        if below.note:
            notes.append(below.note)
        row_doubts = [below.doubt] if below.doubt else []
        return Sheet(columns, notes, settings, lines, row_doubts=row_doubts)

    def _add_up_to_footer(self, last: Block) -> footer.Footer:
        if isinstance(last, Numbers):
            self._add(last)
            return footer.Footer()
        cut = len(last) - footer.rows_to_hold_back(len(last))
        self._add(last[:cut])
        tail = last[cut:]
        so_far = [reader.values() for reader in self._readers[: len(self._pattern)]]
        found = footer.find(so_far, np.concatenate(self._lines), tail, self._pattern, self._dialect)
        self._add(tail[: len(tail) - found.rows])
        return found

    def _add(self, block: Block) -> None:
        if isinstance(block, Numbers):
            lines = block.lines
            for reader, values in zip(self._readers, block.values.T, strict=False):
                reader.add_numbers(values)
            for reader in self._readers[block.values.shape[1] :]:
                reader.add([""] * len(lines), lines)
        elif block:
            _check_widths(block, self._fewest_cells, len(self._readers))
            lines = np.array([row.line for row in block])
            filled = list(zip_longest(*(row.cells for row in block), fillvalue=""))
            for reader, cells in zip_longest(self._readers, filled):
                reader.add(cells or [""] * len(block), lines)
        else:
            return
        self._lines.append(lines)


def _with_margin_as_settings(
    sheet: Sheet, body: list[Row], pattern: Pattern, dialect: Dialect
) -> Sheet:
    """Some instruments write their settings to the left of the first rows of data."""
    margin = pattern.index(True)
    ends_above_last_row = not any(footer.last_sample_row(body).cells[:margin])
    if margin < 2 or not ends_above_last_row:  # A setting needs a cell for its name and its value.
        return sheet
    beside = [Row(row.line, row.cells[:margin]) for row in body[:_ROWS_BESIDE]]
    settings: list[Setting] = [*sheet.settings, *header.settings_in(beside, dialect)]
    columns = [replace(column, wordy=True) for column in sheet.columns[:margin]]
    return replace(sheet, columns=[*columns, *sheet.columns[margin:]], settings=settings)


def _records_along_rows(blocks: Iterable[Block], width: int, dialect: Dialect) -> Iterator[Column]:
    """Yield each row as a column. A word at its start is its name."""
    for block in blocks:
        if isinstance(block, Numbers):
            yield from map(Column, block.values)
            continue
        _check_widths(block, width, width)
        for row in block:
            name, *cells = row.cells
            if dialect.is_number(name) or looks_like_data(name):
                reader = ColumnReader(None, dialect)
                cells = row.cells
            else:
                reader = ColumnReader(name, dialect)
            lines = np.full(len(cells), row.line)
            reader.add(cells, lines)
            yield reader.column(lines)


def _check_widths(rows: Sequence[Row], least: int, most: int) -> None:
    for line, cells, _ in rows:
        if least <= len(cells) <= most:
            continue
        shown = " ".join(cells[:_LONGEST_QUOTE])
        if len(shown) >= _LONGEST_QUOTE:
            shown = shown[: _LONGEST_QUOTE - 3] + "..."
        raise ValueError(f"line {line}: expected {most} cells, found {len(cells)}: {shown!r}")
