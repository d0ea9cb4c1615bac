"""Units: of time, of rate, and of the things that are measured."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache

NUMBER = r"(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
"""The pattern of a number with no sign, and with either decimal mark."""

DAY = 86400  # In seconds.

_PREFIXES = {
    "f": 1e-15,
    "p": 1e-12,
    "n": 1e-9,
    "u": 1e-6,
    "μ": 1e-6,
    "m": 1e-3,
    "c": 1e-2,
    "k": 1e3,
    "M": 1e6,
    "G": 1e9,
}
_TIME_SPELLINGS = {
    1e-15: "fs fsec fsecs femtosec femtosecs femtosecond femtoseconds",
    1e-12: "ps psec psecs picosec picosecs picosecond picoseconds",
    1e-9: "ns nsec nsecs nanosec nanosecs nanosecond nanoseconds nanosekunden",
    1e-6: "us usec usecs μs μsec μsecs micros microsec microsecs microsecond microseconds "
    "mikrosekunden 微秒 мкс",
    1e-3: "ms msec msecs millis millisec millisecs millisecond milliseconds millisekunden "
    "millisecondes 毫秒 мс",
    1.0: "s sec secs second seconds sek sekunde sekunden secondes segundos 秒 с сек",
    60.0: "min mins minute minutes minuten",
    3600.0: "h hr hrs hour hours stunden",
    86400.0: "d day days",
    604800.0: "wk week weeks",
    31557600.0: "yr yrs year years",
}
_SECONDS = {word: size for size, words in _TIME_SPELLINGS.items() for word in words.split()}

_SCALED_UNIT = re.compile(
    r"(?:in )?[x×*]? ?"
    rf"(?:10 ?(?:\^|\*\*|(?=-))[({{]?(?P<power>[-+]?\d+)[)}}]?|(?P<factor>{NUMBER}))?"
    r" ?[*·]? ?(?P<word>\w+)\.?"
)
_ORIGIN = re.compile(r" (?:since|after|from|relative to) .*")  # As in "seconds since 2020-01-01".

_RATE_PREFIXES = {"": 1.0, "k": 1e3, "kilo": 1e3, "m": 1e6, "mega": 1e6, "g": 1e9, "giga": 1e9}
_RATE = re.compile(
    r"(?P<prefix>kilo|mega|giga|[kmg]|) ?"
    r"(?:hz|hertz|sps|(?:s|sa|samples?|pts|points|1|) ?(?:/|per ) ?(?P<per>\w+))"
    r"|(?P<inverse>[^\W\d]+) ?(?:\^|\*\*)?-1",
    re.IGNORECASE,
)

_SYMBOLS = "V A W Pa N g m T G K Hz Ω F H J S C L M eV bar rad Oe ohm Ohm ε"
_MEASURES = re.compile(
    rf"[{''.join(_PREFIXES)}]?(?:{'|'.join(_SYMBOLS.split())})(?:rms|pp|pk|dc|ac|DC|AC)?"
    r"(?:/\w+(?:\^\d)?)?"
    r"|(?i:(?:milli|micro)?(?:volts?|amps?|amperes?|watts?|teslas?)|gauss|counts?|cps|ppm|psi"
    r"|a\.?u\.?|deg|lsb|db\w*)|%|°.?"
)


def plain(text: str) -> str:
    """Spell micro signs, wide brackets and raised digits in one way."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


@lru_cache(maxsize=4096)
def seconds(unit: str) -> float | None:
    """Return the size of a unit of time, such as "ms" or "10^-3 s", or None if it is not one."""
    parts = _SCALED_UNIT.fullmatch(_ORIGIN.sub("", plain(unit).lower()))
    if not parts or parts["word"] not in _SECONDS:
        return None
    power_of_ten = float(f"1e{parts['power'] or 0}")
    factor = float((parts["factor"] or "1").replace(",", "."))
    return power_of_ten * factor * _SECONDS[parts["word"]]


def hertz(unit: str) -> float | None:
    """Return the size of a unit of rate, such as "kHz" or "1/ms", or None if it is not one."""
    unit = plain(unit)
    parts = _RATE.fullmatch(unit)
    if not parts:
        return None
    period = seconds(parts["per"] or parts["inverse"] or "s")
    if not period:
        return None
    if parts["prefix"] == "m":
        # In "mHz" the m is milli. In "mhz" it may be a mega that has lost its capital.
        return None if unit.islower() else 1e-3 / period
    return _RATE_PREFIXES[(parts["prefix"] or "").lower()] / period


def is_known(unit: str) -> bool:
    """Tell whether a word is a common unit of anything."""
    return bool(seconds(unit) or _MEASURES.fullmatch(plain(unit)))


@lru_cache(maxsize=4096)
def bases(unit: str) -> dict[str, float]:
    """Return the units that this one may be a multiple of, with the factor for each.

    "mV" may be a unit in its own right, or a thousandth of "V". A lone "m" may be a metre, or
    a thousandth of a plain number, as circuit simulators write it.
    """
    unit = plain(unit)
    found = {unit: 1.0}
    if unit[:1] in _PREFIXES:
        found[unit[1:]] = _PREFIXES[unit[0]]
    if size := seconds(unit):
        found["s"] = size
    return found


def common_base(units: Collection[str]) -> str | None:
    """Return a unit that all of these are multiples of, or None if there is none."""
    shared = set.intersection(*(set(bases(unit)) for unit in units))
    return max(sorted(shared), key=len, default=None)


def first_known(units: Sequence[str]) -> str:
    """Return the first of these units that is known, or else the very first."""
    return next(filter(is_known, units), units[0])


def conversion(unit: str, target: str) -> float:
    """Return the factor from one known unit to another of its kind, such as mV to V. Else 1."""
    if not (is_known(unit) and is_known(target)):
        return 1.0
    base = common_base([unit, target])
    if not base:
        return 1.0
    return bases(unit)[base] / bases(target)[base]
