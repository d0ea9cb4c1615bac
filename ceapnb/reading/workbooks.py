"""The adapter for spreadsheets. Each sheet becomes rows of text, and is then read as text is."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from ceapnb.reading.cells import tidy
from ceapnb.reading.dialect import Dialect, usual_pattern
from ceapnb.reading.header import Row, settings_in
from ceapnb.reading.meaning import pick
from ceapnb.reading.sheet import Options, Sheet, check_size, damage_reported, library
from ceapnb.reading.table import read_table

_CELL_BYTES = 32  # The library holds a sheet as a full rectangle, however few cells are filled.
_FEWEST_ROWS = 4  # Beside a longer table, fewer rows of numbers than this are a note.
_EXCEL_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_OPEN_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(\s[^>]*|/|)>")


def spreadsheet(path: Path, options: Options) -> Sheet:
    calamine = library("python_calamine", "spreadsheets")
    dialect = Dialect("\t", options.decimal or ".")
    with damage_reported("spreadsheet"):
        content, errors_show = _with_errors_as_text(path)
        book = calamine.load_workbook(content)
        grids = {name: book.get_sheet_by_name(name).to_python(False) for name in book.sheet_names}
    tables = {name: list(_rows(grid, dialect)) for name, grid in grids.items()}
    found = {
        name: usual_pattern(dialect, (row.cells for row in rows)) for name, rows in tables.items()
    }
    longest = max((count for _, count in found.values()), default=0)
    sizes = {
        name: f"({count} rows)"
        for name, (pattern, count) in found.items()
        if count
        and (
            options.variable
            or count == longest
            or count >= _FEWEST_ROWS
            and not _lists_settings(tables[name], pattern)
        )
    }
    chosen = pick("sheet of numbers", sizes, options.variable)
    rows, pattern = tables[chosen], found[chosen][0]
    # A note to the right of the data cannot have pushed a cell out of place, as it can in text.
    notes = {
        line: Row(line, cells[len(pattern) :])
        for line, cells in rows
        if cells[len(pattern) :] and dialect.pattern(cells[: len(pattern) + 1]) == (*pattern, False)
    }
    body = (Row(line, cells[: len(pattern)] if line in notes else cells) for line, cells in rows)
    sheet = read_table(body, pattern, dialect, [], options.time_axis, [f"sheet {chosen!r}"])
    settings = [*sheet.settings, *settings_in(list(notes.values()), dialect)]
    return replace(sheet, settings=settings, blanks_are_safe=errors_show)


def _lists_settings(rows: list[Row], pattern: tuple[bool, ...]) -> bool:
    """Tell whether each row is a lone number with a name of its own in front."""
    keys = [re.sub(r"\d", "", "".join(row.cells[: pattern.index(True)])) for row in rows]
    return sum(pattern) == 1 and 2 * len(set(keys)) > len(keys)


def _with_errors_as_text(path: Path) -> tuple[io.BytesIO, bool]:
    """Check a workbook's size, and retype cells such as #N/A, which the library would leave blank.

    The binary formats allow neither, and come back as they are, with False.
    """
    original = io.BytesIO(path.read_bytes())
    if not original.getvalue().startswith(b"PK"):
        return original, False
    copy, cells = io.BytesIO(), 0
    with zipfile.ZipFile(original) as archive, zipfile.ZipFile(copy, "w") as retyped:
        check_size(sum(member.file_size for member in archive.infolist()), "unpacked, it")
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if name.startswith("xl/worksheets/") and name.endswith(".xml") or name == "content.xml":
                cells += _excel_cells(part) + _open_cells(part)
                part = re.sub(rb"""\st=["']e["']""", b' t="str"', part)
                part = part.replace(b' office:string-value=""', b"")
            retyped.writestr(name, part)
    check_size(_CELL_BYTES * cells, "its cells")
    return io.BytesIO(copy.getvalue()), bool(cells)


def _excel_cells(sheet: bytes) -> int:
    places = _EXCEL_CELL.findall(sheet) or [(b"", b"0")]
    last = max((letters for letters, _ in places), key=lambda letters: (len(letters), letters))
    columns = sum((letter - 64) * 26**k for k, letter in enumerate(last[::-1]))
    return columns * max(int(row) for _, row in places)


def _open_cells(content: bytes) -> int:
    """Count OpenDocument's cells as far as the last that is filled. One tag may stand for many."""
    cells = row = column = rows = columns = 0
    for kind, attributes in _OPEN_TAG.findall(content):
        count = int(next(iter(re.findall(rb"""-repeated=["'](\d+)""", attributes)), 1))
        if not kind:
            cells, row, rows, columns = cells + rows * columns, 0, 0, 0
        row, column = (row + count, 0) if kind == b"-row" else (row, column + count)
        if b"office:" in attributes or b"formula" in attributes:
            rows, columns = row, max(columns, column)
    return cells + rows * columns


def _rows(grid: list[list[Any]], dialect: Dialect) -> Iterator[Row]:
    def text(value: Any) -> str:
        if isinstance(value, timedelta):
            minutes, seconds = divmod(value.total_seconds(), 60)
            return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
        if isinstance(value, float):
            return repr(value).replace(".", dialect.decimal)
        return " ".join(tidy(str(value)).split())

    for line, values in enumerate(grid, 1):
        if cells := "\t".join(map(text, values)).rstrip("\t"):
            yield Row(line, cells.split("\t"))
