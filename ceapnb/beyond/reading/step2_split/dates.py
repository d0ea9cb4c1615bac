"""Dates and clock times, as seconds."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache

import numpy as np
from dateutil import parser

from ceapnb.beyond.reading.shared.ramps import JITTER
from ceapnb.beyond.reading.shared.units import DAY
from ceapnb.common.arrays import Real

_STAMP = re.compile(
    r"(?P<date>\d{1,4}(?P<mark>[-./ ])(?:\d{1,2}|[A-Za-z]{3})(?P=mark)\d{1,4}(?<![ .]\d{3}))?"
    r"[T_, ]*"
    r"(?:(?:(?P<hours>\d{1,6}):)?(?P<minutes>\d{1,2}):"
    r"(?P<seconds>\d\d(?:[.,]\d+)?)(?::(?P<milli>\d{3}))?"
    r" ?(?P<half>[AaPp][Mm])? ?(?:Z|UTC|GMT)?(?P<zone>[-+]\d\d(?::?\d\d)?)?)?"
)
_SHORTEST_DATE = len("1/2/2020")
_NO_STAMP = (np.nan, np.nan, np.nan)


def is_stamp(cell: str) -> bool:
    """Tell whether a cell is a date, a clock time, or both."""
    return _parts_of(cell) is not None


def _parts_of(cell: str) -> re.Match[str] | None:
    parts = _STAMP.fullmatch(cell)
    if parts is None or parts["seconds"]:
        return parts
    three_numbers = re.fullmatch(r"[\d ]+", cell)
    if parts["date"] and len(cell) >= _SHORTEST_DATE and not three_numbers:
        return parts
    return None


def split_stamps(cells: Sequence[str]) -> Real:
    """Return rows of: the day if months come first, the day if days do, and the second of the day.

    Days and seconds are kept apart, as one float cannot hold a date to a microsecond.
    """
    return np.array([_split(cell) for cell in cells], float)


def _split(cell: str) -> tuple[float, float, float]:
    parts = _parts_of(cell)
    if parts is None:
        return _NO_STAMP
    second = _second_of_day(parts)
    if second is None:
        return _NO_STAMP
    if not parts["date"]:
        return 0, 0, second
    return _day(parts["date"], day_first=False), _day(parts["date"], day_first=True), second


def _second_of_day(parts: re.Match[str]) -> float | None:
    hours = int(parts["hours"] or 0)
    minutes = int(parts["minutes"] or 0)
    seconds = float((parts["seconds"] or "0").replace(",", "."))
    seconds += int(parts["milli"] or 0) / 1e3

    has_two_whole_fields = parts["hours"] is None and (parts["seconds"] or "").isdigit()
    if has_two_whole_fields:
        if not parts["date"] and not parts["half"]:
            return None  # 10:30 may be hours and minutes, or minutes and seconds.
        hours, minutes, seconds = minutes, int(seconds), 0
    if parts["half"]:
        hours %= 12
        if parts["half"].lower() == "pm":
            hours += 12
    if parts["zone"]:
        minutes -= _minutes_ahead(parts["zone"])
    return 3600 * hours + 60 * minutes + seconds


def _minutes_ahead(zone: str) -> int:
    """Return how far a time zone such as "+01:00" is ahead of UTC."""
    digits = zone[1:].replace(":", "")
    minutes = 60 * int(digits[:2]) + int(digits[2:] or 0)
    return -minutes if zone.startswith("-") else minutes


@lru_cache(maxsize=4096)
def _day(date: str, day_first: bool) -> float:
    year_first = date[:4].isdigit()  # Then the month always follows.
    try:
        day = parser.parse(
            date, default=datetime(2000, 1, 1), dayfirst=day_first and not year_first
        )
    except (ValueError, OverflowError):
        return np.nan
    return day.toordinal()


def elapsed(rows: Real) -> Real:
    """Return the seconds since the first stamp, under the reading of the dates that is even."""
    days_by_month, days_by_day, seconds = (rows - rows[0]).T
    if not days_by_month.any() and not days_by_day.any():
        # A clock with no date starts again at midnight.
        seconds[1:] += DAY * np.cumsum(np.diff(seconds) < -DAY / 2)
    month_first = np.round(DAY * days_by_month + seconds, 10)
    day_first = np.round(DAY * days_by_day + seconds, 10)

    unreadable = np.isnan(month_first).any() or np.isnan(day_first).any()
    if len(rows) < 3 or unreadable or np.array_equal(month_first, day_first):
        return month_first
    if max(_unevenness(month_first), _unevenness(day_first)) < JITTER:
        raise ValueError("the dates may have the day or the month first; write them as 2020-01-31")
    return min(month_first, day_first, key=_unevenness)


def _unevenness(times: Real) -> float:
    steps = np.diff(times)
    return float(np.ptp(steps) / max(abs(np.median(steps)), 1e-300))
