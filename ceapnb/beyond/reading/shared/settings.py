"""Find settings in lines of text, and say what a setting that names a unit belongs to."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ceapnb.beyond.reading.shared import names, units
from ceapnb.beyond.reading.shared.sheet import Setting
from ceapnb.beyond.reading.shared.units import NUMBER

_LONGEST_LINE = 500  # Settings are short, and the patterns are slow on a line of data.

# These have their thousands marked beyond doubt, by a second mark or by an apostrophe.
_GROUPED = (
    r"[1-9]\d{0,2}(?:(?:,\d{3})+\.\d+|(?:,\d{3}){2,}|(?:\.\d{3})+,\d+|(?:\.\d{3}){2,}"
    r"|(?:['’]\d{3})+(?:[.,]\d+)?)"
)
_ONE_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPACED_THOUSANDS = re.compile(r"(?<![\w.,])[1-9]\d{0,2}(?: \d{3})+(?!\d)")
_UNIT_AFTER = re.compile(r"(?:[.,]\d+)?(?P<gap>[ ,;]*)[(\[]?(?P<unit>[\w/]*(?: per \w+)?)")

_NUMBER_SETTING = re.compile(
    r"(?<![^\W\d])(?P<name>[^\W\d][\w ./-]{0,80}?)"
    r"\s*(?:[(\[](?P<unit_before>[^)\]]*)[)\]])?"
    rf"[\s:=,;|]+(?P<number>{_GROUPED}|{NUMBER})(?: ?/ ?(?P<divisor>{_GROUPED}|{NUMBER}))?"
    r"(?![\d:.]|[/*^×]| [*×])"  # Not the start of a date, a clock time or a formula.
    r"[\s,;|]*[(\[]?(?:in )?(?P<unit_after>(?:(?:1/)?[^\W\d][\w/]*(?:\^?-1| per \w+)?)?)"
    r"(?!\w|\s*[:=])"  # A word that has a value of its own is the next name, and no unit.
)
_UNIT_IN_OWN_CELL = re.compile(r"(?<=[^\W\d])[,;] (?P<unit>[^\W\d][\w/]*)(?=[,;] [\d.])")
_UNIT_AS_COMMENT = re.compile(r"(?<=\d) ?(?:#|%|//) ?(?:in )?[(\[]?(?P<unit>[\w/]+)[)\]]?$")
_UNIT_SETTING = re.compile(
    r"(?<!\w)(?P<name>(?:\w+[_.-]|(?:[^\W\d]+ ){0,2}[^\W\d_]*?)(?:units?|einheit)"
    r"(?:_\w+| (?:of|for) \w+)?)"
    r"(?:\s*[:=,;|][\s:=,;|]*| (?:is |are )?)"
    r"(?P<value>.+?)(?=[\s,;|]+[\w ]+ ?[:=](?!\d\d)|$)",  # It runs up to the next setting.
    re.IGNORECASE,
)
_TIME_IN_PROSE = re.compile(  # As in "time in ms" or "Columns: t (ms), U (V)".
    r"(?:^|[,;:] ?)(?:all )?(?:t|times?|zeit)"
    r"(?:(?: is| are)?(?: given| measured)? in | ?[(\[/] ?)(?P<unit>\w+)"
    # With a number, it is some other setting, as "time (s): 4" and "time in h since noon: 4" are.
    r"(?!\w|[)\]]?[\s:=,;|]*[-+]?[\d.]+(?![\d.]*[:)]))"
    r"(?!(?: [^\W\d]+)+ ?[:=] ?[-+]?[\d.]+(?![\d.]*[-:/]))",
    re.IGNORECASE,
)
_UNIT_LAST = re.compile(r"(?P<owner>.*?) ?(?:units?|einheit)(?: label| name| str| string)?")
_UNIT_FIRST = re.compile(r"units? (?:of |for )?(?P<owner>.+)")

_TIME_OWNERS = names.TIME_WORDS | names.vocabulary("timeaxis timebase timestamps timescale")
_AXIS_OWNERS = names.vocabulary("x xaxis horizontal horiz abscissa")
_SIGNAL_OWNERS = names.vocabulary("y yaxis vertical signal data value values amplitude ordinate")


class UnitSetting(NamedTuple):
    """A unit that a setting states for something else, as `time_units = "ms"` does.

    Attributes:
        unit: the unit, or None if it is not text that can be read.
        setting: the setting that states it.
        certain: False if the setting does not say what it is the unit of.
    """

    unit: str | None
    setting: Setting
    certain: bool = True


def parse(lines: Iterable[str], decimal: str = ".", is_given: bool = False) -> list[Setting]:
    """Return the settings in lines such as "Sample rate: 48 kHz" and "time unit = ms".

    `decimal` is the decimal mark of the samples, and `is_given` says that the user named it.
    """
    found: list[Setting] = []
    for line in lines:
        line = units.plain(line[:_LONGEST_LINE])
        found += _numbers_in(line, decimal, is_given)
        found += _units_in(line)
    return found


def _numbers_in(line: str, decimal: str, is_given: bool) -> Iterator[Setting]:
    if not re.search(r"\d", line):
        return
    line = _SPACED_THOUSANDS.sub(rejoined, line)
    line = _UNIT_IN_OWN_CELL.sub(_bracket_unit, line)
    line = _UNIT_AS_COMMENT.sub(_bracket_unit, line)
    for found in _NUMBER_SETTING.finditer(line):
        name = found["name"].strip()
        unit = found["unit_before"] or found["unit_after"]
        number = found["number"]
        is_rate = _may_be_rate(name, unit)
        marks_thousands, is_clear = _meaning_of_mark(number, is_rate, unit, decimal, is_given)
        value = _value_of(number, marks_thousands)
        if found["divisor"]:
            value /= _value_of(found["divisor"], comma_marks_thousands=True) or float("nan")
        yield Setting(name, value, unit, unclear="" if is_clear else number)


def rejoined(groups: re.Match[str]) -> str:
    """Join groups of digits such as "48 000", unless they may be numbers side by side."""
    first, *others = re.findall(r"\d+", groups[0])
    before = groups.string[: groups.start()].rstrip()
    after = _UNIT_AFTER.match(groups.string, groups.end())
    gap, unit = after.group("gap", "unit") if after else ("", "")

    if any(group.startswith("0") for group in others):  # Such a group is no number by itself.
        return "".join([first, *others])
    if set(others) == {first}:  # A rate may be stated once for each channel.
        return groups[0]
    has_unit = bool(units.hertz(unit) or units.seconds(unit))
    ends_in_unit = has_unit and not gap.strip()
    # The 44 of "44, 100" is an unlikely value by itself, and the 500 of "500, 400" is a likely one.
    seems_cut_short = len(first) <= 2 and not first.endswith("0")
    if ends_in_unit or (seems_cut_short and (has_unit or before.endswith((":", "=")))):
        return "".join([first, *others])
    return groups[0]


def _bracket_unit(found: re.Match[str]) -> str:
    """Rewrite "dt, ms, 2" and "dt = 2 # ms" with the unit in brackets, where it is looked for."""
    if units.seconds(found["unit"]) or units.hertz(found["unit"]):
        return f" ({found['unit']})"
    return found[0]


def _may_be_rate(name: str, unit: str) -> bool:
    named_so = re.search(r"rate|freq|width$|^(?:fs|sr)\b", names.spaced(name))
    return bool(named_so or units.hertz(unit)) and not units.seconds(unit)


def _meaning_of_mark(
    number: str, is_rate: bool, unit: str, decimal: str, is_given: bool
) -> tuple[bool, bool]:
    """Tell whether the comma of a number such as 2,500 marks thousands, and whether that is clear.

    Thousands are usual in a rate in plain hertz, even in a file whose samples have that mark
    for their decimals. In a step, or before "kHz", they are not.
    """
    if not _ONE_MARK.fullmatch(number):
        return False, True
    in_hertz = is_rate and (not unit or units.hertz(unit) == 1)
    if "." in number:
        return False, not (in_hertz and decimal == ",")
    if decimal == ".":
        return is_rate, is_rate
    if in_hertz and not is_given:
        return True, False
    return False, True


def _value_of(number: str, comma_marks_thousands: bool) -> float:
    if re.fullmatch(_GROUPED, number):
        marks = re.findall(r"\D", number)
        number = number.replace(marks[0], "")
    elif comma_marks_thousands and _ONE_MARK.fullmatch(number):
        number = number.replace(",", "")
    return float(number.replace(",", "."))


def _units_in(line: str) -> Iterator[Setting]:
    if re.search(r"unit|einheit", line, re.IGNORECASE):
        for found in _UNIT_SETTING.finditer(line):
            yield Setting(found["name"].strip(), found["value"])
    for found in _TIME_IN_PROSE.finditer(line):
        if units.seconds(found["unit"]):
            yield Setting("time unit", found["unit"])


def squeezed(name: str) -> str:
    """Spell a name with no spaces or symbols, so that its variants compare equal."""
    return re.sub(r"[\W_]", "", names.stem(name)).lower()


def owner_of(name: str) -> str | None:
    """Return "time" for `time_units`, "" for a plain `units`, and None for any other name."""
    name = names.spaced(name)
    parts = _UNIT_LAST.fullmatch(name) or _UNIT_FIRST.fullmatch(name)
    return parts["owner"].strip(" .") if parts else None


def unit_settings(settings: Iterable[Setting]) -> list[tuple[str, Setting]]:
    """Return the settings that name a unit, each after its owner, with the nearest first."""
    found = []
    for setting in sorted(settings, key=lambda setting: setting.distance):
        owner = owner_of(setting.name)
        if owner is not None and setting.value != "":
            found.append((owner, setting))
    return found


def unit_in(setting: Setting, size_of: Callable[[str], float | None]) -> str | None:
    """Return a setting's unit. Out of a list or a phrase, it is the one that `size_of` knows."""
    if not isinstance(setting.value, str):
        return None
    text = setting.value.strip(" \"'")
    spellings = [text, text.strip("()[]"), *_listed(text)]
    return next((spelling for spelling in spellings if size_of(spelling)), text)


