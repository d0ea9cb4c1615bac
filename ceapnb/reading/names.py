"""What the name of a column or variable says about it."""

import re
from collections.abc import Sequence

_WORDS = re.compile(r"[A-Z]?[a-zµμ]+|[A-Z]+(?![a-z])")
_SECONDS = {
    1.0: "s sec secs second seconds",
    1e-3: "ms msec millisecond milliseconds",
    1e-6: "us µs μs usec µsec μsec microsecond microseconds",
    1e-9: "ns nsec nanosecond nanoseconds",
    1e-12: "ps picosecond picoseconds",
    1e-15: "fs femtosecond femtoseconds",
    60.0: "min mins minute minutes",
    3600.0: "h hr hour hours",
    86400.0: "d day days",
}
_UNITS = {word: size for size, spellings in _SECONDS.items() for word in spellings.split()}
_TIME = {"t", "time", "times", "timestamp", "zeit", "temps", "tiempo", "tempo"}
_INDEX = {"k", "n", "i", "index", "idx", "sample", "point", "no", "nr", "row", "unnamed"}


def words(name: str) -> list[str]:
    """Split a name at its symbols, and where a capital follows a small letter."""
    plain = re.findall(r"[^\W\d_]+", name.lower().replace("μ", "µ"))
    return plain + [word.lower() for word in _WORDS.findall(name) if len(word) > 1]


def role(name: str | None) -> str | None:
    """Return "time", "re" or "im" if the name says so."""
    parts = words(name or "")
    if any(word == "im" or re.fullmatch(r"imag(in.*)?", word) for word in parts):
        return "im"
    if _TIME.intersection(parts[:1]) or _TIME.intersection(parts) - {"t"} and "t" not in parts:
        return "time"
    if any(word in ("re", "real", "realteil") for word in parts):
        return "re"
    spelt_out = parts and parts[0] in _UNITS and (len(parts[0]) > 2 or parts[0] == "ms")
    return "time" if spelt_out and parts[0] not in ("min", "second") else None


def is_index(name: str | None) -> bool:
    """Tell whether the name could be that of a row counter."""
    return name is not None and _INDEX.issuperset(words(name)[:1])


def time_unit(name: str | None) -> tuple[str, float] | None:
    """Return the unit of time that the name gives, and its size in seconds."""
    return next(((word, _UNITS[word]) for word in words(name or "") if word in _UNITS), None)


def are_repeats(names: Sequence[str | None]) -> bool:
    """Tell whether names differ only by a number, as run1 and run2 do."""
    stems = {re.sub(r"\d+", "", name or "").lower() for name in names}
    anonymous = {"ch", "channel", "col", "column", "var"}
    parts = words(stems.pop())
    return not stems and bool(parts) and parts[0] not in anonymous
