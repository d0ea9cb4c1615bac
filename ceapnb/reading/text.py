"""Text files: from bytes to named series."""

import codecs
import re
from collections.abc import Sequence

import numpy as np

from ceapnb.reading.cells import looks_like_data, tidy
from ceapnb.reading.dialect import Dialect, detect, usual_pattern
from ceapnb.reading.header import Row, column_names, first_data_row
from ceapnb.reading.sheet import Series, Sheet, option

# A spreadsheet's #N/A or #DIV/0! is a bad cell, not a comment.
_COMMENT = re.compile(
    r"""^\s*["']?(?:[%!]|//)|\s(?:%\s|//)|(?:^\s*["'])?"""
    r"#(?!N/A|NV\b|DIV/0|(?:VALUE|WERT|NUM|REF|NULL)!|NAME\?|INF|IND|QNAN)"
)
_SAMPLED_CHARACTERS = 100_000


def decode(raw: bytes) -> str:
    """Decode by the byte-order mark or the pattern of zero bytes, else as UTF-8 or Windows-1252.

    Digits are the same in every code page, so a wrong guess can only garble a name.
    """
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32", "replace")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > min(len(raw), 2000) / 4:
        return raw.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def read_text(raw: bytes, decimal: str | None, time_axis: int | None) -> Sheet:
    """Parse a text file. Time runs down its rows unless `time_axis` is 1."""
    text = tidy(decode(raw)).rstrip("\0")
    if "\0" in text:
        raise ValueError("this is not text, .npy, .npz or .mat; export it as one of those")
    content, comments = {}, {}
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        if mark := _COMMENT.search(line):
            line, comments[number] = line[: mark.start()], line[mark.end() :].lstrip("#% ")
        if line.strip(' \t,;|"') or line == '""':  # That is how CSV writes a lone empty cell.
            content[number] = line
    if not content:
        raise ValueError("the file is empty: it holds no samples")

    lines = list(content.values())
    sample = lines[:: max(1, len(lines) // 200, len(text) // _SAMPLED_CHARACTERS)]
    dialect = detect(sample, decimal)
    pattern = usual_pattern(dialect, sample)[0]
    rows = [Row(number, dialect.split(line)) for number, line in content.items()]
    first = first_data_row(rows, pattern, dialect)
    above, rows = rows[:first], rows[first:]
    notes = [f"text with {dialect}" if len(pattern) > 1 or dialect.decimal == "," else "text"]
    if time_axis == 1 or (time_axis is None and len(rows) == 1 and len(pattern) > 2):
        return Sheet(_across(rows, len(pattern), dialect), [*notes, "time along each row"])

    remarks = [Row(k, dialect.split(line)) for k, line in comments.items() if k < rows[0].line]
    header = column_names(above, remarks, len(pattern), dialect)
    if time_axis is None and len(pattern) > len(rows) and header is None:
        raise ValueError(
            f"there are {len(rows)} rows and {len(pattern)} columns; give {option('time_axis', 1)} "
            f"if each row is a record, or {option('time_axis', 0)} if each column is"
        )
    notes.append(f"data from line {rows[0].line}")
    return Sheet(_down(rows, header, len(pattern), dialect), notes, [row.line for row in rows])


def _down(
    rows: Sequence[Row], header: list[str] | None, width: int, dialect: Dialect
) -> list[Series]:
    _check_widths(rows, 0 if header else width, len(header) if header else width)
    places = [f"line {row.line}" for row in rows]
    series = []
    for j, name in enumerate(header or [None] * width):
        cells = [row.cells[j] if j < len(row.cells) else "" for row in rows]
        if name or any(cells):
            series.append(_series(cells, places, name, dialect))
    return series


def _across(rows: Sequence[Row], width: int, dialect: Dialect) -> list[Series]:
    _check_widths(rows, width, width)
    series = []
    for line, cells in rows:
        name = None if dialect.read(cells[0]) is not None or looks_like_data(cells[0]) else cells[0]
        cells = cells[name is not None :]
        series.append(_series(cells, [f"line {line}"] * len(cells), name, dialect))
    return series


def _check_widths(rows: Sequence[Row], least: int, most: int) -> None:
    for line, cells in rows:
        if not least <= len(cells) <= most:
            shown = " ".join(cells)
            shown = shown if len(shown) < 50 else shown[:47] + "..."
            raise ValueError(f"line {line}: expected {most} cells, found {len(cells)}: {shown!r}")


def _series(
    cells: Sequence[str], places: Sequence[str], name: str | None, dialect: Dialect
) -> Series:
    read = dialect.read
    values = np.array([np.nan if (value := read(cell)) is None else value for cell in cells])
    bad = np.flatnonzero(~np.isfinite(values))
    if not bad.size:
        return Series(values, name)
    cell = cells[bad[0]]
    trouble = f"{cell[:40]!r} is not a finite number" if cell else "a cell is empty"
    wordy = len(bad) == len(cells) and not any(looks_like_data(cell) for cell in cells if cell)
    return Series(values, name, f"{places[bad[0]]}: {trouble}", wordy)