def _listed(text: str) -> list[str]:
    return re.findall(r"[^\s,;|()\[\]\"']+", text)


def time_unit(settings: Sequence[Setting], stamps_name: str = "") -> UnitSetting | None:
    """Return the unit that the settings state for the time stamps, or for times in general."""
    stated = unit_settings(settings)
    own_name = {squeezed(stamps_name)} - {""}
    for owners in (own_name, _TIME_OWNERS):  # The most specific first.
        for owner, setting in stated:
            # `T_unit` may be that of a temperature.
            is_temperature = re.match(r"T[_ .]?[Uu]", setting.name) and stamps_name != "T"
            unit = unit_in(setting, units.seconds)
            if is_temperature and not units.seconds(unit or ""):
                continue
            if squeezed(owner) in owners:
                return UnitSetting(unit, setting)

    # These may belong to something else, so only a unit of time counts.
    for owner, setting in stated:
        unit = unit_in(setting, units.seconds)
        if unit is None or not units.seconds(unit):
            continue
        if squeezed(owner) in _AXIS_OWNERS:
            return UnitSetting(unit, setting)
        if not owner:
            one_for_each_column = sum(map(units.is_known, _listed(str(setting.value)))) > 1
            return UnitSetting(unit, setting, certain=one_for_each_column)
    return None


def signal_unit(title: str, settings: Sequence[Setting]) -> str:
    """Return the unit that the settings state for a column of samples, or else ""."""
    stated = [pair for pair in unit_settings(settings) if not pair[1].stray_from]
    own_name = {squeezed(title)} - {""}
    no_owner = {""}  # As in a plain "Units: V".
    for owners in (own_name, _SIGNAL_OWNERS, no_owner):  # The most specific first.
        for owner, setting in stated:
            if squeezed(owner) not in owners or not isinstance(setting.value, str):
                continue
            # A list, as in "units: ms, dB", has the time's unit too.
            listed = [unit.strip(" \"'[]") for unit in re.split(r"[,;|]", setting.value)]
            measures = {unit for unit in listed if unit and not units.seconds(unit)}
            if len(measures) == 1:
                return measures.pop()
    return ""
