"""Look inside a workbook before the library loads it: for its size, its errors and its units."""

import io
import re
import zipfile
from pathlib import Path
from typing import NamedTuple

from ceapnb.beyond.reading.shared.refusals import check_size
from ceapnb.beyond.reading.step1_open import number_formats

_CELL_BYTES = 32  # The library holds a sheet as a full rectangle, however few cells are filled.
_EXCEL_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")
_OPEN_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(\s[^>]*|/|)>")
_OPEN_REPEAT = re.compile(rb"""-repeated=["'](\d+)""")


class Prepared(NamedTuple):
    """A workbook that is ready for the library.

    Attributes:
        content: its bytes. Those of the binary formats are left as they are.
        errors_show: whether a cell with an error can be told from an empty one.
        loose_units: the units of number formats that may not have been traced to their cells.
    """

    content: io.BytesIO
    errors_show: bool
    loose_units: list[str]


def prepare(path: Path) -> Prepared:
    """Check a workbook's size, and retype the cells of which the library would lose something.

    It would leave an error such as #N/A blank, and drop a unit that a number format shows.
    """
    original = path.read_bytes()
    if not original.startswith(b"PK"):
        return Prepared(io.BytesIO(original), False, list(number_formats.binary_units(original)))
    with zipfile.ZipFile(io.BytesIO(original)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()), "unpacked, it")
        parts = {name: archive.read(name) for name in dict.fromkeys(archive.namelist())}

    styles = number_formats.excel_styles(parts.get("xl/styles.xml", b""))
    open_styles = parts.get("styles.xml", b"") + parts.get("content.xml", b"")
    loose_units = [
        *number_formats.opendocument_units(open_styles),
        *number_formats.binary_units(parts.get("xl/styles.bin", b"")),
    ]
    copy = io.BytesIO()
    cells = 0
    with zipfile.ZipFile(copy, "w") as retyped:
        for name, part in parts.items():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                cells += _excel_cells(part)
                part = re.sub(rb"""\st=["']e["']""", b' t="str"', part)
                part = number_formats.retype_excel(part, styles)
            elif name == "content.xml":
                cells += _open_cells(part)
                part = part.replace(b' office:string-value=""', b"")
                if b"display-factor" not in open_styles:  # Else a unit may be of a scaled number.
                    part = number_formats.retype_opendocument(part)
            check_size(_CELL_BYTES * cells, "its cells")
            retyped.writestr(name, part)
    copy.seek(0)
    return Prepared(copy, cells > 0, loose_units)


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
