"""Recognise plain numbers that are dates or times of day, and so have a unit that is unwritten."""

from ceapnb.beyond.reading.shared import names
from ceapnb.beyond.reading.shared.advice import ask_for_dt
from ceapnb.beyond.reading.shared.sheet import Column
from ceapnb.beyond.reading.shared.units import DAY

_UNIX_SECONDS = (6e8, 4e9)  # From 1989 to 2096.
_SPREADSHEET_DAYS = (30_000, 70_000)  # From 1982 to 2091.
_LOGGING_MINUTES = (1, 2, 3, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720)
"""The intervals that people choose for a logger."""
_HIGHEST_RATE = 1000  # In Hz. Read as days, a shorter step is a number of seconds, as loggers use.
_COMMON_RATES = (8, 12, 24, 48)  # In Hz. As days, their steps are logging intervals too.


def unit_of(stamps: Column, step: float) -> tuple[str, list[str]]:
    """Return the unit that the size of the stamps shows, or else "", and any doubts on it."""
    first = stamps.values[0]
    for unit, per_second in (("ms", 1e3), ("us", 1e6), ("ns", 1e9)):
        if _UNIX_SECONDS[0] < first / per_second < _UNIX_SECONDS[1]:
            return unit, []

    if "ofday" in "".join(names.words(stamps.name)):
        return _unit_of_time_of_day(stamps.values[-1])
    if not _SPREADSHEET_DAYS[0] < first < _SPREADSHEET_DAYS[1]:
        return "", []
    if "date" in names.words(stamps.name):
        return "days", []
    if _is_round(step) or not _is_round(DAY * step):
        return "", []
    return _days_or_seconds(step)


def _unit_of_time_of_day(last: float) -> tuple[str, list[str]]:
    """A time of day may be a share of the day, as in a spreadsheet, or be in hours or seconds."""
    if last <= 1:
        return "days", [
            ask_for_dt("the time of day has no unit, and is taken for a share of a day")
        ]
    if last <= 24:
        return "", [ask_for_dt("the time of day is taken to be in seconds, but may be in hours")]
    return "", []


def _days_or_seconds(step: float) -> tuple[str, list[str]]:
    """Tell a spreadsheet's days from seconds since midnight: 1/16 is 90 minutes, or 16 Hz."""
    rate = round(1 / step)
    if rate > _HIGHEST_RATE or abs(rate * step - 1) > 1e-4:
        return "days", []
    if DAY / 60 / rate not in _LOGGING_MINUTES:
        trouble = "the time stamps are taken for seconds, but may be a spreadsheet's count of days"
        return "", [ask_for_dt(trouble)]
    if rate in _COMMON_RATES:
        trouble = "the time stamps are taken for a spreadsheet's count of days, but may be seconds"
        return "days", [ask_for_dt(trouble)]
    return "days", []


def _is_round(value: float) -> bool:
    return abs(float(f"{value:.2g}") / value - 1) < 1e-4
