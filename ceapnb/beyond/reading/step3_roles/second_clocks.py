"""Notice a second clock among the columns, as where each probe has time stamps of its own.

It stays a channel, so that the channels keep their numbers. But it must not be fitted in silence,
and nor may the signal beside it be timed by another clock that runs at a different rate.
"""

from collections.abc import Sequence

import numpy as np

from ceapnb.beyond.reading.shared import names
from ceapnb.beyond.reading.shared.ramps import is_ramp
from ceapnb.beyond.reading.shared.sheet import Column, Options
from ceapnb.beyond.reading.shared.stated_steps import agree
from ceapnb.beyond.reading.shared.units import is_known, seconds
from ceapnb.common.messages import Message, option

MOST_SEARCHED = 1000  # With more rows than this, a matrix is no table with a column of times.
_FEWEST_SAMPLES = 8  # Fewer may lie along a straight line by chance.
_OFF_LINE = 0.01  # The share of its whole run by which a clock may stray, beyond its rounding.


def find(columns: Sequence[Column], places: Sequence[int]) -> list[int]:
    """Return those of the places that hold a clock. If all rise evenly, they are the signals."""
    if len(columns[0].values) < _FEWEST_SAMPLES or not 1 < len(places) <= MOST_SEARCHED:
        return []
    ramps = [j for j in places if _is_clock(columns[j])]
    return ramps if len(ramps) < len(places) else []


def _is_clock(column: Column) -> bool:
    """Tell whether a column runs along a straight line, though it may jitter or be rounded."""
    has_other_unit = is_known(column.stated_unit) and not seconds(column.stated_unit)
    if has_other_unit or np.imag(column.values).any():
        return False
    values = column.values.real
    if is_ramp(values):
        return True
    run = values[-1] - values[0]
    if not run > 0 or (np.diff(values) < 0).any():
        return False
    half_step = run / len(values) / 2
    off_line = np.abs(values - np.linspace(values[0], values[-1], len(values)))
    return bool(off_line.max() < _OFF_LINE * run + half_step)


def doubts(columns: Sequence[Column], roles: Sequence[str], options: Options) -> list[str]:
    """Doubt a record that looks like a clock, or that follows a clock which is not used."""
    counted = [column for column in columns if not column.filler]
    if options.channel is None and len(options.columns or ()) >= len(counted):
        return []  # The caller has given each column its role.
    axes = ("time", "index")
    places = [j for j, role in enumerate(roles) if role not in axes and columns[j].is_numeric]
    clocks = find(columns, places)
    signals = [j for j in places if j not in clocks]

    for clock in clocks:
        probe = next((j for j in signals if j > clock), signals[-1])
        if roles[clock] != "skip":
            trouble = (
                f"column {clock + 1} is read as a signal, but it rises evenly, as a clock does"
            )
            return [_doubt(trouble, roles, clock, probe, options)]
        has_own_probe = signals[0] < clock < probe and roles[probe] == "value"
        if has_own_probe and "time" in roles and not options.dt:
            if _runs_at_another_rate(columns[clock], columns[roles.index("time")]):
                trouble = f"column {clock + 1} looks like a second clock, with another step"
                return [_doubt(trouble, roles, clock, probe, options)]
    return []


def _runs_at_another_rate(clock: Column, time: Column) -> bool:
    """Compare two clocks. A count of the rows is no clock, and nor is the time in another unit."""
    may_be_time = not clock.name or names.role(clock.name) == "time" or seconds(clock.stated_unit)
    if not may_be_time:
        return False
    step, usual = (float(np.nanmean(np.diff(each.values.real))) for each in (clock, time))
    own_unit, usual_unit = seconds(clock.stated_unit), seconds(time.stated_unit)
    if own_unit and usual_unit:
        return not agree(step * own_unit, usual * usual_unit)
    return step != 1 and not any(agree(step * factor, usual) for factor in (1, 1e3, 1e-3))


def _doubt(trouble: str, roles: Sequence[str], clock: int, probe: int, options: Options) -> Message:
    meant = ["skip"] * len(roles)
    meant[clock] = "time"
    meant[probe] = "value"
    return Message(
        f"{trouble}; if it holds the times of column {probe + 1}, give ",
        option("columns", ",".join(meant)),
        "" if options.channel is None else Message(" in place of ", option("channel")),
    )
