"""The one place that says what a sheet means: its records, and the time between samples."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ceapnb.checks import SANE_STEP
from ceapnb.reading import names, roles
from ceapnb.reading.sheet import Column, Options, Refusal, Sheet, check_size, option
from ceapnb.reading.timing import time_step
from ceapnb.reading.units import seconds, stated_steps
from ceapnb.results import Samples
from ceapnb.tables import printable

NO_STEP = "no time step given"
_DECIBELS = re.compile(
    r"(?<![A-Za-z])(dB|(?<=[(\[/])(?i:db))(m|[uµμm]?V|FS|SPL|[AcCW])?(?![^\W_]|/d)|(?i:decibel)"
)


@dataclass(frozen=True)
class Timing:
    dt: float | None
    note: str
    unit: str = "s"
    doubt: str = ""


def pick(kind: str, choices: Mapping[str, str], variable: str | None) -> str:
    """Return the one sheet or array that may hold the samples, or else ask. Each has a blurb."""
    listing = ", ".join(f"{key!r} {blurb}" for key, blurb in list(choices.items())[:30])
    found = [key for key in choices if variable in (None, key, key.replace("/", "."))]
    if len(found) == 1:
        return found[0]
    if not choices:
        raise Refusal(f"the file holds no {kind} with two or more samples")
    lead = f"there is no variable {variable!r}" if variable else f"there is more than one {kind}"
    raise Refusal(f"{lead}; name one of {listing}, as in {option('variable', next(iter(choices)))}")


def agree(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-3 * other


def interpret(sheet: Sheet, options: Options, label: str) -> Samples:
    assigned = roles.assign(sheet.columns, options)
    by_role: dict[str, list[Column]] = defaultdict(list)
    for role, column in zip(assigned, sheet.columns, strict=True):
        if role != "skip" and column.fault:
            raise ValueError(column.fault)
        if role in ("value", "re", "im") and _DECIBELS.search(name := column.name or column.label):
            raise ValueError(
                f"{name!r} is in decibels, a logarithm, and so not a sum of exponentials; convert "
                "it first, by 10**(x/20) for an amplitude or 10**(x/10) for a power"
            )
        by_role[role].append(column)
    parts = zip(by_role["re"], by_role["im"], strict=True)
    records = [x.values + 1j * y.values for x, y in parts] + [v.values for v in by_role["value"]]
    check_size(sum(record.nbytes for record in records), "its samples")
    data = np.array(records) if len(records) > 1 else records[0][None]
    if data.shape[1] < 2:
        raise ValueError("too few samples: a record needs at least 2")

    for counter in by_role["index"]:
        _step_of(counter, sheet)
    skipped = np.diff(sheet.lines) > 1 if sheet.lines is not None else np.zeros(0, bool)
    if skipped.any() and not (sheet.blanks_are_safe or by_role["index"] or by_role["time"]):
        raise ValueError(
            f"the row after {sheet.place(int(skipped.argmax()))} is blank or holds an error, and "
            "this format does not say which; delete it, or save the sheet as .xlsx"
        )
    timing = _stated(sheet)
    for stamps in by_role["time"]:
        timing = _stamped(stamps, timing, sheet, options)
    if timing.dt is not None and not 1 / SANE_STEP < timing.dt < SANE_STEP:
        raise ValueError(f"the time step {timing.dt:g} is out of range; correct it or its unit")

    kind = "complex" if np.iscomplexobj(data) else "real"
    notes = list(sheet.notes)
    if set(assigned) != {"value"}:
        notes.append(f"columns read as {', '.join(assigned[:7])}{', ...' * (len(assigned) > 7)}")
    notes += [
        f"{len(data)} {kind} record{'s' * (len(data) > 1)} of {data.shape[1]} samples",
        timing.note,
    ]
    if sheet.start:
        notes.append(f"the digital filter delays the signal to sample {sheet.start}")
    unit = None if timing.dt is None else printable(timing.unit)
    description = printable(f"{label}: {'; '.join(notes)}")
    doubts = (printable(timing.doubt),) if timing.doubt else ()
    return Samples(data, timing.dt, description, unit, sheet.start, doubts)


def _stated(sheet: Sheet) -> Timing:
    """Return the step that the settings give, if they agree."""
    steps = stated_steps(sheet.settings)
    if not steps:
        return Timing(None, NO_STEP)
    stated = " and ".join(f"{step.seconds:g} s {step.source}" for step in steps)
    if not all(agree(step.seconds, steps[0].seconds) for step in steps):
        doubt = f"the settings disagree on the time step ({stated}); give dt to choose"
        return Timing(None, f"{NO_STEP}, as the settings disagree ({stated})", doubt=doubt)
    assumed = all(step.source.endswith("seconds") for step in steps)
    doubt = f"the time step has no unit ({stated}); give dt in seconds if that is wrong" * assumed
    dt = sheet.dt or steps[0].seconds
    return Timing(dt, f"dt = {dt:g} s ({steps[0].source})", doubt=doubt)


def _step_of(column: Column, sheet: Sheet) -> tuple[float, float]:
    try:
        return time_step(column.values, sheet.place)
    except ValueError as error:
        given = ",".join("skip" if other is column else "value" for other in sheet.columns[:2])
        hint = f"if that column is wrong, or is not time, give {option('columns', given)} and --dt"
        raise ValueError(f"{error}; resample the record at even steps or, {hint}") from None


def _stamped(stamps: Column, stated: Timing, sheet: Sheet, options: Options) -> Timing:
    """Return the step that time stamps give. Where they name no unit, a setting may supply it."""
    step, stray = _step_of(stamps, sheet)
    unit = "s" if stamps.dated else names.unit_of(stamps.name) or _calendar_unit(stamps, step)
    size = seconds(unit) if unit else None
    dt = float(f"{step * (size or 1):.12g}")
    clock = f", and the stamps stray by up to {100 * stray:.2g}% of a step" if 0 < stray < 1 else ""
    clock = f", and the stamps drift by up to {stray:.3g} steps" if stray >= 1 else clock
    if stated.dt is not None and not any(agree(stated.dt * k, dt) for k in (1, size or 1)):
        scales = (step * k for k in (1e-3, 1e-6, 1e-9, 60))
        if (
            sheet.dt is None
            and not size
            and (step == 1 or any(agree(stated.dt, s) for s in scales))
        ):
            return replace(stated, note=stated.note + clock)
        if sheet.dt is not None:
            raise ValueError(f"the time stamps are {dt:g} apart, but the file's dt is {sheet.dt:g}")
        clock += f", although a setting says {stated.dt:g} s"
    if size:
        source = "from the dates or clock times" if stamps.dated else f"time in {unit}"
        return Timing(dt, f"dt = {dt:g} s ({source}{clock})")
    if unit is None and stated.dt is not None and agree(stated.dt, dt):
        return replace(stated, note=stated.note + clock)
    timelike = (
        options.columns
        or names.role(stamps.name) == "time"
        or names.stem(stamps.name).lower() in ("", "x")
    )
    if unit is None and timelike:
        return Timing(dt, f"dt = {dt:g} s (time taken to be in seconds{clock})")
    unit = unit or f"unit of {stamps.name}"
    return Timing(
        dt, f"dt = {dt:g} {unit} (as written: that is not a known unit of time{clock})", unit
    )


def _calendar_unit(stamps: Column, step: float) -> str | None:
    """Recognise plain numbers that are dates: Unix times, or a spreadsheet's count of days."""
    first = stamps.values[0]
    for unit, size in (("ms", 1e3), ("us", 1e6), ("ns", 1e9)):
        if 6e8 < first / size < 4e9:
            return unit

    def is_round(value: float) -> bool:
        return abs(float(f"{value:.2g}") / value - 1) < 1e-4

    in_days = is_round(86400 * step) and not is_round(step)
    dated = "date" in names.words(stamps.name or "")
    return "days" if 30_000 < first < 70_000 and (in_days or dated) else None
