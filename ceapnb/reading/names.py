"""What the name of a column or variable says about it."""

import re
from collections.abc import Sequence

from ceapnb.reading.units import plain, seconds

_WORDS = re.compile(r"[A-Z]?[a-zμ]+|[A-Z]+(?![a-z])")
_BRACKETS = re.compile(r"[(\[{<]\s*([^()\[\]]*?)\s*[)\]}>]")
_TIME = {
    "t",
    "time",
    "times",
    "timestamp",
    "zeit",
    "temps",
    "tiempo",
    "tempo",
    "время",
    "時間",
    "时间",
}
_COUNTED = "index idx sample samples point points pts no nr row sequence tick ticks "
_COUNTED += "bin bins ch chan channel channels frame frames"
_INDEX = {"k", "n", "i", "unnamed", *_COUNTED.split()}
_REPLICATES = re.compile(r"run|rep|trial|scan|shot|sweep|record|transient|measurement|take|fid")
_CHANNELS = re.compile(
    r"(ch|chan|channel|kanal|c|col|column|var|ai|in|input|dev|probe|sensor|mic|axis|coil|detector"
    r"|v|volts?|voltage|current|acc\w*)$"
)


def words(name: str) -> list[str]:
    """Split a name at its symbols, and where a capital follows a small letter."""
    name = plain(name)
    whole = re.findall(r"[^\W\d_]+", name.lower())
    return whole + [word.lower() for word in _WORDS.findall(name) if len(word) > 1]


def stem(name: str | None) -> str:
    """Return a name without what it has in brackets."""
    return _BRACKETS.sub("", plain(name or "")).strip()


def role(name: str | None) -> str | None:
    """Return "time", "re" or "im" if the name suggests it."""
    parts = words(name or "")
    if any(word == "im" or re.fullmatch(r"imag(in.*)?", word) for word in parts):
        return "im"
    if re.fullmatch(r"°? ?[KCF]|deg ?[CF]", unit_of(name) or ""):
        return None  # A temperature.
    if _TIME.intersection(parts[:1]) or _TIME.intersection(parts) - {"t"} and "t" not in parts:
        return "time"
    if any(word in ("re", "real", "realteil") for word in parts):
        return "re"
    spelt_out = parts and seconds(parts[0]) and (len(parts[0]) > 2 or parts[0] == "ms")
    return "time" if spelt_out and parts[0] not in ("min", "second") else None


def is_plainly_time(name: str | None) -> bool:
    """Tell whether a name is a word for time, with a unit at most."""
    first, *rest = re.split(r"[\s_/]+", stem(name).lower())
    return role(name) == "time" and first in _TIME and all(w == "in" or seconds(w) for w in rest)


def is_index(name: str | None) -> bool:
    """Tell whether the name, or its unit, is that of a row counter."""
    counted = (unit_of(name) or "").lower() in _COUNTED.split()
    return counted or (
        name is not None and _INDEX.issuperset(words(name)[:1]) and role(name) != "time"
    )


def unit_of(name: str | None) -> str | None:
    """Return the unit that a name gives, known or not. Brackets come before any other word."""
    groups = [group for group in _BRACKETS.findall(plain(name or "")) if group.strip("-")]
    if known := [group for group in groups if seconds(group)]:
        return known[-1]
    before, mark, after = re.split(r"(/|(?:^| )in |$)", stem(name), maxsplit=1)
    if mark and after.strip():
        return after.strip()
    parts = words(before)
    # After a bare t, one letter is as likely a subscript: t_d is a delay, and not in days.
    timed = [w for w in parts if seconds(w) and (w != "d" or "t" not in parts)]
    timed = timed if _TIME.intersection(parts) else [w for w in timed if w == parts[-1]]
    counted = [w for w in parts[1:] if w in _COUNTED.split() and parts[0] in _TIME]
    return next(iter(timed + counted + groups[::-1]), None)


def kinship(names: Sequence[str | None]) -> str | None:
    """Return "replicates" for names like run1 and run2, and "numbered" for y1 and y2.

    Names that are the same, or unrelated, or those of an instrument's inputs give None.
    """
    stems = {re.sub(r"\d+", "", name or "").lower() for name in names}
    parts = words(stem(stems.pop()))
    if (
        stems
        or not parts
        or any(map(_CHANNELS.match, parts[:1]))
        and not any(map(_REPLICATES.match, parts))
    ):
        return None
    if any(map(_REPLICATES.match, parts)):
        return "replicates"
    return "numbered" if len(set(names)) == len(names) else None
