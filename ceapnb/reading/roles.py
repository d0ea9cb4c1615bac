"""Decide what each column is: time, a counter, a real or imaginary part, a record, or nothing."""

import re
from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np
from scipy.ndimage import median_filter

from ceapnb.reading import names
from ceapnb.reading.sheet import Column, Options, option
from ceapnb.reading.timing import keeps_pace, rises
from ceapnb.reading.units import seconds

ROLES = ("time", "re", "im", "value", "skip")

Roles = list[str | None]
"""A role for each column, or None while it is undecided. "index" marks a row counter."""


def parse(columns: str | Sequence[str]) -> list[str]:
    """Read the `columns` option."""
    words = columns.split(",") if isinstance(columns, str) else list(columns)
    roles = [str(word).strip().lower() for word in words]
    roles = [role if role in ROLES else names.role(role) or role for role in roles]
    if not roles or not set(roles) <= set(ROLES):
        raise ValueError(f"columns must list roles from {', '.join(ROLES)}, not {columns!r}")
    return roles


def assign(columns: Sequence[Column], options: Options) -> list[str]:
    """Return a role for each column."""
    if options.columns:
        roles = _given(options.columns, columns)
    else:
        roles = _by_name(columns)
        _find_axis(columns, roles)
        _drop_remarks(columns, roles)
        if options.channel is None:
            _accept_records(columns, roles)
    settled = [role or "value" for role in roles]
    if settled.count("time") > 1:
        first = settled.index("time")
        kept = [
            "skip" if r in ("time", "index") and j != first else r for j, r in enumerate(settled)
        ]
        raise ValueError(
            f"only one column can be time; say which in {option('columns', ','.join(kept))}"
        )
    if settled.count("re") != settled.count("im") or ("re" in settled and "value" in settled):
        raise ValueError("columns must pair each re with an im; call a real record 'value'")
    if "re" not in settled and "value" not in settled:
        raise ValueError("no column holds samples")
    return settled if options.channel is None else _one_channel(columns, settled, options.channel)


def _is_blank(column: Column) -> bool:
    return (
        column.wordy
        and not column.name
        and "is empty" in (column.fault or "")
        and bool(np.isnan(column.values).all())
    )


def _given(given: Sequence[str], columns: Sequence[Column]) -> Roles:
    """Fill the row by repeating the roles that follow the time. Blank columns may go uncounted."""
    tail = given[given.index("time") + 1 :] if "time" in given else given
    filled = [j for j, column in enumerate(columns) if not _is_blank(column)]
    for places in (filled, range(len(columns))):
        missing = len(places) - len(given)
        if missing == 0 or (missing > 0 and tail and not missing % len(tail)):
            roles = dict(zip(places, [*given, *islice(cycle(tail), missing)], strict=True))
            return [roles.get(j, "skip") for j in range(len(columns))]
    raise ValueError(f"columns names {len(given)} roles, which do not fit {len(columns)} columns")


def _by_name(columns: Sequence[Column]) -> Roles:
    """Take what the container and the names say."""
    roles: Roles = []
    for column in columns:
        role = names.role(column.name)
        timed = column.role == "time" or names.is_plainly_time(column.name) and not column.wordy
        if role == "time" and not timed and not rises(column.values):
            role = None  # Such as "time signal".
        roles.append("time" if timed else None if column.dated else role)
    labels = [names.stem(column.name).lower() for column in columns]
    if "i" in labels and "q" in labels:
        roles[labels.index("i")], roles[labels.index("q")] = "re", "im"
    if len(columns) == 1 and not rises(columns[0].values):
        return [None]
    return [None if role == "re" and "im" not in roles else role for role in roles]


def _find_axis(columns: Sequence[Column], roles: Roles) -> None:
    """Settle which column is the time, and which only counts the rows."""
    dated = [j for j, column in enumerate(columns) if column.dated]
    for j in dated:
        roles[j] = "skip"
    clocks = [j for j, role in enumerate(roles) if role == "time"]
    for j in clocks:  # Many instruments repeat the time beside each channel.
        if j != clocks[0] and np.array_equal(columns[j].values, columns[clocks[0]].values):
            roles[j] = "skip"
        elif names.is_index(columns[j].name):
            roles[j] = "index"
    for j, column in enumerate(columns):
        if j and not roles[j] and column.name and names.is_index(column.name):
            roles[j] = "index" if (np.diff(column.values) == 1).all() else None
    numeric = [j for j, column in enumerate(columns) if not column.wordy and not column.dated]
    for j in numeric[: min(len(numeric) - 1, 2)]:
        column = columns[j]
        if roles[j] or not rises(column.values):
            break
        in_seconds = seconds(names.unit_of(column.name) or "") or "date" in names.words(
            column.name or ""
        )
        counts = np.nanmedian(np.diff(column.values)) == 1 and not (column.values % 1 > 0).any()
        if not in_seconds and (
            counts
            or names.is_index(column.name)
            and column.name
            and not (column.values % 1 > 0).any()
        ):
            roles[j] = "index"
            continue
        if "time" not in roles and not dated:
            paired = "im" in roles or any(np.iscomplexobj(other.values) for other in columns)
            if not (in_seconds or paired or keeps_pace(column.values)):
                if "index" in roles:
                    break
                raise _ambiguous(columns, roles)
            roles[j] = "time"
        break
    if dated and "time" not in roles:  # Of a date and a clock time, the finer tells the step.
        roles[max(dated, key=lambda j: len(np.unique(columns[j].values)))] = "time"


