"""The time steps that a file's settings state, as a step or as a rate."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ceapnb.beyond.reading.shared import names, units
from ceapnb.beyond.reading.shared.advice import ask_for_dt
from ceapnb.beyond.reading.shared.settings import (
    UnitSetting,
    squeezed,
    time_unit,
    unit_in,
    unit_settings,
)
from ceapnb.beyond.reading.shared.sheet import Setting

_OF_TIME = r"(?:(?:time|sampl\w*|x|horizontal|acquisition|data|scan|log\w*|channel) ?)"
_RATE = re.compile(r"sampl\w* ?(?:rate|freq\w*)|fs|sr|srate|abtast(?:rate|frequenz)|spectral width")
_STEP = re.compile(
    r"dt|delta ?[tx]|δt|x ?inc\w*|increment|dwell(?: time)?"
    rf"|{_OF_TIME}{{1,3}}(?:step|interval|period|increment|spacing)"
)
# These names have other uses too, so they count only with a unit of rate or of time.
_PERHAPS_RATE = re.compile(rf"{_OF_TIME}?rate")
_PERHAPS_STEP = re.compile(
    r"step|interval|bin width|time (?:calibration|resolution)"
    r"|time per (?:sample|point|pt|ch|chan|channel|bin|step|frame|pixel|row|reading|measurement)"
)

_PER_SAMPLE = re.compile(r"(.*?) ?(?:/|per) ?(?:ch|chan|channel|bin|sample|sa|pt|point)", re.I)
_TEMPERATURE_STEP = re.compile(r"(d|[Dd]elta[ _]?|Δ)T")
_IN_SECONDS_BY_CUSTOM = re.compile(r"dt|delta ?t|δt|time ?step")
_HANDY_NUMBER = 0.1
"""Instruments choose ms or µs to get a number above this. A smaller one is in seconds."""


@dataclass(frozen=True)
class Step:
    """A time step, as one setting states it.

    Attributes:
        seconds: its size, or None if its unit is not understood.
        setting: the setting that states it.
        assumed: "seconds" or "hertz" if the setting has no unit, and else "".
        doubt: why it may be wrong.
    """

    seconds: float | None
    setting: Setting
    assumed: str = ""
    doubt: str = ""

    @property
    def source(self) -> str:
        """A phrase for the description."""
        if self.assumed:
            return f"from {self.setting.name!r}, taken to be in {self.assumed}"
        return f"from {self.setting.name!r}"


@dataclass(frozen=True)
class _Name:
    """What a setting's name says: whether it is a rate, and any unit that comes with it."""

    key: str
    is_rate: bool
    needs_unit: bool
    unit: str

    def size_of(self, unit: str) -> float | None:
        return units.hertz(unit) if self.is_rate else units.seconds(unit)


def stated_steps(settings: Sequence[Setting], has_stamps: bool = False) -> list[Step]:
    """Return the steps that the nearest settings state.

    A general unit of time, such as `time_units`, applies to a step unless the file `has_stamps`.
    """
    named = [(setting, name) for setting in settings if (name := _understand(setting))]
    if not named:
        return []
    general = None if has_stamps else time_unit(settings)
    stated_units = unit_settings(settings)
    taken = {squeezed(setting.name) for setting in settings}

    steps = []
    for setting, name in named:
        apart = None if name.unit else _unit_apart(setting, name, stated_units, taken, general)
        step = _step(setting, name, apart)
        if step is None:
            continue
        if step.assumed == "hertz" and general:
            step = _doubt_rate(step, general)
        steps.append(step)
    return _nearest(steps)


def _nearest(steps: list[Step]) -> list[Step]:
    """Keep the nearest steps that are understood. A nearer one that is not casts doubt on them."""
    understood = [step for step in steps if step.seconds]
    if not understood:
        return steps
    distance = min(step.setting.distance for step in understood)
    nearest = [step for step in understood if step.setting.distance == distance]
    for step in steps:
        if step.setting.distance < distance:
            return [replace(kept, doubt=step.doubt) for kept in nearest]
    return nearest


def states_step(settings: Sequence[Setting]) -> bool:
    """Tell whether any of the settings is a step that can be understood."""
    return any(step.seconds for step in stated_steps(settings))


def doubts_on_bare_rate(settings: Sequence[Setting]) -> tuple[str, ...]:
    """Point out a setting such as `rate = 1000`, which is too vague to give the step."""
    for setting in settings:
        is_bare_number = isinstance(setting.value, float) and not setting.unit
        if is_bare_number and _PERHAPS_RATE.fullmatch(names.spaced(setting.name)):
            trouble = f"{setting.name!r} has no unit, and so is not taken for the sampling rate"
            return (ask_for_dt(trouble),)
    return ()


