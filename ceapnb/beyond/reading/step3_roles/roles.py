"""Decide what each column is: time, a counter, a real or imaginary part, a record, or nothing."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ceapnb.beyond.reading.shared import names
from ceapnb.beyond.reading.shared.advice import columns_option
from ceapnb.beyond.reading.shared.ramps import (
    FEWEST_FOR_A_RAMP,
    increases,
    is_ramp,
    keeps_pace,
    rises,
)
from ceapnb.beyond.reading.shared.sheet import Column, Options
from ceapnb.beyond.reading.shared.units import seconds
from ceapnb.beyond.reading.step3_roles import channels
from ceapnb.common.messages import Message, option

ROLES = ("time", "re", "im", "value", "skip")
_MOST_SETTINGS = 5  # A range or a gain is seldom switched among more values in one record.

Roles = list[str | None]
"""A role for each column, or None while it is undecided. "index" marks a row counter."""


def parse(columns: str | Sequence[str]) -> list[str]:
    """Read the `columns` option. A role may be spelt as a heading would be, as in "imag"."""
    words = columns.split(",") if isinstance(columns, str) else list(columns)
    words = [str(word).strip().lower() for word in words]
    roles = [word if word in ROLES else names.role(word) or word for word in words]
    if not roles or not set(roles) <= set(ROLES):
        raise ValueError(
            Message(option("columns"), f" must list roles from {', '.join(ROLES)}, not {columns!r}")
        )
    return roles


def assign(columns: Sequence[Column], options: Options) -> tuple[list[str], list[str]]:
    """Return a role for each column, and any doubts on them."""
    doubts = []
    if options.columns:
        roles = _given(options.columns, columns)
    else:
        columns = _with_slow_signal(columns)
        roles = _by_name(columns)
        _find_axis(_with_even_stretch(columns, options.stretch), roles)
        _skip_remarks(columns, roles)
        _check_signal_is_not_time(columns, roles)
        if options.channel is None:
            doubts = channels.accept_all(columns, roles, options.separate)
            doubts += _doubts_on_slow_columns(columns, roles)

    settled = [role or "value" for role in roles]
    _check_complete(settled)
    if options.channel is not None:
        settled = channels.keep_one(columns, settled, options.channel)
    return settled, doubts


def _check_complete(roles: list[str]) -> None:
    if roles.count("time") > 1:
        suggested = ["skip" if role in ("time", "index") else role for role in roles]
        suggested[roles.index("time")] = "time"
        example = option("columns", ",".join(suggested))
        raise ValueError(Message("only one column can be time; say which in ", example))
    if roles.count("re") != roles.count("im") or {"re", "value"} <= set(roles):
        raise ValueError(
            Message(option("columns"), " must pair each re with an im; call a real record 'value'")
        )
    if "re" not in roles and "value" not in roles:
        raise ValueError(
            Message(
                "no column holds samples, as each is a time, a counter, words or empty; "
                "if one of them is the signal, say so with ",
                option("columns"),
            )
        )


def _given(given: Sequence[str], columns: Sequence[Column]) -> Roles:
    """Fill the row by repeating the roles that follow the time. Fillers may go uncounted.

    A few roles that only describe records, as "value" does, leave the time its own role.
    """
    only_records = {"time", "skip"}.isdisjoint(given)
    listed = len(given) in (len(columns), sum(not column.filler for column in columns))
    axes = _clear_axes(columns) if only_records and not listed else {}
    repeated = given[given.index("time") + 1 :] if "time" in given else given
    every = [j for j in range(len(columns)) if j not in axes]
    without_fillers = [j for j in every if not columns[j].filler]
    choices = [without_fillers, every]
    if len(given) == len(columns):
        choices.reverse()

    for places in choices:
        missing = len(places) - len(given)
        fills_the_row = missing > 0 and len(repeated) > 0 and missing % len(repeated) == 0
        if missing == 0 or fills_the_row:
            roles = dict(zip(places, [*given, *islice(cycle(repeated), missing)], strict=True))
            roles |= axes
            return [roles.get(j, "skip") for j in range(len(columns))]
    raise ValueError(
        Message(
            option("columns"),
            f" names {len(given)} roles, which do not fit {len(every)} columns",
            " beside the time or the row numbers" if axes else "",
        )
    )


def _clear_axes(columns: Sequence[Column]) -> dict[int, str]:
    """Return the roles of the columns that are surely times or counters, and no records."""
    roles = _by_name(columns)
    with suppress(ValueError):  # Then the first column is not clearly an axis.
        _find_axis(columns, roles)
    axes = {j: str(role) for j, role in enumerate(roles) if role in ("time", "index", "skip")}
    records = [column for j, column in enumerate(columns) if j not in axes]
    if not records:
        return {}
    if len(records[0].values) >= FEWEST_FOR_A_RAMP and not rises(records[-1].values):
        return axes

    # The records may rise too, so it takes more than that to set a column apart from them.
    def is_marked(column: Column) -> bool:
        named_so = names.role(column.name) == "time" or names.is_index(column.name)
        return named_so or column.dated or column.role == "time"

    return {j: role for j, role in axes.items() if is_marked(columns[j])}


def _with_slow_signal(columns: Sequence[Column]) -> Sequence[Column]:
    """Where there is no other signal, one that changes as seldom as a setting is the signal."""
    if not any(column.seldom_changes for column in columns):
        return columns
    if not all(column.wordy or column.dated or is_ramp(column.values) for column in columns):
        return columns
    return [replace(column, wordy=False) if column.seldom_changes else column for column in columns]


def _with_even_stretch(columns: Sequence[Column], stretch: slice) -> Sequence[Column]:
    """If the first column always increases, but evenly only in the stretch, judge it by that."""
    first = columns[0]
    if stretch == slice(None) or not increases(first.values):
        return columns
    if is_ramp(first.values) or not is_ramp(first.values[stretch]):
        return columns
    return [replace(first, values=first.values[stretch]), *columns[1:]]


def _doubts_on_slow_columns(columns: Sequence[Column], roles: Roles) -> list[str]:
    """Doubt the skipping of a column that seldom changes, if it takes many values."""
    for j, column in enumerate(columns):
        skipped = roles[j] == "skip" and column.seldom_changes
        if skipped and len(np.unique(column.values)) > _MOST_SETTINGS:
            alone = ["time" if role == "time" else "skip" for role in roles]
            alone[j] = "value"
            trouble = f"column {j + 1} seldom changes, and is skipped as a setting"
            return [Message(trouble, "; if it is the signal, give ", columns_option(alone))]
    return []


def _by_name(columns: Sequence[Column]) -> Roles:
    """Take what the container and the names say."""
    if len(columns) == 1 and not rises(columns[0].values):
        return [None]  # A lone column is the signal, whatever it is called.
    roles = [_named_role(column) for column in columns]
    labels = [column.name and names.stem(column.name).lower() for column in columns]
    if "i" in labels and "q" in labels:
        roles[labels.index("i")] = "re"
        roles[labels.index("q")] = "im"
    if "im" not in roles:  # Then a real part is a whole record.
        roles = [None if role == "re" else role for role in roles]
    return roles


def _named_role(column: Column) -> str | None:
    if column.role == "time":
        return "time"
    may_be_temperature = column.name == "T" and not rises(column.values)
    if names.is_plainly_time(column.name) and not column.wordy and not may_be_temperature:
        return "time"
    if column.dated:
        return None
    role = names.role(column.name)
    if role == "time" and not rises(column.values):
        return None  # Such as "time signal".
    return role


def _find_axis(columns: Sequence[Column], roles: Roles) -> None:
    """Settle which column is the time, and which only counts the rows."""
    dated = [j for j, column in enumerate(columns) if column.dated]
    for j in dated:
        roles[j] = "skip"
    _sort_named_times(columns, roles)
    _find_times_by_unit(columns, roles)
    _find_named_counters(columns, roles)
    _find_leading_axis(columns, roles, has_dates=bool(dated))
    if dated and "time" not in roles:  # Of a date and a clock time, the finer tells the step.
        finest = max(dated, key=lambda j: len(np.unique(columns[j].values)))
        roles[finest] = "time"


def _sort_named_times(columns: Sequence[Column], roles: Roles) -> None:
    """Skip the copies of the time that instruments put beside each channel."""
    times = [j for j, role in enumerate(roles) if role == "time"]
    for j in times:
        if j != times[0] and np.array_equal(columns[j].values, columns[times[0]].values):
            roles[j] = "skip"
        elif names.is_index(columns[j].name):  # As in "Time (samples)".
            roles[j] = "index"


def _find_times_by_unit(columns: Sequence[Column], roles: Roles) -> None:
    """An even ramp with a unit of time in its cells is the time, or else a copy of it."""
    if len(columns) == 1:
        return
    for j, column in enumerate(columns):
        from_cells = bool(seconds(column.unit)) and not column.array_name
        if roles[j] is None and from_cells and is_ramp(column.values):
            roles[j] = "skip" if "time" in roles else "time"


def _find_named_counters(columns: Sequence[Column], roles: Roles) -> None:
    """Find counters after the first column, where only a name gives them away."""
    for j, column in enumerate(columns[1:], 1):
        named_so = bool(column.name) and names.is_index(column.name)
        if roles[j] is None and named_so and (np.diff(column.values) == 1).all():
            roles[j] = "index"


def _find_leading_axis(columns: Sequence[Column], roles: Roles, has_dates: bool) -> None:
    """Look for a counter, a time, or a counter and then a time, before the first signal."""
    numeric = [j for j, column in enumerate(columns) if column.is_numeric]
    before_last = numeric[:-1]  # The last must be left for the signal.
    for j in before_last[:2]:
        column = columns[j]
        if roles[j] or not rises(column.values):
            return
        says_time = bool(seconds(column.stated_unit)) or "date" in names.words(column.name)
        if not says_time and _counts_rows(column):
            roles[j] = "index"
            continue
        if "time" in roles or has_dates:
            return

        # A real column beside a complex signal cannot be another record.
        signal_is_complex = "im" in roles or any(np.iscomplexobj(c.values) for c in columns)
        if says_time or signal_is_complex or keeps_pace(column.values):
            roles[j] = "time"
        elif "index" not in roles:
            raise channels.unclear_roles(columns, roles)
        return


def _counts_rows(column: Column) -> bool:
    """Tell whether a rising column is a counter: whole numbers, up by one or named as one."""
    if (column.values % 1 > 0).any():
        return False
    named_so = bool(column.name) and names.is_index(column.name)
    return named_so or np.nanmedian(np.diff(column.values)) == 1


def _skip_remarks(columns: Sequence[Column], roles: Roles) -> None:
    """Skip words, and whatever else stands beside named real and imaginary parts."""
    if len(columns) == 1:
        return
    has_parts = "im" in roles
    for j, column in enumerate(columns):
        if roles[j] is not None:
            continue
        if has_parts or (column.wordy and not _has_lost_its_samples(columns, j)):
            roles[j] = "skip"


def _has_lost_its_samples(columns: Sequence[Column], j: int) -> bool:
    """Tell whether a column with no numbers goes on from a series, as run3 does from run2."""
    if j == 0 or not columns[j].name or columns[j - 1].wordy:
        return False
    return names.kinship([columns[j - 1].name, columns[j].name]) is not None


def _check_signal_is_not_time(columns: Sequence[Column], roles: Roles) -> None:
    """Refuse to fit an even ramp that is left over because the real signal was not understood."""
    if roles.count(None) != 1 or "time" in roles or "index" in roles or "re" in roles:
        return
    j = roles.index(None)
    unread = [column for column in columns[j + 1 :] if column.fault and not column.filler]
    if unread and is_ramp(columns[j].values):
        raise ValueError(
            Message(
                unread[0].fault or "",
                ", and the only column of numbers rises evenly, as time does; "
                "if that one is the signal, say so with ",
                option("columns"),
            )
        )
