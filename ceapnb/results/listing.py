"""The table of a fit's components."""

import numpy as np

from ceapnb.arrays import Real
from ceapnb.messages import Message
from ceapnb.tables import Table, with_error

_LEADING_ROWS = 10
_SAME_FREQUENCY = 1e-6  # A doubt names a frequency to six digits.
_CRITICAL_Q = 0.5  # Below this a mode dies before it swings, and has a lifetime to quote.


def tabulate(
    parts: dict[str, Real],
    title: str,
    notes: list[str],
    unit: str,
    duration: float,
    all_rows: bool,
) -> Table:
    """Tabulate the components, most prominent first. `unit` is that of the record's `duration`."""
    # An offset neither swings nor fades within the record, and is seldom what is wanted.
    offset = np.hypot(2 * np.pi * parts["frequency"], parts["decay_rate"]) * duration < 1
    ranking = np.lexsort((-(parts["share"] * parts["prominence"]).round(12), offset))
    modes = [{name: column[i] for name, column in parts.items()} for i in ranking]
    swings = np.abs(parts["quality_factor"]) >= _CRITICAL_Q
    extras = ["Q"] * bool(swings.any()) + [f"lifetime ({unit})"] * (not swings.all())
    cycles = "Hz" if unit == "s" else f"cycles/{unit}"
    header = [f"frequency ({cycles})", f"decay rate (1/{unit})", "amplitude", "phase (rad)"]

    def cells(mode: dict[str, float]) -> list[str]:
        def quoted(name: str) -> str:
            return with_error(mode[name], mode[f"{name}_error"])

        # The inverse of a rate that may be zero has no standard error.
        firm = not abs(mode["decay_rate"]) <= 2 * mode["decay_rate_error"] and mode["decay_rate"]
        swinging = abs(mode["quality_factor"]) >= _CRITICAL_Q
        derived = [quoted("quality_factor") if firm and swinging else "-"] * bool(swings.any())
        derived += [quoted("lifetime") if firm else "-"] * (not swings.all())
        share = f"{100 * mode['share']:.3g}%" + " *" * bool(mode["departure"])
        measured = map(quoted, ("frequency", "decay_rate", "amplitude"))
        return [*measured, f"{mode['phase']:z.3f}", *derived, share]

    named = np.array(Message(*notes).frequencies)
    doubted = [
        k + 1
        for k, mode in enumerate(modes)
        if np.isclose(named, mode["frequency"], rtol=_SAME_FREQUENCY, atol=0).any()
    ]
    shown = max([_LEADING_ROWS, *doubted])
    folded = not all_rows and len(modes) > shown + 2
    rows = [cells(mode) for mode in modes]
    return Table(title, [*header, *extras, "energy"], rows, notes, shown if folded else None)
