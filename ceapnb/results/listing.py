"""A fit's modes as people quote them: as rows of numbers, and as a table."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ceapnb.arrays import Real
from ceapnb.tables import Table, with_error

if TYPE_CHECKING:
    from ceapnb.results.fit import Fit

_LEADING_ROWS = 10


def components(result: "Fit") -> dict[str, Real]:
    """Return the modes by frequency, with a real signal's conjugate pair as one cosine."""
    real = np.isrealobj(result.mean)
    shown = (result.poles.imag >= 0) | (not real)
    weight = 1 + (real & (result.poles.imag != 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        lifetimes = 1 / result.decay_rates
        lifetime_errors = result.decay_rate_errors * lifetimes**2
    columns = {
        "frequency": result.frequencies,
        "frequency_error": result.frequency_errors,
        "decay_rate": result.decay_rates,
        "decay_rate_error": result.decay_rate_errors,
        "amplitude": weight * np.abs(result.amplitudes),
        "amplitude_error": weight * result.amplitude_errors,
        "phase": np.angle(result.amplitudes),
        "lifetime": lifetimes,
        "lifetime_error": lifetime_errors,
        "quality_factor": result.quality_factors,
        "quality_factor_error": result.quality_factor_errors,
        "damping_ratio": result.damping_ratios,
        "damping_ratio_error": result.damping_ratio_errors,
        "share": weight * result.shares,
        "departure": np.zeros(result.order) if result.departures is None else result.departures,
    }
    return {name: column[shown] for name, column in columns.items()}


def tabulate(result: "Fit", unit: str, all_rows: bool) -> Table:
    """Tabulate the components, strongest first. `unit` is that of dt."""
    parts = components(result)
    ranking = np.argsort(-parts["share"].round(9), kind="stable")
    modes = [{name: column[i] for name, column in parts.items()} for i in ranking]
    rings, dies = parts["frequency"].any(), not parts["frequency"].all()
    extras = ["Q"] * bool(rings) + [f"lifetime ({unit})"] * dies
    cycles = "Hz" if unit == "s" else f"cycles/{unit}"
    header = [f"frequency ({cycles})", f"decay rate (1/{unit})", "amplitude", "phase (rad)"]

    def cells(mode: dict[str, float]) -> list[str]:
        def quoted(name: str) -> str:
            return with_error(mode[name], mode[f"{name}_error"])

        # The inverse of a rate that may be zero has no standard error.
        firm = not abs(mode["decay_rate"]) <= 2 * mode["decay_rate_error"] and mode["decay_rate"]
        quality = quoted("quality_factor") if firm and mode["frequency"] else "-"
        derived = [quality] * bool(rings) + [quoted("lifetime") if firm else "-"] * dies
        share = f"{100 * mode['share']:.3g}%" + " *" * bool(mode["departure"])
        measured = map(quoted, ("frequency", "decay_rate", "amplitude"))
        return [*measured, f"{mode['phase']:z.3f}", *derived, share]

    rows = [cells(mode) for mode in modes]
    shown = None if all_rows or len(rows) <= _LEADING_ROWS + 2 else _LEADING_ROWS
    notes = list(_notes(result, unit, bool(parts["departure"].any())))
    return Table(_title(result, len(rows)), [*header, *extras, "energy"], rows, notes, shown)


def _title(result: "Fit", rows: int) -> str:
    title = f"Order {result.order}, sigma = {result.sigma:.4g}"
    if not rows or np.iscomplexobj(result.mean):
        return title
    pairs = result.order - rows
    counts = {"real oscillation": pairs, "real exponential": rows - pairs}
    kinds = (f"{k} {kind}{'s' * (k > 1)}" for kind, k in counts.items() if k)
    return f"{title}: {' and '.join(kinds)}"


def _notes(result: "Fit", unit: str, bent: bool) -> Iterator[str]:
    if result.order:
        real = np.isrealobj(result.mean)
        wave = "cos(2 pi frequency t + phase)" if real else "exp(i (2 pi frequency t + phase))"
        origin = f"sample {result.start}" if result.start else "the first sample"
        yield f"Each row is amplitude exp(-decay t) {wave}, with t = 0 at {origin}."
    else:
        yield "No component stands out from the noise."
    if bent:
        yield "* The shape of this line departs from an exponential."
    if result.band:
        yield f"Only frequencies from {result.band[0]:g} to {result.band[1]:g} are listed."
    if unit == "sample":
        yield "No dt was given, or dt = 1, so time is counted in samples."
    yield from result.notes
    yield from (f"Doubt: {doubt}." for doubt in result.doubts)
