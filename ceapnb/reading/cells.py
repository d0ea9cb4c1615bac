"""Numbers as people write them."""

import re
from collections.abc import Callable
from functools import cache

_SPELLINGS = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "“": '"', "”": '"'}
    | dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a")
)

_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)\S*|n/?a|null|none|#.*|[-?.]+|", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{2,4}")


def tidy(text: str) -> str:
    """Replace typographic minus signs, spaces and quotes, and drop invisible marks."""
    return text if text.isascii() and "\x1a" not in text else text.translate(_SPELLINGS)


@cache
def number_reader(decimal: str, grouped: bool = False) -> Callable[[str], complex | None]:
    """Return a function that reads a real or complex number, or gives None.

    Thousands may be marked where a decimal mark follows. Unless `grouped` says so, 1,234
    is not read as a thousand and more.
    """
    mark, other = re.escape(decimal), "," if decimal == "." else "."
    groups = rf"[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+(?:{mark}\d*){'?' if grouped else ''}"
    size = rf"(?:{groups}|\d+(?:{mark}\d*)?|{mark}\d+)(?:[ed][-+]?\d+)?"
    unit = r"\s*\*?\s*(?:im|i|j)"
    real = re.compile(rf"[-+]?{size}", re.IGNORECASE)
    pair = re.compile(
        rf"\(?\s*(?:([-+]?{size})\s*(?=[-+]))?([-+]?)\s*(-?)({size}){unit}\s*\)?", re.IGNORECASE
    )
    plain = str.maketrans({decimal: ".", "d": "e", "D": "e"} | dict.fromkeys(f"{other} '’"))

    def read(cell: str) -> complex | None:
        if real.fullmatch(cell):
            return float(cell.translate(plain))
        if not (parts := pair.fullmatch(cell)) or cell.count("(") != cell.count(")"):
            return None
        x, first, second, y = parts.groups("0")
        sign = -1 if (first == "-") != (second == "-") else 1
        return complex(float(x.translate(plain)), sign * float(y.translate(plain)))

    return read


def looks_like_data(cell: str) -> bool:
    """Tell whether a cell that is not a number was meant as one, and is no title or name."""
    if _MISSING.fullmatch(cell):
        return True
    starts_as_number = re.match(r"\(?[-+]?[.,]?\d", cell) and not _DATE.match(cell)
    return bool(starts_as_number and not re.search(r"[^\W\d]{3}", cell))
