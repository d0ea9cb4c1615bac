"""The adapter for text files: from bytes to rows of cells."""

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ceapnb.beyond.reading.shared.refusals import MOST_TEXT_BYTES, check_size
from ceapnb.beyond.reading.shared.sheet import Options, Sheet
from ceapnb.beyond.reading.step1_open import octave
from ceapnb.beyond.reading.step2_split.cells import Row, tidy
from ceapnb.beyond.reading.step2_split.dialect import Dialect, Pattern, detect, usual_pattern
from ceapnb.beyond.reading.step2_split.table import TOP_ROWS, Block, Numbers, read_table

_COMMENT = re.compile(
    r"""
    (?P<mark>
        ^\s*["']?(?:[%!]|//)                     # These begin a comment at the start of a line,
      | (?<=[\d)])\s+%\s(?![\d.+-])              # and these after a number or a space.
      | \s//
      | (?:^\s*["'])?
        (?!(?<=[^\W\d][ ])\#\S|(?<=[^\W\d])\#)   # The hash of "Probe #1" is no comment,
        \#(?!N/A|NV\b|DIV/0|(?:VALUE|WERT|NUM|REF|NULL)!|NAME\?|INF|IND|QNAN)  # nor is #N/A.
    )
    | "[^"]*"                                    # Within quotes, nothing is a comment.
    """,
    re.VERBOSE,
)
_QUOTED_CELL = re.compile(r'(?:^|(?<=[,;\t|]))"(?:[^"]|""){0,2000}"(?=[,;\t|]|$)', re.MULTILINE)
_BREAK_IN_CELL = "\x1e"  # Stands for a line break within quotes, so that it is still counted.
# The Greek mu of μs, in Japanese, Chinese, Korean, Greek and DOS code pages.
_MU = re.compile(rb"(?<![A-Za-z\x80-\xff])(?:\x83\xca|\xa6\xcc|\xa3\x67|\xa5\xec|\xec|\xe6)(?=s)")

_MOST_LINES = 2**24 + 2**12  # The most samples that a fit takes, and room for a header.
_MOST_COMMENTS = 2000
_SAMPLED_LINES = 200
_SAMPLED_CHARACTERS = 100_000
_PIECE_CHARACTERS = 2**17


class _Piece(NamedTuple):
    """Whole lines of the text, and the number of the first."""

    first_line: int
    text: str


