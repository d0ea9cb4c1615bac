"""Several columns of samples: accept them all, pick one, or ask which is meant."""

import re
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from ceapnb.beyond.reading.shared import names, units
from ceapnb.beyond.reading.shared.advice import columns_option, pick_one, pick_or_take_all
from ceapnb.beyond.reading.shared.ramps import FEWEST_FOR_A_RAMP, increases, is_ramp, rises
from ceapnb.beyond.reading.shared.sheet import Column
from ceapnb.beyond.reading.step3_roles import replicates, second_clocks
from ceapnb.beyond.reading.step3_roles.second_clocks import MOST_SEARCHED
from ceapnb.common.messages import Message, joined, option

_CHANNELS_SHOWN = 20


def accept_all(columns: Sequence[Column], roles: Sequence[str | None], separate: bool) -> list[str]:
    """Refuse columns that cannot be fitted together, and return any doubts on them."""
    if roles.count("re") != roles.count("im"):
        raise unclear_roles(columns, roles)
    records = [columns[j] for j in _channels(roles)]
    for column in records:
        if column.fault:
            raise ValueError(column.fault)
    if len(records) < 2:
        return []
    if not separate:
        return _accept_as_replicates(columns, roles)
    if not _may_share_poles(columns, roles):
        raise ambiguous(columns, roles)
    return []


def _may_share_poles(columns: Sequence[Column], roles: Sequence[str | None]) -> bool:
    """Tell whether the channels are all real or all complex, and none of them may be a time."""
    channels = _channels(roles)
    kinds = {np.iscomplexobj(columns[j].values) for j in channels}
    if len(kinds) > 1 or second_clocks.find(columns, channels):
        return False
    return _uneven_time(columns, roles) is None


def _uneven_time(columns: Sequence[Column], roles: Sequence[str | None]) -> int | None:
    """Where there is no time, return the only channel that always increases, if there is one."""
    channels = _channels(roles)
    if "time" in roles or not 1 < len(channels) <= MOST_SEARCHED:
        return None
    increasing = [j for j in channels if increases(columns[j].values)]
    return increasing[0] if len(increasing) == 1 else None


def _accept_as_replicates(columns: Sequence[Column], roles: Sequence[str | None]) -> list[str]:
    """Refuse columns that may be something other than replicates. Return any doubts on them."""
    records = [columns[j] for j in _channels(roles)]

    # A matrix that holds nothing else is (replicates, n), as the package's own arrays are.
    # Its shape vouches for it, so it gets a doubt where a table would be refused.
    roles_of_rows = [roles[j] for j, column in enumerate(columns) if column.role == "record"]
    bare_matrix = bool(roles_of_rows) and all(role is None for role in roles_of_rows)
    if bare_matrix:
        if _has_one_ramp(records):
            raise ambiguous(columns, roles)
    elif not _are_of_one_kind(records):
        raise ambiguous(columns, roles)
    elif names.kinship([column.name for column in records]) == "replicates":
        return []

    values = replicates.records_of(records)
    if not bare_matrix and not _may_be_replicates(records, values, paired="re" in roles):
        raise ambiguous(columns, roles)

    if replicates.differ_by_noise(values):
        if names.count_channels([column.name for column in records]):
            return [_doubt(columns, roles, "are named as channels")]
        if replicates.are_too_short_to_tell(values):
            return [
                _doubt(
                    columns, roles, "differ much, and are too short to show whether that is noise"
                )
            ]
        return []
    # Two columns that differ in strength are too often two probes on one signal.
    if len(records) > 2 and replicates.differ_by_strength(values):
        may_be_three_axes = len(records) == 3 and np.isrealobj(values)
        if bare_matrix and not may_be_three_axes:
            return []
        return [_doubt(columns, roles, "differ in strength")]
    if bare_matrix:
        return [_doubt(columns, roles, "differ by more than noise")]
    raise ambiguous(columns, roles)


def _has_one_ramp(records: list[Column]) -> bool:
    """Tell whether one row of a matrix, and one only, looks like the time."""
    if len(records[0].values) < FEWEST_FOR_A_RAMP or len(records) > MOST_SEARCHED:
        return False
    rising = [column.values for column in records if rises(column.values)]
    return len(rising) == 1 and is_ramp(rising[0])


def _are_of_one_kind(records: list[Column]) -> bool:
    """Tell whether the container, the types and the units all allow these to be replicates."""
    if records[0].role == "channel":
        return False
    if len({np.iscomplexobj(column.values) for column in records}) > 1:
        return False
    stated_units = {column.unit for column in records} - {""}
    if len(stated_units) > 1 and not units.common_base(stated_units):
        return False
    later_one_may_be_time = any(rises(column.values) for column in records[1:MOST_SEARCHED])
    return rises(records[0].values) or not later_one_may_be_time


def _may_be_replicates(records: list[Column], values: np.ndarray, paired: bool) -> bool:
    """Tell whether the names and the number of columns leave it to the values to decide."""
    if np.iscomplexobj(values):
        return True
    if records[0].name is not None:
        return paired or names.kinship([column.name for column in records]) is not None
    # Unnamed columns may be real and imaginary parts, but not if their number is odd, nor in
    # a format that can hold complex numbers, nor if more than two of them show the same signal.
    if len(records) % 2 == 1 or records[0].role == "record":
        return True
    return len(records) > 2 and replicates.share_a_signal(values)


