"""What the name of a column or variable says about it."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ceapnb.beyond.reading.shared.units import plain, seconds


def vocabulary(words: str) -> frozenset[str]:
    """Return the set of the words in a text."""
    return frozenset(words.split())


TIME_WORDS = vocabulary("t time times timestamp zeit temps tiempo tempo время 時間 时间")
_COUNTED = vocabulary(
    "index idx sample samples point points pts no nr row sequence tick ticks "
    "bin bins ch chan channel channels frame frames"
)
_INDEX = _COUNTED | {"k", "n", "i", "unnamed"}

BRACKETS = re.compile(r"[(\[{<]\s*([^()\[\]]*?)\s*[)\]}>]")
_CAMEL_WORDS = re.compile(r"[A-Z]?[a-zμ]+|[A-Z]+(?![a-z])")
_CAMEL_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_TEMPERATURE_UNIT = re.compile(r"°? ?[KCF]|deg ?[CF]")
_REPLICATES = re.compile(
    r"(?:run|rep(?:eat|etition|l|lica|licate)?|trial|scan|shot|sweep|record(?:ing)?|transient"
    r"|measurement|take|fid)s?"
)
_CHANNELS = re.compile(r"ch|chan|channel|kanal|ai|input|probe|sensor|mic|axis|coil|detector")
_INPUTS = re.compile(
    rf"{_CHANNELS.pattern}|c|col|column|var|in|dev|v|volts?|voltage|current|acc\w*"
)
_NUMBERED_CHANNEL = re.compile(r"ch(?:an|annel)?[ _]?\d+", re.IGNORECASE)
_ORIGINS = vocabulary("elapsed rel relative utc")  # In brackets, these are not units.
_ARBITRARY_UNITS = vocabulary("au arb")
_PART_OF_PERIOD = re.compile(r"[ _-]?of[ _-]?(?:the[ _-]?)?(?:day|week|year)(?!s)", re.IGNORECASE)
_LONGEST_NAME = 500  # Beyond this a cell is prose, and searching all of it would be slow.


def words(name: str | None) -> list[str]:
    """Split a name at its symbols. Then add the parts that capitals mark, as in `timeMs`."""
    name = plain((name or "")[:_LONGEST_NAME])
    whole = re.findall(r"[^\W\d_]+", name.lower())
    parts = [word.lower() for word in _CAMEL_WORDS.findall(name) if len(word) > 1]
    return whole + parts


def spaced(name: str) -> str:
    """Spell `SampleRate`, `sample_rate` and `Sample-rate` alike, as "sample rate"."""
    name = _CAMEL_JOINT.sub(" ", name)
    return re.sub(r"[_\s-]+", " ", name).lower().strip(" .")


def stem(name: str | None) -> str:
    """Return a name without what it has in brackets."""
    return BRACKETS.sub("", plain((name or "")[:_LONGEST_NAME])).strip()


@lru_cache(maxsize=4096)
def role(name: str | None) -> str | None:
    """Return "time", "re" or "im" if the name suggests it."""
    parts = words(name)
    if not parts:
        return None
    if any(word == "im" or re.fullmatch(r"imag(in.*)?", word) for word in parts):
        return "im"
    if _TEMPERATURE_UNIT.fullmatch(unit_of(name) or ""):
        return None
    if parts[0] in TIME_WORDS:
        return "time"
    # Later in a name, a lone t is an argument, as in "v(t)".
    if TIME_WORDS.intersection(parts) and "t" not in parts:
        return "time"
    if any(word in ("re", "real", "realteil") for word in parts):
        return "re"
    return "time" if _only_means_time(parts[0]) else None


def _only_means_time(word: str) -> bool:
    """Tell whether a word, such as "seconds", is a unit of time that has no other meaning."""
    if word in ("min", "second"):
        return False
    spelt_out = len(word) > 2 or word == "ms"
    return spelt_out and bool(seconds(word))


def is_plainly_time(name: str | None) -> bool:
    """Tell whether a name is a word for time, with a unit at most."""
    if role(name) != "time":
        return False
    first, *rest = re.split(r"[\s_/]+", stem(name).lower())
    return first in TIME_WORDS and all(word == "in" or seconds(word) for word in rest)


def is_index(name: str | None) -> bool:
    """Tell whether the name, or its unit, is that of a row counter. An empty heading may be."""
    if name is None:
        return False
    if (unit_of(name) or "").lower() in _COUNTED:
        return True
    return _INDEX.issuperset(words(name)[:1]) and role(name) != "time"


@lru_cache(maxsize=4096)
def unit_of(name: str | None) -> str | None:
    """Return the unit that a name gives, known or not. A unit of time in brackets comes first."""
    name = plain((name or "")[:_LONGEST_NAME])
    bracketed = [group for group in BRACKETS.findall(name) if group.strip("-")]
    for group in reversed(bracketed):
        if seconds(group):
            return group

    before, *after = re.split(r"/|(?:^| )in ", stem(name), maxsplit=1)  # "t/ms", or "t in ms".
    if after and after[0].strip():
        return after[0].strip()
    before = _PART_OF_PERIOD.sub("", before)  # A time of day is not in days,
    parts = words(_NUMBERED_CHANNEL.sub("", before))  # nor is time_ch1 in channels.
    unit = _unit_among(parts)
    if not bracketed:
        return unit
    # The d of "d (mm)" is the symbol of a quantity, and the s of "time_s (UTC)" is a unit.
    is_symbol = len(unit or "") == 1 and TIME_WORDS.isdisjoint(parts)
    is_overruled = is_symbol and bracketed[-1].lower() not in _ORIGINS
    return bracketed[-1] if unit is None or is_overruled else unit


def _unit_among(parts: list[str]) -> str | None:
    """Return the word that is a unit of time, as in `time_ms`, or a count, as in `time_ticks`."""
    if not TIME_WORDS.intersection(parts):
        return parts[-1] if parts and seconds(parts[-1]) else None
    for word in parts:
        subscript = word == "d" and "t" in parts  # t_d is a delay, and not in days.
        if seconds(word) and not subscript:
            return word
    if parts[0] in TIME_WORDS:
        return next((word for word in parts[1:] if word in _COUNTED | _ARBITRARY_UNITS), None)
    return None


def kinship(names: Sequence[str | None]) -> str | None:
    """Return "replicates" for names like run1 and run2, and "numbered" for y1 and y2.

    Names that are the same, or unrelated, or those of an instrument's inputs give None.
    """
    unnumbered = {re.sub(r"\d+", "", name or "").lower() for name in names}
    if len(unnumbered) != 1:
        return None
    parts = words(stem(names[0]))
    if any(map(_REPLICATES.fullmatch, parts)) and not count_channels(names):
        return "replicates"
    if any(map(_REPLICATES.match, parts)):  # As in run1_ch2, or in "runout", which is no run.
        return "numbered"
    if not parts or _INPUTS.fullmatch(parts[0]):
        return None
    return "numbered" if len(set(names)) == len(names) else None


def count_channels(names: Sequence[str | None]) -> bool:
    """Tell whether names differ in the number of a channel, as run1_ch1 and run1_ch2 do."""
    numbers = set()
    for name in names:
        numbered = re.findall(r"([^\W\d_]+)[ #]*(\d+)", spaced((name or "")[:_LONGEST_NAME]))
        for word, number in numbered:
            if _CHANNELS.fullmatch(word):
                numbers.add((word, number))
    return len(numbers) > len({word for word, _ in numbers})