def _drop_remarks(columns: Sequence[Column], roles: Roles) -> None:
    """Skip what holds no samples. An empty column in a numbered series has lost its own."""
    for j, column in enumerate(columns):
        pair = [other.name for other in columns[max(j - 1, 0) : j + 1]]
        lost = j and column.name and names.kinship(pair) and not columns[j - 1].wordy
        if roles[j] is None and ("im" in roles or column.wordy and not lost and len(columns) > 1):
            roles[j] = "skip"


def _accept_records(columns: Sequence[Column], roles: Roles) -> None:
    """Refuse columns that may be something other than replicates of one signal."""
    if roles.count("re") != roles.count("im"):
        raise _ambiguous(columns, roles)
    rest = [column for column, role in zip(columns, roles, strict=True) if role in (None, "re")]
    for column in rest:
        if column.fault:
            raise ValueError(column.fault)
    # A matrix of records is replicates. With its own column of times it is a table like any other.
    bare = all(
        role is None for column, role in zip(columns, roles, strict=True) if column.role == "record"
    )
    if len(rest) > 1 and not (
        bare and rest[0].role == "record" or _are_replicates(rest, "re" in roles)
    ):
        raise _ambiguous(columns, roles)


def _are_replicates(rest: Sequence[Column], paired: bool) -> bool:
    kinds = {np.iscomplexobj(column.values) for column in rest}
    if (
        rest[0].role == "channel"
        or len(kinds) > 1
        or any(rises(c.values) for c in rest[1:])
        and not rises(rest[0].values)
    ):
        return False
    kinship = names.kinship([column.name for column in rest])
    if kinship == "replicates":
        return True
    if rest[0].name is None:  # An odd number of them cannot be real and imaginary parts.
        return (kinds == {True} or len(rest) % 2 == 1) and _differ_by_noise(rest)
    return bool(kinship or paired or kinds == {True}) and _differ_by_noise(rest)


def _differ_by_noise(rest: Sequence[Column]) -> bool:
    """Tell whether no line stands out in the spectrum of what sets the columns apart."""
    records = np.array([column.values[:65_536] for column in rest])
    records = records / (np.abs(records).max() or 1)
    n, apart = records.shape[1], records - records.mean(axis=0)
    large = np.linalg.norm(apart) > 0.3 * np.linalg.norm(records)
    for taper in (np.ones(n), np.hanning(n)) if n >= 16 else ():  # For lines brief, and lasting.
        power = np.mean(np.abs(np.fft.fft(taper * apart)) ** 2, axis=0)
        if (power > 40 * median_filter(power, max(n // 4, 15) | 1, mode="wrap") + 1e-20).any():
            return False
        if large and np.median(power) < 0.01 * power.mean():  # A short record's lines are broad.
            return False
    return True


def _channels(columns: Sequence[Column], roles: Sequence[str | None]) -> list[int]:
    return [j for j, role in enumerate(roles) if role in (None, "value", "re")]


def _listing(columns: Sequence[Column], channels: Sequence[int]) -> str:
    texts = [
        f"{k} {columns[j].name!r}" if columns[j].name else str(k) for k, j in enumerate(channels, 1)
    ]
    return ", ".join(texts[:20]) + f", ... {len(texts)}" * (len(texts) > 20)


def _one_channel(columns: Sequence[Column], roles: list[str], channel: str | int) -> list[str]:
    """Keep the channel that has this name, or failing that this number."""

    def squeezed(text: str | None) -> str:
        return re.sub(r"\W", "", text or "").lower()

    channels, wanted = _channels(columns, roles), squeezed(str(channel))
    spellings = [lambda name: squeezed(name), lambda name: squeezed(names.stem(name))]
    matches = ([j for j in channels if spell(columns[j].name) == wanted] for spell in spellings)
    found = next(filter(None, matches), []) if isinstance(channel, str) and wanted else []
    if not found and str(channel).isdecimal():
        found = channels[max(int(channel) - 1, 0) : int(channel)]
    if len(found) != 1:
        trouble = "several channels are called" if found else "there is no channel"
        raise ValueError(f"{trouble} {channel!r}; the channels are {_listing(columns, channels)}")
    partners = [j for j, role in enumerate(roles) if role == "im"]
    kept = {found[0], *partners[channels.index(found[0]) :][:1]}
    return [
        "skip" if role in ("value", "re", "im") and j not in kept else role
        for j, role in enumerate(roles)
    ]


def _ambiguous(columns: Sequence[Column], roles: Roles) -> ValueError:
    channels = _channels(columns, roles)
    lead = (
        "".join(f"{'time' if role == 'time' else 'skip'}," for role in roles[: channels[0]])
        if channels
        else ""
    )
    choices = [f"{option('columns', lead + 'value')} if they are replicates"]
    if len(channels) % 2 == 0:
        choices.insert(0, f"{option('columns', lead + 're,im')} for real and imaginary parts")
    for j in [j for j in channels[1:] if "time" not in roles and rises(columns[j].values)][:1]:
        order = [
            "time" if k == j else "value" if k in channels else "skip" for k in range(len(roles))
        ]
        choices.insert(0, f"{option('columns', ','.join(order))} if column {j + 1} is the time")
    return ValueError(
        f"the meaning of the columns is ambiguous, and channels are never averaged; pick one of "
        f"{_listing(columns, channels)}, as in {option('channel', 1)}, "
        f"or give {' or '.join(choices)}"
    )
