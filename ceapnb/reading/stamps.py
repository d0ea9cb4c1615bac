"""Dates and clock times, as seconds."""

import re
from collections.abc import Sequence
from datetime import datetime
from functools import lru_cache

import numpy as np
from dateutil import parser

from ceapnb.arrays import Real

_STAMP = re.compile(
    r"(?P<date>\d{1,4}(?P<mark>[-./ ])(?:\d{1,2}|[A-Za-z]{3})(?P=mark)\d{1,4}(?<![ .]\d{3}))?"
    r"[T_, ]*"
    r"(?:(?:(?P<hours>\d{1,6}):)?(?P<minutes>\d{1,2}):"
    r"(?P<seconds>\d\d(?:[.,]\d+)?)(?::(?P<milli>\d{3}))?"
    r" ?(?P<half>[AaPp][Mm])? ?(?:Z|UTC|GMT)?(?P<zone>[-+]\d\d(?::?\d\d)?)?)?"
)


def is_stamp(cell: str) -> bool:
    parts = _STAMP.fullmatch(cell) if len(cell) > 3 else None
    return bool(
        parts
        and (
            parts["seconds"]
            or parts["date"]
            and len(cell) > 7
            and not re.fullmatch(r"[\d ]+", cell)
        )
    )


@lru_cache(maxsize=4096)
def _day(date: str, day_first: bool) -> float:
    try:
        iso = date[:4].isdigit()
        return parser.parse(
            date, default=datetime(2000, 1, 1), dayfirst=day_first and not iso
        ).toordinal()
    except (ValueError, OverflowError):
        return np.nan


def split_stamps(cells: Sequence[str]) -> Real:
    """Return rows of: the day if months come first, the day if days do, and the second of the day.

    Days and seconds are kept apart, as one float cannot hold a date to a microsecond.
    """
    rows = np.full((len(cells), 3), np.nan)
    for row, cell in zip(rows, cells, strict=True):
        if not is_stamp(cell) or not (parts := _STAMP.fullmatch(cell)):
            continue
        hours, minutes = int(parts["hours"] or 0), int(parts["minutes"] or 0)
        seconds = (
            float((parts["seconds"] or "0").replace(",", ".")) + int(parts["milli"] or 0) / 1e3
        )
        if parts["hours"] is None and (parts["seconds"] or "").isdigit():
            if not parts["date"] and not parts["half"]:
                continue  # 10:30 may be hours and minutes, or minutes and seconds.
            hours, minutes, seconds = minutes, int(seconds), 0
        if parts["half"]:
            hours = hours % 12 + 12 * (parts["half"].lower() == "pm")
        if zone := (parts["zone"] or "").replace(":", ""):
            minutes -= int(f"{zone[0]}1") * (60 * int(zone[1:3]) + int(zone[3:] or 0))
        row[:2] = [_day(parts["date"], first) if parts["date"] else 0 for first in (False, True)]
        row[2] = 3600 * hours + 60 * minutes + seconds
    return rows


def elapsed(rows: Real) -> Real:
    """Return the seconds since the first stamp, under the reading of the dates that is even."""
    rows = rows - rows[0]
    if not rows[:, :2].any():  # A clock with no date starts again at midnight.
        rows[1:, 2] += 86400 * np.cumsum(np.diff(rows[:, 2]) < -43200)
    readings = [np.round(86400 * rows[:, k] + rows[:, 2], 10) for k in (0, 1)]
    if (
        len(rows) < 3
        or np.array_equal(readings[0], readings[1], equal_nan=True)
        or np.isnan(readings).any()
    ):
        return readings[0]
    spreads = [np.ptp(np.diff(r)) / max(abs(np.median(np.diff(r))), 1e-300) for r in readings]
    if max(spreads) < 0.12:
        raise ValueError("the dates may have the day or the month first; write them as 2020-01-31")
    return readings[int(np.argmin(spreads))]
