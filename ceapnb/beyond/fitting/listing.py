"""The table of a fit's components."""

import numpy as np

from ceapnb.common.arrays import Real
from ceapnb.common.messages import Message
from ceapnb.common.tables import Table, frequency_unit, with_error

_LEADING_ROWS = 10
_FEWEST_FOLDED = 3  # Folding fewer rows away would save no space.
_SAME_FREQUENCY = 1e-6  # A doubt names a frequency to six digits.
_CRITICAL_Q = 0.5  # Below this a mode dies before it swings, and has a lifetime to quote.
ROW_KEYS = (
    "frequency",
    "frequency_error",
    "decay_rate",
    "decay_rate_error",
    "amplitude",
    "amplitude_error",
    "phase",
    "quality_factor",
    "quality_factor_error",
    "lifetime",
    "lifetime_error",
    "share",
    "departure",
)

Mode = dict[str, float]


def tabulate(
    parts: dict[str, Real],
    title: str,
    notes: list[str],
    unit: str,
    duration: float,
    all_rows: bool,
) -> Table:
    """Tabulate the components, most prominent first. `unit` is that of the record's `duration`."""
    modes = _ranked(parts, duration)
    with_q = any(_swings(mode) for mode in modes)
    with_lifetime = not all(_swings(mode) for mode in modes)

    header = [f"frequency ({frequency_unit(unit)})", f"decay rate (1/{unit})"]
    header += ["amplitude", "phase (rad)"]
    if with_q:
        header.append("Q")
    if with_lifetime:
        header.append(f"lifetime ({unit})")
    header.append("energy")

    rows = [_row(mode, with_q, with_lifetime) for mode in modes]
    shown = _rows_to_show(modes, notes)
    if all_rows or len(rows) - shown < _FEWEST_FOLDED:
        return Table(title, header, rows, notes)
    return Table(title, header, rows, notes, shown)


def plain_rows(parts: dict[str, Real], duration: float) -> list[dict[str, float | None]]:
    """Return the table's rows as Python numbers, with None for a value that means nothing."""
    rows = []
    for mode in _ranked(parts, duration):
        has_value = {"quality_factor": _has_q(mode), "lifetime": _has_lifetime(mode)}
        rows.append(
            {
                key: float(mode[key]) if has_value.get(key.removesuffix("_error"), True) else None
                for key in ROW_KEYS
            }
        )
    return rows


def _ranked(parts: dict[str, Real], duration: float) -> list[Mode]:
    # An offset neither swings nor fades within the record, and is seldom what is wanted.
    is_offset = np.hypot(2 * np.pi * parts["frequency"], parts["decay_rate"]) * duration < 1
    importance = (parts["share"] * parts["prominence"]).round(12)
    ranking = np.lexsort((-importance, is_offset))
    return [{name: column[i] for name, column in parts.items()} for i in ranking]


def _swings(mode: Mode) -> bool:
    return abs(mode["quality_factor"]) >= _CRITICAL_Q


def _has_lifetime(mode: Mode) -> bool:
    """The inverse of a rate that may be zero has no standard error."""
    rate = abs(mode["decay_rate"])
    may_be_zero = rate == 0 or rate <= 2 * mode["decay_rate_error"]
    return not may_be_zero


def _has_q(mode: Mode) -> bool:
    return _swings(mode) and _has_lifetime(mode)


def _row(mode: Mode, with_q: bool, with_lifetime: bool) -> list[str]:
    def quoted(name: str) -> str:
        return with_error(mode[name], mode[f"{name}_error"])

    cells = [quoted("frequency"), quoted("decay_rate"), quoted("amplitude")]
    cells.append(f"{mode['phase']:z.3f}")

    if with_q:
        cells.append(quoted("quality_factor") if _has_q(mode) else "-")
    if with_lifetime:
        cells.append(quoted("lifetime") if _has_lifetime(mode) else "-")

    share = f"{100 * mode['share']:.3g}%"
    if mode["departure"]:
        share += " *"
    return [*cells, share]


def _rows_to_show(modes: list[Mode], notes: list[str]) -> int:
    """Return how many rows it takes to show the leading modes, and all that a doubt names."""
    named = np.array(Message(*notes).frequencies)
    shown = _LEADING_ROWS
    for row, mode in enumerate(modes, 1):
        if np.isclose(named, mode["frequency"], rtol=_SAME_FREQUENCY, atol=0).any():
            shown = max(shown, row)
    return shown
