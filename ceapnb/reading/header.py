"""What stands above the data in a text file: titles, column names and units."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ceapnb.reading import names
from ceapnb.reading.cells import looks_like_data
from ceapnb.reading.dialect import Dialect


class Row(NamedTuple):
    line: int
    cells: list[str]


def first_data_row(rows: Sequence[Row], pattern: tuple[bool, ...], dialect: Dialect) -> int:
    """Find where the data start. A damaged first row is data too, and must not pass as a title."""

    def meant_as_data(cells: list[str]) -> bool:
        if len(pattern) == 1 and len(cells) <= 1:
            text = "".join(cells)
            word_and_number = re.fullmatch(r"[^\W\d]+ [-+]?\d+[.,]\d\S*", text)
            return bool(dialect.read(text) is not None or looks_like_data(text) or word_and_number)
        if not cells or names.role(cells[0]) or _is_unit(cells[0]):
            return False
        wanted = [cell for cell, numeric in zip(cells, pattern, strict=False) if numeric and cell]
        likely = [dialect.read(cell) is not None or looks_like_data(cell) for cell in wanted]
        if len(cells) == len(pattern) or (len(cells) > len(pattern) and dialect.delimiter != " "):
            return any(likely) and 2 * sum(likely) >= len(likely)
        return len(cells) < len(pattern) and likely[:1] == [True]

    first = next(i for i, row in enumerate(rows) if dialect.pattern(row.cells) == pattern)
    while first and meant_as_data(rows[first - 1].cells):
        first -= 1
    return first


def column_names(
    above: Sequence[Row], remarks: Sequence[Row], width: int, dialect: Dialect
) -> list[str] | None:
    """Return the names: from the last rows above the data, or else from a comment."""
    last = above[-1].cells if above else []
    before = above[-2].cells if len(above) > 1 else []
    if len(before) == width and any(map(names.role, before)) and any(map(_is_unit, last)):
        units = [*last, *[""] * width]
        return [f"{name} ({unit})" for name, unit in zip(before, units, strict=False)]
    # A header is wider than the data if its last columns are mostly empty.
    if len(last) == width or (len(last) > width and dialect.delimiter != " " and _telling(last)):
        return last
    fitting = (row.cells for row in reversed(remarks) if len(row.cells) == width)
    return next(filter(_telling, fitting), None)


def _telling(cells: list[str]) -> bool:
    """Tell whether cells read as column names, and not as the words of a sentence."""
    roles = [names.role(cell) for cell in cells if len(cell.split()) <= 3]
    repeats = len(cells) > 1 and names.are_repeats(cells)
    return repeats or "im" in roles or roles[:1] == ["time"]


def _is_unit(cell: str) -> bool:
    return len(set(names.words(cell))) == 1 and names.time_unit(cell) is not None
