"""Decide what each series is: time, a real or imaginary part, a record, or nothing."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from ceapnb.reading import names
from ceapnb.reading.sheet import Series, Sheet, option

ROLES = ("time", "re", "im", "value", "skip")


def parse(columns: str | Sequence[str]) -> list[str]:
    """Read the `columns` option."""
    words = columns.split(",") if isinstance(columns, str) else list(columns)
    roles = [str(word).strip().lower() for word in words]
    roles = [role if role in ROLES else names.role(role) or role for role in roles]
    if not roles or not set(roles) <= set(ROLES):
        raise ValueError(f"columns must list roles from {', '.join(ROLES)}, not {columns!r}")
    return roles


def assign(sheet: Sheet, given: Sequence[str] | None) -> list[str]:
    """Return a role for each series. "index" marks a row counter: even, but no time."""
    roles = _repeated(given, len(sheet.series)) if given else _inferred(sheet)
    if roles.count("time") > 1:
        raise ValueError(f"only one column can be time; say which in {_example(roles)}")
    if roles.count("re") != roles.count("im") or ("re" in roles and "value" in roles):
        raise ValueError("columns must pair each re with an im; call a real record 'value'")
    if "re" not in roles and "value" not in roles:
        raise ValueError("no column holds samples")
    return roles


def _example(roles: Sequence[str]) -> str:
    """Suggest keeping the first time column only."""
    first = roles.index("time")
    kept = ["skip" if role == "time" and j != first else role for j, role in enumerate(roles)]
    return option("columns", ",".join(kept))


def _repeated(given: Sequence[str], count: int) -> list[str]:
    """Fill the remaining series by repeating the roles that follow the time."""
    tail = given[given.index("time") + 1 :] if "time" in given else given
    missing = count - len(given)
    if missing < 0 or (missing and (not tail or missing % len(tail))):
        raise ValueError(f"columns names {len(given)} roles, which do not fit {count} columns")
    return [*given, *islice(cycle(tail), missing)]


def _rises(series: Series) -> bool:
    """Tell whether a series could be time stamps: nearly always rising, by like steps."""
    steps = np.diff(series.values[np.isfinite(series.values)])
    if np.iscomplexobj(steps) or len(steps) < 2:
        return False
    usual = np.median(steps)
    return bool(usual > 0 and np.mean(np.abs(steps - usual) <= 0.51 * usual) >= 0.75)


def _even(series: Series) -> bool:
    """Tell whether a rising series keeps its pace, as a growing signal does not."""
    halves = [np.median(half) for half in np.array_split(np.diff(series.values), 2)]
    return not abs(halves[0] - halves[1]) > 0.02 * halves[0]


def _inferred(sheet: Sheet) -> list[str]:
    series = sheet.series
    labels = [(item.name or "").strip().lower() for item in series]
    roles = [names.role(item.name) for item in series]
    if "i" in labels and "q" in labels:
        roles[labels.index("i")], roles[labels.index("q")] = "re", "im"
    if "im" not in roles:
        roles = [None if role == "re" else role for role in roles]
    if len(series) == 1:
        return ["time" if roles == ["time"] and _rises(series[0]) else "value"]

    first = series[0]
    if roles[0] is None and _rises(first):
        counts = np.median(np.diff(first.values)) == 1
        if counts and names.is_index(first.name):
            roles[0] = "index"
        elif "time" not in roles and (_even(first) or "im" in roles or _any_complex(series)):
            roles[0] = "time"
        elif "time" not in roles:
            raise _ambiguous(sheet, roles)

    if "im" in roles:
        if roles.count("re") != roles.count("im"):
            raise _ambiguous(sheet, roles)
        return [role or "skip" for role in roles]
    for j, item in enumerate(series):
        remarks = j and item.wordy and item.name and not names.are_repeats(labels[j - 1 : j + 1])
        if roles[j] is None and remarks:
            roles[j] = "skip"
        elif item.fault and not item.wordy:
            raise ValueError(item.fault)
    rest = [item for item, role in zip(series, roles, strict=True) if role is None]
    if not _are_records(rest, sheet.whole_records):
        raise _ambiguous(sheet, roles)
    return [role or "value" for role in roles]


def _any_complex(series: Sequence[Series]) -> bool:
    return any(np.iscomplexobj(item.values) for item in series)


def _are_records(series: Sequence[Series], settled: bool) -> bool:
    """Tell whether the series can only be replicates."""
    if len(series) <= 1 or settled or all(np.iscomplexobj(item.values) for item in series):
        return True
    if _any_complex(series) or any(map(_rises, series[1:])) and not _rises(series[0]):
        return False
    if series[0].name is not None:
        return names.are_repeats([item.name for item in series])
    return len(series) % 2 == 1  # An odd number cannot be real and imaginary parts.


def _ambiguous(sheet: Sheet, roles: Sequence[str | None]) -> ValueError:
    lead = {"time": "time,", "index": "skip,"}.get(roles[0] or "", "")
    count = len(roles) - bool(lead)
    choices = [f"{option('columns', lead + 'value')} for replicates"]
    if count % 2 == 0:
        choices.insert(0, f"{option('columns', lead + 're,im')} for real and imaginary parts")
    return ValueError(
        f"the meaning of the {len(sheet.series)} columns is ambiguous; give {' or '.join(choices)}"
        f", or list a role ({', '.join(ROLES)}) for each"
    )
