"""Units of time and of rate, and the time step that a file's settings state."""

import re
import sys
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

_PREFIXES = {"": 1.0, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9, "pico": 1e-12, "femto": 1e-15}
_LETTERS = {"": 1.0, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_OTHERS = {
    1.0: "sekunden secondes segundos 秒 с сек",
    1e-3: "millis 毫秒 мс",
    1e-6: "micros 微秒 мкс",
    60.0: "min mins minute minutes",
    3600.0: "h hr hrs hour hours",
    86400.0: "d day days",
    604800.0: "wk week weeks",
    31557600.0: "yr yrs year years",
}
_SECONDS = (
    {p + s: k for p, k in _PREFIXES.items() for s in ("sec", "secs", "second", "seconds")}
    | {p + s: k for p, k in _LETTERS.items() for s in ("s", "sec", "secs")}
    | {word: size for size, words in _OTHERS.items() for word in words.split()}
)
_NUMBER = r"(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_SCALED = re.compile(
    rf"(?:in )?[x×*]? ?(?:10 ?(?:\^|\*\*|(?=-))[({{]?([-+]?\d+)[)}}]?|({_NUMBER}))?"
    r" ?[*·]? ?(\w+)\.?"
)
_RATE = re.compile(r"([kKMG]?)(?:hz|hertz|sps|(?:s|sa|samples?|pts|points)/s(?:ec(?:ond)?)?)", re.I)
_PER_SAMPLE = re.compile(r"(.*?) ?(?:/|per) ?(?:ch|chan|channel|bin|sample|sa|pt|point)", re.I)

_OF_TIME = r"(?:(?:time|sampl\w*|x|horizontal|acquisition|data|scan|log\w*|channel) ?)"
_RATES = r"sampl\w* ?(?:rate|freq\w*)|fs|sr|srate|abtast(?:rate|frequenz)|spectral width"
_STEPS = r"dt|delta ?[tx]|δt|x ?inc\w*|increment|dwell(?: time)?"
_KEYS = {  # Pattern: (power of the value that gives the step, whether its unit may be left out).
    _RATES: (-1, True),
    rf"{_OF_TIME}?rate": (-1, False),
    rf"{_STEPS}|{_OF_TIME}+(?:step|interval|period|increment|spacing)": (1, True),
    r"step|interval|bin width|time (?:calibration|resolution|per \w+)": (1, False),
}
_SETTING = re.compile(
    r"([^\W\d][\w ./-]*?)\s*(?:[(\[]([^)\]]*)[)\]])?"  # A key, perhaps with its unit,
    rf"[\s:=,;|]+({_NUMBER})(?![\d:.])"  # a number,
    r"[\s,;|]*[(\[]?((?:[^\W\d][\w/]*(?: per \w+)?)?)(?!\w|\s*[:=])"  # and perhaps a unit.
)
_CAMEL_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_TEMPERATURE_STEP = re.compile(r"(d|[Dd]elta[ _]?|Δ)T")


class Step(NamedTuple):
    seconds: float
    source: str


def plain(text: str) -> str:
    """Spell micro signs, wide brackets and raised digits in one way."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


def seconds(unit: str) -> float | None:
    """Return the size of a unit of time, such as "ms" or "10^-3 s", or None if it is not one."""
    parts = _SCALED.fullmatch(plain(unit).lower())
    if not parts or parts[3] not in _SECONDS:
        return None
    return (
        float(f"1e{parts[1] or 0}")
        * float((parts[2] or "1").replace(",", "."))
        * _SECONDS[parts[3]]
    )


def _hertz(unit: str) -> float | None:
    if parts := _RATE.fullmatch(unit):
        return {"": 1, "k": 1e3, "K": 1e3, "m": 1e-3, "M": 1e6, "g": 1e9, "G": 1e9}[parts[1]]
    return None


def stated_steps(settings: Iterable[str]) -> list[Step]:
    """Return every step or rate among lines of settings. One in an unknown unit is no step."""
    found = (setting for line in settings for setting in _SETTING.findall(plain(line[:500])))
    steps = (_step(name, number, before or after) for name, before, number, after in found)
    return [step for step in steps if step]


def _step(name: str, number: str, unit: str) -> Step | None:
    key = re.sub(r"[_\s-]+", " ", _CAMEL_JOINT.sub(" ", name)).lower().strip(" .")
    last = re.split("[_ ]", name)[-1]
    if not unit and " " in key and (seconds(last) or _hertz(last)):  # As in dt_ms.
        key, unit = key.rpartition(" ")[0].removesuffix(" in"), last
    known = (rule for pattern, rule in _KEYS.items() if re.fullmatch(pattern, key))
    power, optional = next(known, (0, False))
    if per_sample := _PER_SAMPLE.fullmatch(unit or key):
        power, optional, unit = 1, False, per_sample[1]
    if not unit and optional and not _TEMPERATURE_STEP.fullmatch(name.strip()):
        size, assumed = 1.0, f", taken to be in {'seconds' if power > 0 else 'hertz'}"
    else:
        size, assumed = (seconds(unit) if power > 0 else _hertz(unit)) or 0, ""
    if power < 0:  # In 44,100 the comma marks thousands, and in 0,125 decimals.
        number = re.sub(r"^([1-9]\d{0,2}),(\d{3})$", r"\1\2", number)
    value = float(number.replace(",", ".")) * size
    if not power or not sys.float_info.min < value < float("inf"):
        return None
    return Step(float(f"{value**power:.12g}"), f"from {name.strip()!r}{assumed}")
