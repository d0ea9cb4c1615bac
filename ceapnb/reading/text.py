"""The adapter for text files: from bytes to rows of cells."""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ceapnb.reading.cells import tidy
from ceapnb.reading.dialect import detect, usual_pattern
from ceapnb.reading.header import Row
from ceapnb.reading.sheet import MOST_TEXT_BYTES, Options, Sheet, check_size
from ceapnb.reading.table import read_table

# A spreadsheet's #N/A or #DIV/0! is a bad cell, and the # of "Probe #1" is part of a name.
_COMMENT = re.compile(
    r"""(?P<mark>^\s*["']?(?:[%!]|//)|(?<=[\d)])\s+%\s|\s//"""
    r"""|(?:^\s*["'])?(?!(?<=[^\W\d] )#\S|(?<=[^\W\d])#)"""
    r"""#(?!N/A|NV\b|DIV/0|(?:VALUE|WERT|NUM|REF|NULL)!|NAME\?|INF|IND|QNAN))|"[^"]*\""""
)
_QUOTED_BREAKS = re.compile(r'(?:^|(?<=[,;\t|]))"(?:[^"]|""){0,2000}"(?=[,;\t|]|$)', re.MULTILINE)
# The Greek mu of μs, in Japanese, Chinese, Korean, Greek and DOS code pages.
_MU = re.compile(rb"(?<![A-Za-z\x80-\xff])(?:\x83\xca|\xa6\xcc|\xa3\x67|\xa5\xec|\xec|\xe6)(?=s)")
_SAMPLED_CHARACTERS = 100_000
_MOST_LINES = 2**24 + 2**12  # The most samples that a fit takes, and room for a header.
_LONG_LINE = re.compile(rf"^[^\n]{{{_MOST_LINES}}}", re.MULTILINE)


def decode(raw: bytes) -> str:
    """Decode by the byte-order mark or the pattern of zero bytes, else as UTF-8 or Windows-1252.

    Digits are the same in every code page, so a wrong guess can only garble a name or a unit,
    and a garbled unit is reported as unknown.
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
        return _MU.sub(b"\xb5", raw).decode("cp1252", "replace")


def read_text(path: Path, options: Options) -> Sheet:
    check_size(path.stat().st_size, "the text", MOST_TEXT_BYTES)
    text = tidy(decode(path.read_bytes())).rstrip("\0")
    if "\0" in text:
        raise ValueError(
            "this is not text, nor any other format that can be read; export it as CSV"
        )
    text = re.sub(r"\r+\n", "\n", text) if "\r\r" in text else text
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if '"' in text:  # A break within a quoted cell is marked, so that it is still counted.
        text = _QUOTED_BREAKS.sub(lambda cell: cell[0].replace("\n", "\x1e"), text)

    if text.count("\n") > _MOST_LINES or _LONG_LINE.search(text):
        raise ValueError(
            f"the text is over the limit of {_MOST_LINES:,} lines, or of as many characters in "
            "one line; save fewer samples, or save them as .npy"
        )

    comments: dict[int, str] = {}
    stride = max(1, text.count("\n") // 200, len(text) // _SAMPLED_CHARACTERS)
    sample = [line for _, line in _lines(text, comments, stride)]
    sample = (
        sample if len(sample) > 50 else [line for _, line in islice(_lines(text, comments), 200)]
    )
    if not sample:
        raise ValueError("the file is empty: it holds no samples")
    dialect = detect([line[:_SAMPLED_CHARACTERS] for line in sample], options.decimal)
    pattern = usual_pattern(dialect, map(dialect.split, sample))[0]
    check_size(8 * len(pattern) * text.count("\n"), "its samples")

    comments.clear()
    rows = (Row(number, dialect.split(line)) for number, line in _lines(text, comments))
    next(islice(_lines(text, comments), 2000, None), None)  # Collect the comments at the top.
    remarks = [Row(number, dialect.split(line)) for number, line in comments.items()]
    notes = [f"text with {dialect}" if len(pattern) > 1 or dialect.decimal == "," else "text"]
    return read_table(rows, pattern, dialect, remarks, options.time_axis, notes)


def _lines(text: str, comments: dict[int, str], stride: int = 1) -> Iterator[tuple[int, str]]:
    """Yield the lines that hold something, with their numbers. The first comments are kept."""
    number = 0
    for line in islice(io.StringIO(text), 0, None, stride):
        first, number = number + 1, number + 1 + line.count("\x1e")
        line = line.rstrip("\n").replace("\x1e", " ")
        marked = "#" in line or "%" in line or "!" in line or "//" in line
        if marked and (mark := next((m for m in _COMMENT.finditer(line) if m["mark"]), None)):
            if len(comments) < 2000:
                comments[first] = line[mark.end() :].lstrip("#% ")
            line = line[: mark.start()]
        if line.strip(' \t,;|"') or line == '""':  # That is how CSV writes a lone empty cell.
            yield first, line