def decode(raw: bytes) -> str:
    """Decode by the byte-order mark or the pattern of zero bytes, else as UTF-8 or Windows-1252.

    Digits are the same in every code page, so a wrong guess can only garble a name or a unit,
    and a garbled unit is reported as unknown.
    """
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32", "replace")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")

    head = raw[:2000]
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(head) / 4:  # In UTF-16, every digit has a zero byte.
        return raw.decode("utf-16-be" if even_zeros > odd_zeros else "utf-16-le", "replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return _MU.sub(b"\xb5", raw).decode("cp1252", "replace")


def read_text(path: Path, options: Options) -> Sheet:
    check_size(path.stat().st_size, "the text", MOST_TEXT_BYTES)
    text = _normalised(decode(path.read_bytes()))
    return octave.guarded(text, lambda: _read_lines(text, options))


def _read_lines(text: str, options: Options) -> Sheet:
    """Find the dialect from a sample of the lines, and then read them all."""
    pieces = _pieces(text)
    _check_lines(text, pieces)

    first_lines = _first_lines(text)
    sample = _sample(text) or first_lines
    if not sample:
        raise ValueError("the file is empty: it holds no samples")
    dialect = detect(_shortened(sample), _shortened(first_lines), options.decimal)
    pattern, _ = usual_pattern(dialect, map(dialect.split, sample))
    check_size(8 * len(pattern) * text.count("\n"), "its samples")

    # The header lies in the first pieces, which are always split into cells.
    comments: dict[int, str] = {}
    top: list[Row] = []
    unread = list(pieces)
    while unread and len(top) < TOP_ROWS:
        top += _rows(unread.pop(0), dialect, comments)
    comment_rows = [Row(line, dialect.split(comment)) for line, comment in comments.items()]
    rest = _blocks(unread, pattern, dialect)
    sheet = read_table(top, rest, pattern, dialect, comment_rows, options.time_axis)
    if len(pattern) > 1:
        doubts = _doubt_on_empty_cells(pieces, sheet, dialect)
        sheet = replace(sheet, row_doubts=[*sheet.row_doubts, *doubts])

    dialect_matters = len(pattern) > 1 or dialect.decimal == ","
    return replace(
        sheet, notes=[f"text with {dialect}" if dialect_matters else "text", *sheet.notes]
    )


def _doubt_on_empty_cells(pieces: list[_Piece], sheet: Sheet, dialect: Dialect) -> list[str]:
    """Point out a row of bare separators among the samples. So pandas writes a missing sample."""
    lines = sheet.lines
    if lines is None or dialect.delimiter == " " or lines[-1] - lines[0] < len(lines):
        return []
    separator = re.escape(dialect.delimiter)
    empty_row = re.compile(rf'^[ "]*{separator}[ "{separator}]*$', re.MULTILINE)
    for line, text in pieces:
        counted_to = 0
        for found in empty_row.finditer(text):
            passed = text[counted_to : found.start()]
            line += passed.count("\n") + passed.count(_BREAK_IN_CELL)
            counted_to = found.start()
            if lines[0] < line < lines[-1]:
                return [
                    f"line {line} has only empty cells and is left out; it may be a lost sample"
                ]
    return []


def _normalised(text: str) -> str:
    """Return the text with plain signs and spaces, and one newline at the end of each row."""
    text = tidy(text).rstrip("\0")
    if "\0" in text:
        raise ValueError(
            "this is not text, nor any other format that can be read; export it as CSV"
        )
    if "\r\r" in text:  # Python's csv module ends a line so on Windows, unless told not to.
        text = re.sub(r"(?<!\r)\r+\n", "\n", text)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if '"' in text:
        text = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", _BREAK_IN_CELL), text)
    return text.rstrip("\n") + "\n"


def _pieces(text: str) -> list[_Piece]:
    """Cut the text at line ends. The last piece is no shorter than the rest, to hold any footer."""
    pieces = []
    start = 0
    line = 1
    while start < len(text):
        end = text.find("\n", start + _PIECE_CHARACTERS) + 1
        if not end or len(text) - end < _PIECE_CHARACTERS:
            end = len(text)
        piece = text[start:end]
        pieces.append(_Piece(line, piece))
        line += piece.count("\n") + piece.count(_BREAK_IN_CELL)
        start = end
    return pieces


def _check_lines(text: str, pieces: list[_Piece]) -> None:
    long_pieces = [piece.text for piece in pieces if len(piece.text) > _MOST_LINES]
    longest = max((len(line) for piece in long_pieces for line in piece.split("\n")), default=0)
    if text.count("\n") > _MOST_LINES or longest >= _MOST_LINES:
        raise ValueError(
            f"the text is over the limit of {_MOST_LINES:,} lines, or of as many characters in "
            "one line; save fewer samples, or save them as .npy"
        )


def _sample(text: str) -> list[str]:
    """Return lines from all through the text, or none if that would give only a few."""
    stride = max(1, text.count("\n") // _SAMPLED_LINES, len(text) // _SAMPLED_CHARACTERS)
    spread = [line for _, line in _lines(islice(io.StringIO(text), 0, None, stride), 1, {})]
    return spread if len(spread) > _SAMPLED_LINES / 4 else []


def _shortened(lines: list[str]) -> list[str]:
    return [line[:_SAMPLED_CHARACTERS] for line in lines]


def _first_lines(text: str) -> list[str]:
    """Return the first lines that hold something."""
    top = []
    characters = 0
    for _, line in islice(_lines(io.StringIO(text), 1, {}), _SAMPLED_LINES):
        top.append(line)
        characters += min(len(line), _SAMPLED_CHARACTERS)
        if characters >= 4 * _SAMPLED_CHARACTERS:  # A few long lines tell as much as many.
            break
    return top


def _blocks(pieces: list[_Piece], pattern: Pattern, dialect: Dialect) -> Iterator[Block]:
    """Yield each piece as numbers if it holds nothing else, as that is many times quicker."""
    only_numbers = all(pattern) and not dialect.cell_units
    for piece in pieces:
        may_hold_footer = piece is pieces[-1]
        numbers = None
        if only_numbers and not may_hold_footer:
            numbers = _plain_numbers(piece, len(pattern), dialect)
        block = numbers or _rows(piece, dialect, {})
        if block:
            yield block


def _plain_numbers(piece: _Piece, width: int, dialect: Dialect) -> Numbers | None:
    """Let NumPy read a piece. None means that something in it needs a closer look."""
    if dialect.delimiter == dialect.decimal or not piece.text.isascii():
        return None
    raw = piece.text.encode()
    allowed = f"0123456789eE+- \t\n{dialect.delimiter}{dialect.decimal}".encode()
    if raw.translate(None, allowed) or raw.isspace():
        return None

    text = piece.text.replace(dialect.decimal, ".")
    delimiter = None if dialect.delimiter == " " else dialect.delimiter
    if delimiter:
        text = text.replace(f"{delimiter}\n", "\n")  # Some instruments end each row with one.
    if text.isspace():
        return None
    try:
        values = np.loadtxt(text.split("\n"), delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None

    line_ends = np.flatnonzero(np.frombuffer(raw, np.uint8) == ord("\n"))
    filled = np.flatnonzero(np.diff(line_ends, prepend=-1) > 1)
    if values.shape != (len(filled), width) or not np.isfinite(values).all():
        return None
    return Numbers(piece.first_line + filled, values)


def _rows(piece: _Piece, dialect: Dialect, comments: dict[int, str]) -> list[Row]:
    if piece.text.isspace():
        return []
    lines = _lines(piece.text.split("\n"), piece.first_line, comments)
    return [Row(number, dialect.split(line)) for number, line in lines]


def _lines(lines: Iterable[str], first: int, comments: dict[int, str]) -> Iterator[tuple[int, str]]:
    """Yield the lines that hold something, with their numbers. The first comments are kept."""
    following = first
    for line in lines:
        number = following
        following += 1
        if _BREAK_IN_CELL in line:
            following += line.count(_BREAK_IN_CELL)
            line = line.replace(_BREAK_IN_CELL, " ")
        line = line.rstrip("\n")

        if "#" in line or "%" in line or "!" in line or "//" in line:
            line, comment = _split_comment(line)
            if comment is not None and len(comments) < _MOST_COMMENTS:
                comments[number] = comment
        if line.strip(' \t,;|"') or line == '""':  # That is how CSV writes a lone empty cell.
            yield number, line


def _split_comment(line: str) -> tuple[str, str | None]:
    """Return a line without its comment, and the comment."""
    for found in _COMMENT.finditer(line):
        if found["mark"]:
            return line[: found.start()], line[found.end() :].lstrip("#% ")
    return line, None
