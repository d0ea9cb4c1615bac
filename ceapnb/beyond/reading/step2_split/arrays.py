"""From a file's named arrays to one sheet: the samples, with their times and settings."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ceapnb.beyond.reading.shared import names
from ceapnb.beyond.reading.shared.advice import ask_for_dt
from ceapnb.beyond.reading.shared.ramps import is_ramp, rises
from ceapnb.beyond.reading.shared.settings import owner_of, squeezed
from ceapnb.beyond.reading.shared.sheet import Column, Options, Setting, Sheet
from ceapnb.beyond.reading.shared.stated_steps import agree, stated_steps, states_step
from ceapnb.beyond.reading.shared.units import seconds
from ceapnb.beyond.reading.step2_split.choice import Candidate, choose
from ceapnb.beyond.reading.step2_split.stored import Stored
from ceapnb.beyond.reading.step2_split.tree import Tree, group_of, name_of
from ceapnb.common.arrays import Complex
from ceapnb.common.messages import Message, option

_MOST_PARTS = 3  # A matrix of so few real rows may be a time, a real and an imaginary part.


def sheet_of(
    kind: str,
    arrays: Mapping[str, Stored],
    options: Options,
    group_attributes: Mapping[str, Mapping[str, Any]] | None = None,
) -> Sheet:
    """Hand over the array of samples, with the nearest time stamps and settings."""
    tree = Tree(arrays, group_attributes or {})
    wanted = None
    if options.variable is not None and "" not in tree.arrays:  # An .npy file's array has no name.
        wanted = options.variable.strip("/")
    clocks = tree.clocks(wanted)
    choice = choose("plain numeric array", _candidates(tree, clocks, wanted), wanted)
    key = choice.key
    stored = tree.arrays[key]

    settings = tree.settings_near(key)
    if options.dt is None:
        _check_exact_steps(settings)
    clock, step_doubts = _nearest_clock(tree, key, clocks, settings)
    stamps = None
    if clock is not None:
        stamps = _stamps(clock, tree.arrays[clock])
    stamps_are_complete = stamps is not None and bool(stamps.stated_unit)
    if not stamps_are_complete and not states_step(settings):
        settings += tree.settings_aside(key)
    settings = _without_units_of_others(settings, tree, key, clock)

    subject = f"{kind} array {key!r}" if key else f"{kind} array"
    notes = [f"{subject} of shape {stored.shape}", *choice.notes]
    holds_plain_numbers = stored.fields in ([""], ["real", "imag"])
    if holds_plain_numbers:
        sheet = _matrix_sheet(stored, name_of(key), stamps, options)
    else:
        sheet = _table_sheet(stored, stamps)
    return replace(
        sheet,
        notes=[*notes, *sheet.notes],
        settings=settings,
        doubts=choice.doubts,
        step_doubts=[*step_doubts, *sheet.step_doubts],
    )


def _candidates(tree: Tree, clocks: set[str], wanted: str | None) -> list[Candidate]:
    """Describe each array that could be the signal. One with several names is offered once."""
    linked_clocks = {tree.arrays[clock].link_to for clock in clocks} - {""}
    keys = []
    for key, array in tree.arrays.items():
        if not array.fields or array.size < 2:
            continue
        is_time = key in clocks or key in linked_clocks
        is_alias = bool(array.link_to) and array.link_to in tree.arrays
        if key == wanted or not (is_time or is_alias):
            keys.append(key)
    candidates = [
        Candidate(key, str(tree.arrays[key].shape), tree.arrays[key].length) for key in keys
    ]
    if wanted is not None or len(keys) == 1:
        return candidates

    # There is a choice to make, so find out which of them have a time axis or a step.
    stamp_counts = {(group_of(clock), tree.arrays[clock].size) for clock in clocks}
    longest: dict[str, int] = {}
    for candidate in candidates:
        group = group_of(candidate.key)
        longest[group] = max(longest.get(group, 0), candidate.length)

    @cache
    def has_step(group: str) -> bool:
        return states_step(tree.settings_in(group))

    def with_timing(candidate: Candidate) -> Candidate:
        array = tree.arrays[candidate.key]
        group = group_of(candidate.key)
        beside_stamps = any((group, side) in stamp_counts for side in array.shape)
        return replace(
            candidate,
            has_stamps=beside_stamps or _has_time_field(array),
            has_step=candidate.length == longest[group] and has_step(group),
        )

    return [with_timing(candidate) for candidate in candidates]


def _has_time_field(array: Stored) -> bool:
    return any(map(names.is_plainly_time, array.fields))


def _check_exact_steps(settings: Sequence[Setting]) -> None:
    """Refuse a `dt` or an `fs` that makes no sense, unless a nearer step overrules it."""
    nearest = min((step.setting.distance for step in stated_steps(settings)), default=np.inf)
    for setting in settings:
        if not setting.exact or setting.unit or setting.distance > nearest:
            continue
        if not (isinstance(setting.value, float) and 0 < setting.value < np.inf):
            trouble = f"the file's {setting.name} must be a positive number, not {setting.value}"
            raise ValueError(ask_for_dt(trouble))


def _nearest_clock(
    tree: Tree, key: str, clocks: set[str], settings: Sequence[Setting]
) -> tuple[str | None, list[str]]:
    """Return the key of the time stamps that belong to an array, and any doubt on their absence."""
    stored = tree.arrays[key]
    if _has_time_field(stored):
        return None, []
    steps = [step for step in stated_steps(settings) if step.seconds]
    step_distance = min((step.setting.distance for step in steps), default=np.inf)
    # A `t` of the wrong length is returned if nothing fits, so that the file is refused for it.
    misfit = None

    for distance, group in enumerate(tree.homes(key), 1):
        members = tree.members(group)
        here = [member for member in members if member in clocks]
        if steps:  # A stated step is surer than a T that only looks like a time.
            here = [member for member in here if name_of(member) != "T"]
        fitting = [member for member in here if tree.arrays[member].size in stored.shape]
        if fitting:
            return _likeliest_clock(tree, key, fitting)
        if distance == 1:
            misfit = next((member for member in here if name_of(member) in ("t", "time")), None)

        # Stamps that cannot be read must not let farther ones take their place.
        for member in members:
            if tree.arrays[member].is_unreadable and names.is_plainly_time(name_of(member)):
                if step_distance <= distance:
                    return None, []
                return None, [ask_for_dt(f"the time stamps {member!r} cannot be read")]
    return misfit, []


def _likeliest_clock(tree: Tree, key: str, fitting: list[str]) -> tuple[str, list[str]]:
    """Choose among stamps of the right length. `t2` belongs to `y2`, and `t_fit` to `y_fit`."""

    def rank(clock: str) -> tuple[int, int]:
        shared = _name_parts(clock) & _name_parts(key)
        return -len(shared - names.TIME_WORDS), _rank_as_time(name_of(clock))

    def duration(clock: str) -> float:
        stamps = _stamps(clock, tree.arrays[clock])
        return float(np.ptp(stamps.values)) * (seconds(stamps.stated_unit) or 1)

    best = min(fitting, key=rank)
    for other in fitting:
        if (
            other != best
            and rank(other) == rank(best)
            and not agree(duration(other), duration(best))
        ):
            trouble = f"{best!r} is taken for the time stamps, though {other!r} might be"
            return best, [ask_for_dt(trouble)]
    return best, []


def _name_parts(key: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|\d+", names.spaced(name_of(key))))


def _rank_as_time(name: str) -> int:
    """Order the names of stamps: `t` and `time_ms` first, then `t_fit`, and then the rest."""
    if names.is_plainly_time(name) and name != "T":
        return 0
    return 1 if names.role(name) == "time" and name != "T" else 2


def _stamps(key: str, array: Stored) -> Column:
    unit = array.unit
    if not unit:  # It may be under a longer name, such as `time_units`.
        stated = (text for name, text in array.attributes.items() if owner_of(name) is not None)
        unit = str(next(stated, ""))
    return Column.of(array.load(), name_of(key), role="time", unit=unit)


def _without_units_of_others(
    settings: Sequence[Setting], tree: Tree, key: str, clock: str | None
) -> list[Setting]:
    """Drop a setting such as `f_unit` if there is an array `f` that it belongs to."""
    others = set()
    for group in tree.homes(key):
        for member in tree.members(group):
            array = tree.arrays[member]
            if array.fields and array.size > 1:
                others.add(squeezed(name_of(member)))
    others -= {"", squeezed(name_of(key)), squeezed(name_of(clock or ""))}
    return [setting for setting in settings if squeezed(owner_of(setting.name) or "") not in others]


def _table_sheet(stored: Stored, stamps: Column | None) -> Sheet:
    """Make a column of each field. The array's scale and unit belong to those with samples."""
    raw = {name: stored.load(name, calibrated=False) for name in stored.fields}
    first = stored.fields[0]
    if raw[first].ndim > 1:
        raise ValueError(f"the array has shape {raw[first].shape}; save one of (replicates, n)")
    _check_stamps(stamps, len(raw[first]))

    columns = [stamps] if stamps else []
    step_doubts = []
    for name, unit in zip(stored.fields, _field_units(stored), strict=True):
        if stored.dtype[name].kind in "mM":
            columns.append(Column.of(raw[name], name, role="time", unit="s"))
        elif len(raw) > 1 and _is_axis(name, raw[name], is_first=name == first):
            columns.append(Column.of(raw[name], name, unit=unit if seconds(unit) else ""))
            if _may_be_packed(stored, name) and not seconds(columns[-1].stated_unit):
                trouble = f"the array's scale_factor is not applied to its field {name!r}"
                step_doubts.append(ask_for_dt(trouble))
        else:
            own_unit = "" if seconds(unit) else unit
            columns.append(Column.of(stored.load(name), name, unit=own_unit))
    return Sheet(columns, [], step_doubts=step_doubts)


