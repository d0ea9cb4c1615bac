"""Notice samples in decibels. They are logarithms, and so not a sum of exponentials.

Only a column's unit counts. In `CH1 (V) 20 dB gain` the decibels belong to an amplifier, and in
`dB (mT)` the letters stand for a change of field.
"""

import re
from collections.abc import Sequence

from ceapnb.beyond.reading.shared import names, units
from ceapnb.beyond.reading.shared.settings import signal_unit
from ceapnb.beyond.reading.shared.sheet import Column, Setting
from ceapnb.common.messages import Message, option

_REFERENCE = r"m|[uμm]?V|m?W|FS|SPL|[AcCiu]"
_DECIBEL = rf"(?:dB(?:{_REFERENCE})?|(?i:db(?:m|[uμm]?v|fs|spl|a)?|de[cz]ibels?))"
_AS_UNIT = re.compile(rf"(?:in )?{_DECIBEL}(?:/Hz|[ ,_(\[].*|-\w+)?")
_AS_WORD = re.compile(rf"(?:(?<![^\W\d_])|(?<=[a-z])(?=dB)){_DECIBEL}(?![^\W_])")
_WITH_REFERENCE = re.compile(rf"dB(?:\((?:{_REFERENCE}|[BZ]|S\d\d)\)| \([ACZ]\))")

# A number before "dB" is a level, as in "20 dB", unless it belongs to a name, as in "S21 dB".
_ENDS_IN_NUMBER = re.compile(r"\d[ _-]?$")
_ENDS_IN_NUMBERED_NAME = re.compile(
    r"(?:(?<![a-z])(?:ch|chan|channel|trace|run|mic|port)[ _]?\d+[ _]?|(?<![a-z])s\d\d"
    r"|[a-z]\d+[ _])$",
    re.IGNORECASE,
)


def check(columns: Sequence[Column], settings: Sequence[Setting]) -> list[str]:
    """Refuse columns of samples that are in decibels, and return doubts on any that may be."""
    doubts: list[str] = []
    for title, unit in dict.fromkeys((column.title, column.unit) for column in columns):
        if not unit and not _states_linear_unit(title):
            unit = signal_unit(title, settings)
        if _AS_UNIT.fullmatch(units.plain(unit)):
            raise _refusal(title)
        if units.is_known(unit):
            continue
        verdict = _verdict_on_name(units.plain(title))
        if verdict == "yes":
            raise _refusal(title)
        if verdict == "perhaps":
            doubts.append(
                Message(
                    f"the name {title!r} may mean decibels, which must be converted before a "
                    "fit; if it does not, give ",
                    option("linear", True),
                )
            )
    return doubts


def _verdict_on_name(name: str) -> str:
    """Return "yes", "no" or "perhaps"."""
    mentions = [found for found in _AS_WORD.finditer(name) if not _is_level(name, found.start())]
    if not mentions:
        return "no"
    if name.lower() == "db" and name != "dB":  # So short a name may stand for anything.
        return "perhaps"
    if _WITH_REFERENCE.search(name):
        return "yes"
    if _states_linear_unit(name):
        return "no"
    if any(_AS_UNIT.fullmatch(group) for group in names.BRACKETS.findall(name)):
        return "yes"

    mention = mentions[-1]
    rest = names.stem(name[mention.end() :]).strip(" _)]")
    if rest.startswith("/") and rest != "/Hz":  # A slope, such as dB/dt.
        return "no"
    ends_the_name = rest in ("", "/Hz", "SPL") or rest.startswith("re ")
    has_no_other_meaning = len(mention[0]) > len("dB")
    return "yes" if ends_the_name or has_no_other_meaning else "perhaps"


def _is_level(name: str, position: int) -> bool:
    """Tell whether the "dB" at this position follows a number, as that of a gain does."""
    before = name[:position]
    return bool(_ENDS_IN_NUMBER.search(before)) and not _ENDS_IN_NUMBERED_NAME.search(before)


def _states_linear_unit(name: str) -> bool:
    """Tell whether a name has another unit: in brackets, or as its last word."""
    stated = names.BRACKETS.findall(name)
    if any(_AS_UNIT.fullmatch(unit) for unit in stated):
        return False
    *before, last = re.split(r"[ _/]", names.stem(name))
    could_be_a_label = len(last) == 1 and last not in "VT"  # As in "level dB A".
    if before and last != "Hz" and not could_be_a_label:
        stated.append(last)
    return any(units.is_known(unit) and not _AS_UNIT.fullmatch(unit) for unit in stated)


def _refusal(title: str) -> ValueError:
    subject = repr(title) if title else "the signal"
    return ValueError(
        Message(
            f"{subject} is in decibels, a logarithm, and so not a sum of exponentials; convert it "
            "first, by 10**(x/20) for an amplitude or 10**(x/10) for a power, or give ",
            option("linear", True),
            " to take the numbers as they are",
        )
    )