def _understand(setting: Setting) -> _Name | None:
    """Return what the name says, or None if it is not that of a step or a rate."""
    if isinstance(setting.value, str):
        return None
    key = names.spaced(setting.name)
    unit = setting.unit
    last_word = re.split("[_ ]", setting.name)[-1]
    ends_in_unit = " " in key and (units.seconds(last_word) or units.hertz(last_word))
    if ends_in_unit and unit in ("", last_word):  # As in dt_ms.
        key = key.rpartition(" ")[0].removesuffix(" in")
        unit = last_word

    if per_sample := _PER_SAMPLE.fullmatch(unit or key):  # As in "0.03 ns/channel".
        if not units.seconds(per_sample[1]):
            return None
        return _Name(key, is_rate=False, needs_unit=True, unit=per_sample[1])
    if _RATE.fullmatch(key):
        return _Name(key, is_rate=True, needs_unit=False, unit=unit)
    if _PERHAPS_RATE.fullmatch(key):
        return _Name(key, is_rate=True, needs_unit=True, unit=unit)
    if _STEP.fullmatch(key):
        may_be_temperature = bool(_TEMPERATURE_STEP.fullmatch(setting.name))
        return _Name(key, is_rate=False, needs_unit=may_be_temperature, unit=unit)
    if _PERHAPS_STEP.fullmatch(key):
        return _Name(key, is_rate=False, needs_unit=True, unit=unit)
    return None


def _unit_apart(
    setting: Setting,
    name: _Name,
    stated_units: list[tuple[str, Setting]],
    taken: set[str],
    general: UnitSetting | None,
) -> UnitSetting | None:
    """Return the unit that another setting states for this one. `taken` has every name in use."""
    beside = [pair for pair in stated_units if pair[1].distance == setting.distance]
    for owner, other in beside:
        if squeezed(owner) == squeezed(name.key):  # As `fs_unit` is for `fs`.
            return UnitSetting(unit_in(other, name.size_of), other)
    if name.needs_unit:
        return None

    synonyms = (_RATE, _PERHAPS_RATE) if name.is_rate else (_STEP, _PERHAPS_STEP)
    for owner, other in beside:
        unit = unit_in(other, name.size_of)
        if squeezed(owner) in taken or not name.size_of(unit or ""):
            continue
        if any(pattern.fullmatch(owner) for pattern in synonyms):  # `rate_unit` for `fs`.
            return UnitSetting(unit, other)
        if name.is_rate and owner in ("", "f", "freq", "frequency"):
            return UnitSetting(unit, other, certain=False)
    return None if name.is_rate else general


def _step(setting: Setting, name: _Name, apart: UnitSetting | None) -> Step | None:
    """Turn a setting into a step. None means that it is no time step after all."""
    unit = apart.unit if apart else name.unit
    if unit == "":
        size = None if name.needs_unit else 1.0
    else:
        size = name.size_of(unit or "")

    if size is None and name.needs_unit:
        return None
    if not isinstance(setting.value, float):
        return Step(None, setting, doubt=ask_for_dt(f"the setting {setting.name!r} cannot be read"))
    if size is None:
        trouble = "cannot be read" if unit is None else f"is {unit!r}, which is not understood"
        return Step(None, setting, doubt=ask_for_dt(f"the unit of {setting.name!r} {trouble}"))

    value = setting.value * size
    if not sys.float_info.min < value < float("inf"):
        return None
    seconds = 1 / value if name.is_rate else value
    if not (setting.exact and size == 1):
        seconds = float(f"{seconds:.12g}")  # So that 2 ms is 0.002 s to the last digit.
    assumed = ""
    if not unit:
        assumed = "hertz" if name.is_rate else "seconds"
    step = Step(seconds, setting, assumed)
    return replace(step, doubt=_doubt_on(step, name, apart, size))


def _doubt_on(step: Step, name: _Name, apart: UnitSetting | None, size: float) -> str:
    setting = step.setting
    if setting.unclear:
        return ask_for_dt(
            f"the {setting.unclear} of {setting.name!r} is read as {setting.value:g}, though its "
            "mark may be for decimals or for thousands"
        )
    if setting.stray_from:
        return ask_for_dt(
            f"the time step is taken from {setting.name!r} in {setting.stray_from!r}, "
            "which may describe something else"
        )
    if apart and not apart.certain and size != 1:
        return ask_for_dt(
            f"{apart.unit!r} is taken for the unit of {setting.name!r}, though the setting "
            f"{apart.setting.name!r} does not say what it is the unit of"
        )
    instruments_term = step.assumed == "seconds" and not _IN_SECONDS_BY_CUSTOM.fullmatch(name.key)
    if instruments_term and (step.seconds or 0) >= _HANDY_NUMBER:
        return ask_for_dt(
            f"{setting.name!r} has no unit and is taken for {step.seconds:g} s, though "
            "instruments often state it in ms or µs"
        )
    return ""


def _doubt_rate(step: Step, general: UnitSetting) -> Step:
    """A rate with no unit may be in hertz, or in samples for each of the file's units of time."""
    if not general.certain or units.seconds(general.unit or "") == 1:
        return step
    trouble = (
        f"{step.setting.name!r} is taken to be in hertz, though the setting "
        f"{general.setting.name!r} names another unit of time"
    )
    return replace(step, doubt=ask_for_dt(trouble))


def agree(one: float, other: float) -> bool:
    """Tell whether two time steps are the same, to the digits that people write."""
    return abs(one - other) <= 1e-3 * other