def _field_units(stored: Stored) -> list[str]:
    """Return the unit attribute for each field. It may list them, as in "ms, V"."""
    listed = [unit.strip() for unit in stored.unit.split(",")]
    every_field = stored.dtype.names or ()
    if len(listed) != len(every_field):
        return [stored.unit] * len(stored.fields)
    by_name = dict(zip(every_field, listed, strict=True))
    return [by_name[name] for name in stored.fields]


def _is_axis(name: str, values: Complex, is_first: bool) -> bool:
    """Tell whether a field holds the time or counts the rows."""
    if names.is_plainly_time(name):
        return True
    named_so = names.role(name) == "time" or names.is_index(name)
    return (named_so or is_first) and is_ramp(values)


def _may_be_packed(stored: Stored, name: str) -> bool:
    """Tell whether a time is stored in whole numbers, which the array's scale may be meant for."""
    scaled = stored.attribute("scale_factor") not in (None, 1)
    return scaled and stored.dtype[name].kind in "iu" and names.role(name) == "time"


def _matrix_sheet(stored: Stored, name: str, stamps: Column | None, options: Options) -> Sheet:
    """Make a column of a vector, or of each record of a matrix."""
    if stored.fields == ["real", "imag"]:
        array = stored.load("real") + 1j * stored.load("imag")
    else:
        array = stored.load()
    if array.ndim > 2:
        raise ValueError(f"the array has shape {array.shape}; save one of (replicates, n)")
    notes = []
    if array.ndim == 2:
        axis = _time_axis(array, options, stamps)
        notes.append(f"time along axis {axis}")
        if axis == 0:
            array = array.T
    _check_stamps(stamps, array.shape[-1])

    rows = list(np.atleast_2d(array))
    columns = [stamps] if stamps else []
    # These formats can hold complex numbers, so many real rows are not parts of them.
    are_records = np.iscomplexobj(array) or len(columns) + len(rows) > _MOST_PARTS
    role = "record" if are_records else None
    if len(rows) > 1 and _is_real_ramp(rows[0]):
        rows[0] = rows[0].real  # Stacked with complex records, the time became complex too.
    row_units = [unit.strip() for unit in stored.unit.split(",")]
    if len(row_units) != len(rows):
        row_units = [stored.unit] * len(rows)
        if len(rows) > 1 and not seconds(stored.unit) and _is_real_ramp(rows[0]):
            row_units[0] = ""  # The unit of the samples is not that of their time.
    for row, unit in zip(rows, row_units, strict=True):
        columns.append(Column.of(row, role=role, array_name=name, unit=unit))
    return Sheet(columns, notes)


def _is_real_ramp(values: Complex) -> bool:
    return not values.imag.any() and is_ramp(values.real)


def _check_stamps(stamps: Column | None, length: int) -> None:
    if stamps and len(stamps.values) != length:
        raise ValueError(f"{stamps.name!r} has {len(stamps.values)} stamps for {length} samples")


def _time_axis(matrix: Complex, options: Options, stamps: Column | None) -> int:
    """A wide matrix is (replicates, n). A tall one is a table, if its columns have roles."""
    if options.time_axis is not None:
        return options.time_axis
    if stamps and matrix.shape.count(len(stamps.values)) == 1:
        return matrix.shape.index(len(stamps.values))
    if matrix.shape[0] < matrix.shape[1]:
        return 1

    first_column = matrix[:, 0]
    starts_with_time = not first_column.imag.any() and rises(first_column.real)
    if options.columns or (starts_with_time and not rises(matrix[0])):
        return 0
    raise ValueError(
        Message(
            f"the array has shape {matrix.shape}, and (replicates, n) was expected; give ",
            option("time_axis", 0),
            " if each column is a record, or ",
            option("time_axis", 1),
        )
    )
