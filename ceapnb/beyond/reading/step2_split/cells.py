"""Numbers as people write them."""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

_TYPOGRAPHY = {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "“": '"', "”": '"'}
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"
_SPELLINGS = str.maketrans(_TYPOGRAPHY | dict.fromkeys(_INVISIBLE))

_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)\S*|n/?a|null|none|#.*|[-?.]+|", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{2,4}")
_ROUGH_NUMBER = re.compile(r"(?:[~≈<>≤≥]=?|about|approx\.?|ca\.?|circa) ?[-+]?[\d.,]+", re.I)
_LETTER = r"[^\W\d_]"
_QUANTITY = re.compile(
    r"(?P<number>[-+]?[\d.,]*\d\.?(?:[eE][-+]?\d+)?|\(?[-+]?[\d.]\S*[ij]\)?(?= ))"
    rf" *[(\[]?(?P<unit>(?:{_LETTER}|[%‰°])(?:{_LETTER}|[./·*]|\^-?\d|(?<=/s)\d)*"
    r"(?: (?:SPL|rms|pp|DC|AC|C|F))?)[)\]]?"
)
_LONGEST_QUANTITY = 80


class Row(NamedTuple):
    """The cells of one line. In a spreadsheet, what stands to their right is kept as `note`."""

    line: int
    cells: list[str]
    note: tuple[str, ...] = ()


def tidy(text: str) -> str:
    """Replace typographic minus signs, spaces and quotes, and drop invisible marks."""
    if text.isascii() and "\x1a" not in text:
        return text
    return text.translate(_SPELLINGS)


@cache
def number_reader(decimal: str, grouped: bool = False) -> Callable[[str], complex | None]:
    """Return a function that reads a real or complex number, or gives None.

    Thousands may be marked where a decimal mark follows. Unless `grouped` says so, 1,234
    is not read as a thousand and more.
    """
    mark = re.escape(decimal)
    thousands_marks = ", '’" if decimal == "." else ". '’"
    fraction = rf"(?:{mark}\d*)?" if grouped else rf"{mark}\d*"
    with_thousands = rf"[1-9]\d{{0,2}}(?:[{thousands_marks}]\d{{3}})+{fraction}"
    size = rf"(?:{with_thousands}|\d+(?:{mark}\d*)?|{mark}\d+)(?:[ed][-+]?\d+)?"
    real_number = re.compile(rf"[-+]?{size}", re.IGNORECASE)
    complex_number = re.compile(
        rf"\(?\s*(?:(?P<real>[-+]?{size})\s*(?=[-+]))?"
        r"(?P<sign>[-+]?)\s*(?P<second_sign>-?)"  # NumPy writes 1+-2j.
        rf"(?P<imaginary>{size})\s*\*?\s*(?:im|i|j)\s*\)?",
        re.IGNORECASE,
    )
    as_python = str.maketrans({decimal: ".", "d": "e", "D": "e"} | dict.fromkeys(thousands_marks))

    def read(cell: str) -> complex | None:
        if real_number.fullmatch(cell):
            return float(cell.translate(as_python))
        parts = complex_number.fullmatch(cell)
        if not parts or cell.count("(") != cell.count(")"):
            return None
        if parts["real"] is None and cell.endswith(" J"):
            return None  # Joules.
        real = float((parts["real"] or "0").translate(as_python))
        imaginary = float(parts["imaginary"].translate(as_python))
        negative = (parts["sign"] == "-") != (parts["second_sign"] == "-")
        return complex(real, -imaginary if negative else imaginary)

    return read


def split_unit(cell: str) -> tuple[str, str] | None:
    """Split a cell such as "2.5 ms" into its number and its unit, if it has that form."""
    parts = _QUANTITY.fullmatch(cell) if len(cell) <= _LONGEST_QUANTITY else None
    return (parts["number"], parts["unit"]) if parts else None


def looks_like_data(cell: str) -> bool:
    """Tell whether a cell that is not a number was meant as one, and is no title or name."""
    if _MISSING.fullmatch(cell) or _ROUGH_NUMBER.fullmatch(cell):
        return True
    starts_as_number = re.match(r"\(?[-+]?[.,]?\d", cell) and not _DATE.match(cell)
    has_a_word = re.search(r"[^\W\d]{3}", cell)
    return bool(starts_as_number and not has_a_word)
