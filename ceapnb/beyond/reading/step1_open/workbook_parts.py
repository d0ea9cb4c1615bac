"""Look inside a zipped workbook before the library loads it: for its size, and for its errors."""

import io
import re
import zipfile
from pathlib import Path

from ceapnb.beyond.reading.shared.refusals import check_size

_CELL_BYTES = 32  # The library holds a sheet as a full rectangle, however few cells are filled.
_EXCEL_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_OPEN_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(\s[^>]*|/|)>")
_OPEN_REPEAT = re.compile(rb"""-repeated=["'](\d+)""")


def checked_content(path: Path) -> tuple[io.BytesIO, bool]:
    """Check a workbook's size, and retype cells such as #N/A, which the library would leave blank.

    Also return whether errors now show. The binary formats come back as they are, with False.
    """
    original = path.read_bytes()
    if not original.startswith(b"PK"):
        return io.BytesIO(original), False
    copy = io.BytesIO()
    cells = 0
    with zipfile.ZipFile(io.BytesIO(original)) as archive, zipfile.ZipFile(copy, "w") as retyped:
        check_size(sum(member.file_size for member in archive.infolist()), "unpacked, it")
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                cells += _excel_cells(part)
                part = re.sub(rb"""\st=["']e["']""", b' t="str"', part)
            elif name == "content.xml":
                cells += _open_cells(part)
                part = part.replace(b' office:string-value=""', b"")
            retyped.writestr(name, part)
    check_size(_CELL_BYTES * cells, "its cells")
    copy.seek(0)
    return copy, cells > 0


def _excel_cells(sheet: bytes) -> int:
    """Count the cells of the rectangle that reaches from A1 to the last filled row and column."""
    places = _EXCEL_CELL.findall(sheet)
    if not places:
        return 0
    columns = max(map(_column_number, {letters for letters, _ in places}))
    rows = max(int(row) for _, row in places)
    return rows * columns


def _column_number(letters: bytes) -> int:
    """Return 1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + (letter - ord("A") + 1)
    return number


def _open_cells(content: bytes) -> int:
    """Count OpenDocument's cells as far as the last that is filled. One tag may stand for many."""
    in_earlier_sheets = 0
    row = column = 0
    last_row = last_column = 0
    for kind, attributes in _OPEN_TAG.findall(content):
        repeat = _OPEN_REPEAT.search(attributes)
        count = int(repeat[1]) if repeat else 1
        if kind == b"-row":
            row += count
            column = 0
        elif kind == b"-cell":
            column += count
        else:  # A new sheet begins.
            in_earlier_sheets += last_row * last_column
            row = last_row = last_column = 0
        if b"office:" in attributes or b"formula" in attributes:
            last_row = row
            last_column = max(last_column, column)
    return in_earlier_sheets + last_row * last_column