def _doubt(columns: Sequence[Column], roles: Sequence[str | None], difference: str) -> Message:
    return Message(
        f"the {len(_channels(roles))} records are taken for replicates, but they {difference}; "
        "if they are channels, ",
        _ways_to_read(columns, roles, "them"),
        "; if not, say so with ",
        columns_option(roles),
    )


def _ways_to_read(columns: Sequence[Column], roles: Sequence[str | None], listing: str) -> Message:
    """Offer to take all the channels only where that would be accepted."""
    return pick_or_take_all(listing) if _may_share_poles(columns, roles) else pick_one(listing)


def keep_one(columns: Sequence[Column], roles: list[str], channel: str | int) -> list[str]:
    """Skip every channel but the one that has this name or, failing that, this number."""
    channels = _channels(roles)
    found = _named(columns, channels, channel) if isinstance(channel, str) else []
    if not found and str(channel).isdecimal() and 1 <= int(channel) <= len(channels):
        found = [channels[int(channel) - 1]]
    if len(found) != 1:
        trouble = "several channels are called" if found else "there is no channel"
        raise ValueError(f"{trouble} {channel!r}; the channels are {_listing(columns, channels)}")

    kept = {found[0]}
    imaginary_parts = [j for j, role in enumerate(roles) if role == "im"]
    if imaginary_parts:
        kept.add(imaginary_parts[channels.index(found[0])])
    dropped = {*channels, *imaginary_parts} - kept
    return ["skip" if j in dropped else role for j, role in enumerate(roles)]


def _named(columns: Sequence[Column], channels: list[int], name: str) -> list[int]:
    """Return the channels that have this name, with its unit or else without."""

    def squeezed(text: str | None) -> str:
        return re.sub(r"\W", "", text or "").lower()

    wanted = squeezed(name)
    if not wanted:
        return []
    in_full = [j for j in channels if squeezed(columns[j].name) == wanted]
    return in_full or [j for j in channels if squeezed(names.stem(columns[j].name)) == wanted]


def ambiguous(columns: Sequence[Column], roles: Sequence[str | None]) -> ValueError:
    """Return the refusal of several channels, with every way to settle it."""
    return ValueError(
        Message(
            "the meaning of the columns is ambiguous, and channels are never averaged; ",
            _ways_to_read(columns, roles, _listing(columns, _channels(roles))),
            ", or give ",
            _possible_roles(columns, roles),
        )
    )


def unclear_roles(columns: Sequence[Column], roles: Sequence[str | None]) -> ValueError:
    """Return the refusal of columns of which it is not even known which are the channels."""
    trouble = "the meaning of the columns is ambiguous; give "
    return ValueError(Message(trouble, _possible_roles(columns, roles)))


def _possible_roles(columns: Sequence[Column], roles: Sequence[str | None]) -> Message:
    channels = _channels(roles)
    choices = []
    if (time := _uneven_time(columns, roles)) is not None:
        with_time = ["time" if j == time else role for j, role in enumerate(roles)]
        choices.append(Message(columns_option(with_time), f" if column {time + 1} is the time"))
    elif "time" not in roles:
        choices += _with_later_time(columns, channels)
    elif clocks := second_clocks.find(columns, channels):
        without = ["skip" if j in clocks else role for j, role in enumerate(roles)]
        choices.append(
            Message(columns_option(without), f" if column {clocks[0] + 1} is a clock too")
        )
    return joined(" or ", [*choices, *_as_records(columns, roles)])


def _as_records(columns: Sequence[Column], roles: Sequence[str | None]) -> list[Message]:
    """Suggest the roles that make the columns of samples complex records, or replicates."""
    if roles.count("re") == roles.count("im") > 0:
        return [Message(columns_option(roles), " if they are replicates")]
    samples = _channels(roles)
    if "im" in roles:  # Its real part may be among the columns that were skipped.
        numeric = [j for j, column in enumerate(columns) if column.is_numeric]
        samples = [j for j in numeric if roles[j] not in ("time", "index")]

    def with_roles(*repeated: str) -> Message:
        changed = dict(zip(samples, cycle(repeated)))
        return columns_option([changed.get(j, role) for j, role in enumerate(roles)])

    choices = []
    if len(samples) % 2 == 0 and all(np.isrealobj(columns[j].values) for j in samples):
        parts = ("im", "re") if roles[samples[0]] == "im" else ("re", "im")
        choices.append(Message(with_roles(*parts), " for real and imaginary parts"))
    return [*choices, Message(with_roles("value"), " if they are replicates")]


def _with_later_time(columns: Sequence[Column], channels: list[int]) -> list[Message]:
    """Suggest the roles for a table whose time is not its first column, if it may be one."""
    rising = next((j for j in channels[1:MOST_SEARCHED] if rises(columns[j].values)), None)
    if rising is None:
        return []
    roles = ["skip"] * len(columns)
    for j in channels:
        roles[j] = "value"
    roles[rising] = "time"
    return [Message(option("columns", ",".join(roles)), f" if column {rising + 1} is the time")]


def _channels(roles: Sequence[str | None]) -> list[int]:
    """Return the columns that each begin a record."""
    return [j for j, role in enumerate(roles) if role in (None, "value", "re")]


def _listing(columns: Sequence[Column], channels: list[int]) -> str:
    entries = []
    for number, j in enumerate(channels[:_CHANNELS_SHOWN], 1):
        name = columns[j].name
        entries.append(f"{number} {name!r}" if name else str(number))
    if len(channels) > _CHANNELS_SHOWN:
        entries.append(f"... {len(channels)}")
    return ", ".join(entries)
