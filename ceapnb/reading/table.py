"""From rows of cells, out of a text file or a spreadsheet, to named columns and settings."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.reading.cells import looks_like_data
from ceapnb.reading.dialect import Dialect
from ceapnb.reading.header import Row, captioned_settings, column_names, first_data_row, settings_in
from ceapnb.reading.sheet import Column, Sheet, option
from ceapnb.reading.stamps import elapsed, is_stamp, split_stamps

_CHUNK = 2**14  # Rows held as text at one time.
_REMARKS = re.compile(r"note|comment|remark|label|annot|marker|event|status|bemerk|komment", re.I)


def read_table(
    rows: Iterator[Row],
    pattern: tuple[bool, ...],
    dialect: Dialect,
    comments: Sequence[Row],
    time_axis: int | None,
    notes: list[str],
) -> Sheet:
    """Read rows that mostly have numbers where `pattern` says. Time runs down unless told not."""
    top = list(islice(rows, _CHUNK))
    captioned = captioned_settings(top, comments)
    top = top[len(captioned) :]
    first, width = first_data_row(top, pattern, dialect), len(pattern)
    above, body = top[:first], top[first:]
    comments = [row for row in comments if row.line < body[0].line]
    settings = captioned + settings_in([*comments, *above], dialect)
    if time_axis == 1 or (time_axis is None and len(body) == 1 and width > 2):
        columns = [_along(row, width, dialect) for row in chain(body, rows)]
        return Sheet(columns, [*notes, "time along each row"], settings)

    header = column_names(above, comments, width, dialect)
    if time_axis is None and sum(pattern) > len(body) and header is None:
        raise ValueError(
            f"there are {len(body)} rows and {width} columns; give {option('time_axis', 1)} "
            f"if each row is a record, or {option('time_axis', 0)} if each column is"
        )
    margin = pattern.index(True)  # Some instruments write their settings beside the first rows.
    beside = [Row(row.line, row.cells[:margin]) for row in body[:100] if margin > 1]
    aside = margin if beside and not any(body[-1].cells[:margin]) else 0
    readers = [_Reader(name, dialect, j < aside) for j, name in enumerate(header or [None] * width)]
    notes, lines = [*notes, f"data from line {body[0].line}"], []
    while body:
        _check_widths(body, 0 if header else width, len(readers))
        lines.append(np.array([row.line for row in body]))
        cells = zip_longest(*(row.cells for row in body), [""] * len(readers), fillvalue="")
        for reader, column in zip(readers, cells, strict=True):
            reader.add(column[:-1], lines[-1])
        body = list(islice(rows, _CHUNK))
    columns = [reader.column() for reader in readers]
    settings += settings_in(beside, dialect) if aside else []
    return Sheet(columns, notes, settings, lines=np.concatenate(lines))


def _along(row: Row, width: int, dialect: Dialect) -> Column:
    _check_widths([row], width, width)
    named = not (dialect.is_number(row.cells[0]) or looks_like_data(row.cells[0]))
    reader = _Reader(row.cells[0] if named else None, dialect)
    reader.add(row.cells[named:], np.full(width, row.line))
    return reader.column()


def _check_widths(rows: Sequence[Row], least: int, most: int) -> None:
    for line, cells in rows:
        if not least <= len(cells) <= most:
            shown = " ".join(cells)
            shown = shown if len(shown) < 50 else shown[:47] + "..."
            raise ValueError(f"line {line}: expected {most} cells, found {len(cells)}: {shown!r}")


class _Reader:
    """Turns one column's cells into numbers, a stretch at a time."""

    def __init__(self, name: str | None, dialect: Dialect, aside: bool = False) -> None:
        self._name, self._dialect, self._aside = name, dialect, aside
        self._parts: list[Complex] = []
        self._fault: str | None = None
        self._dated, self._numbers, self._words = False, 0, 0

    def add(self, cells: Sequence[str], lines: Sequence[int] | Complex) -> None:
        if not self._parts:
            self._dated = 2 * sum(map(is_stamp, cells[:9])) > len(cells[:9])
        values = split_stamps(cells) if self._dated else self._dialect.numbers(cells)
        self._parts.append(values)
        bad = np.flatnonzero(~np.isfinite(values.reshape(len(cells), -1)).all(axis=1))
        words = sum(bool(cells[i]) and not looks_like_data(cells[i]) for i in bad.tolist())
        self._words += words
        self._numbers += sum(map(bool, cells)) - words
        if bad.size and not self._fault:
            cell, kind = cells[bad[0]], "full date or time" if self._dated else "finite number"
            trouble = f"{cell[:40]!r} is not a {kind}" if cell else "a cell is empty"
            self._fault = f"line {lines[bad[0]]}: {trouble}"

    def column(self) -> Column:
        values = np.concatenate(self._parts)
        titled = bool(self._fault and _REMARKS.match(self._name or ""))
        wordy = self._aside or titled or self._words >= 2 * self._numbers
        return Column(
            elapsed(values) if self._dated else values, self._name, self._fault, wordy, self._dated
        )
