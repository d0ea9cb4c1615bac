"""Take one file's sheet through steps 3 and 4: to its records, and the time between samples."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ceapnb.beyond.reading.shared import units
from ceapnb.beyond.reading.shared.advice import ask_for_dt
from ceapnb.beyond.reading.shared.refusals import check_size
from ceapnb.beyond.reading.shared.sheet import Column, Options, Sheet
from ceapnb.beyond.reading.step3_roles import decibels, roles, second_clocks
from ceapnb.beyond.reading.step4_time.clock import Timing, part_to_time, timing_of
from ceapnb.common.arrays import Complex
from ceapnb.common.checks import SANE_STEP

_ROLES_SHOWN = 7


@dataclass(frozen=True)
class Reading:
    """What one file holds.

    Attributes:
        label: the file's name.
        data: its records, of shape (replicates, n).
        unit: the unit of the samples, or "" if it states none.
        timing: its time step.
        notes: phrases on how it was read, apart from the time step.
        doubts: why these may not be the right samples. Those on the step are in `timing`.
        start: the samples by which the instrument's filter delays the signal.
        partly_even: whether the samples are evenly spaced only within the caller's stretch.
    """

    label: str
    data: Complex
    unit: str
    timing: Timing
    notes: list[str]
    doubts: list[str]
    start: int
    partly_even: bool


def interpret(sheet: Sheet, options: Options, label: str) -> Reading:
    """Give each column its role, check those that are used, and put the records together."""
    assigned, role_doubts = roles.assign(sheet.columns, options)
    by_role: dict[str, list[Column]] = defaultdict(list)
    for role, column in zip(assigned, sheet.columns, strict=True):
        if role != "skip" and column.fault:
            raise ValueError(column.fault)
        by_role[role].append(column)

    doubts = [*sheet.doubts, *role_doubts]
    signals = by_role["value"] + by_role["re"] + by_role["im"]
    if not options.linear:
        doubts += decibels.check(signals, sheet.settings)
    unit = units.first_known([column.stated_unit for column in signals])
    data = _records(by_role, unit)

    if not by_role["index"] and not by_role["time"]:  # Then nothing vouches for the rows.
        _check_blank_rows(sheet)
        doubts += sheet.row_doubts

    timed = part_to_time(sheet, assigned, options.stretch)
    doubts += second_clocks.doubts(timed.columns, assigned, options)
    timing = timing_of(timed, assigned, options)
    if options.dt is None and timing.dt is not None and not 1 / SANE_STEP < timing.dt < SANE_STEP:
        raise ValueError(ask_for_dt(f"the time step {timing.dt:g} is out of range"))

    notes = [*sheet.notes, *_layout(assigned)]
    if any(units.conversion(column.stated_unit, unit) != 1 for column in signals):
        notes.append(f"all columns converted to {unit}")
    notes.append(_count(data))
    if options.separate and len(data) > 1:
        notes.append("each has its own amplitudes")
    partly_even = timed is not sheet
    if partly_even:
        notes.append(f"samples {timed.skipped} to {timed.skipped + timed.length - 1} are even")
    return Reading(label, data, unit, timing, notes, doubts, sheet.start, partly_even)


def _records(by_role: dict[str, list[Column]], unit: str) -> Complex:
    """Stack the records, all in the same unit."""

    def values(column: Column) -> Complex:
        factor = units.conversion(column.stated_unit, unit)
        return column.values if factor == 1 else factor * column.values

    pairs = zip(by_role["re"], by_role["im"], strict=True)
    records = [values(real) + 1j * values(imaginary) for real, imaginary in pairs]
    records += [values(column) for column in by_role["value"]]
    check_size(sum(record.nbytes for record in records), "its samples")
    if len(records[0]) < 2:
        raise ValueError("too few samples: a record needs at least 2")
    if len(records) == 1:
        return records[0][None]  # A view, as a long record should not be copied.
    return np.array(records)


def _check_blank_rows(sheet: Sheet) -> None:
    if sheet.blanks_are_safe or sheet.lines is None:
        return
    before_blank = np.flatnonzero(np.diff(sheet.lines) > 1)
    if before_blank.size:
        raise ValueError(
            f"the row after {sheet.place(before_blank[0])} is blank or holds an error, and "
            "this format does not say which; delete it, or save the sheet as .xlsx"
        )


def _layout(assigned: list[str]) -> list[str]:
    if set(assigned) == {"value"}:
        return []
    shown = assigned[:_ROLES_SHOWN]
    if len(assigned) > _ROLES_SHOWN:
        shown.append("...")
    return [f"columns read as {', '.join(shown)}"]


def _count(data: Complex) -> str:
    kind = "complex" if np.iscomplexobj(data) else "real"
    records = "record" if len(data) == 1 else "records"
    return f"{len(data)} {kind} {records} of {data.shape[1]} samples"
