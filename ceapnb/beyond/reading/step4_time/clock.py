"""Settle the time between samples, from the time stamps, the settings and their units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ceapnb.beyond.reading.shared import names, settings
from ceapnb.beyond.reading.shared.advice import ask_for_dt, columns_option
from ceapnb.beyond.reading.shared.sheet import Column, Options, Sheet
from ceapnb.beyond.reading.shared.stated_steps import Step, agree, doubts_on_bare_rate, stated_steps
from ceapnb.beyond.reading.shared.units import is_known, seconds
from ceapnb.beyond.reading.step4_time import epochs
from ceapnb.beyond.reading.step4_time.spacing import is_even, longest_even_stretch, time_step
from ceapnb.common.messages import Message, message_of, option

_USUAL_UNITS = (1e-3, 1e-6, 1e-9, 1e-12, 60, 3600)  # What stamps with no unit may be in, in s.


@dataclass(frozen=True)
class Timing:
    """The time step of one file.

    Attributes:
        dt: the step, or None if the file gives none.
        note: a phrase for the description.
        unit: "s", or the file's word for a unit that is not a known one of time.
        doubts: why the step may be wrong or missing.
        step: the setting that it comes from, unless it comes from the stamps.
    """

    dt: float | None
    note: str
    unit: str = "s"
    doubts: tuple[str, ...] = ()
    step: Step | None = None


def part_to_time(sheet: Sheet, roles: Sequence[str], stretch: slice) -> Sheet:
    """Return the caller's stretch of an uneven sheet. An even one is best timed as a whole."""
    if stretch == slice(None):
        return sheet
    part = sheet.part(stretch)
    axes = [sheet.columns[j] for j, role in enumerate(roles) if role in ("time", "index")]
    if part.length == sheet.length or all(is_even(axis.values) for axis in axes):
        return sheet
    if part.length < 2:
        raise ValueError(
            Message(
                "the stretch from ",
                option("start"),
                " to ",
                option("stop"),
                f" is empty, or a single sample; the record has {sheet.length}",
            )
        )
    return part


def timing_of(sheet: Sheet, roles: Sequence[str], options: Options) -> Timing:
    """Return the step that a sheet gives. Stamps come before settings."""
    counters = [sheet.columns[j] for j, role in enumerate(roles) if role == "index"]
    strides = [_even_step(counter, sheet, roles)[0] for counter in counters]
    named_time = any(names.is_plainly_time(column.name) for column in sheet.columns)
    timing = _from_settings(stated_steps(sheet.settings, named_time or "time" in roles))

    if "time" in roles:
        stamps = sheet.columns[roles.index("time")]
        step, stray = _even_step(stamps, sheet, roles)
        timing = _from_stamps(stamps, step, stray, timing, sheet, options)
    elif timing.dt is None:
        timing = replace(timing, doubts=timing.doubts or doubts_on_bare_rate(sheet.settings))
    elif strides and 1 not in strides:
        timing = _with_stride(timing, timing.dt, counters[0], strides[0])
    return replace(timing, doubts=(*timing.doubts, *sheet.step_doubts))


def _even_step(column: Column, sheet: Sheet, roles: Sequence[str]) -> tuple[float, float]:
    """Return what `time_step` does, and add the remedies to its refusal."""
    try:
        return time_step(column.values, sheet.place)
    except ValueError as error:
        pairs = zip(sheet.columns, roles, strict=True)
        without = ["skip" if other is column else role for other, role in pairs]
        raise ValueError(
            Message(
                message_of(error),
                "; ",
                _offer_even_stretch(column, sheet),
                "resample the record at even steps or, if that column is wrong, or is not time, "
                "give ",
                columns_option(without),
                " and ",
                option("dt"),
            )
        ) from None


def _offer_even_stretch(column: Column, sheet: Sheet) -> str:
    stretch = longest_even_stretch(column.values)
    if stretch is None:
        return ""
    return Message(
        "give ",
        option("start", sheet.skipped + stretch.start),
        " and ",
        option("stop", sheet.skipped + stretch.stop),
        " to fit the longest even stretch, or ",
    )


def _with_stride(stated: Timing, dt: float, counter: Column, stride: float) -> Timing:
    """Weigh a stated step against a counter that goes up by more than one in each row."""
    rise = f"{counter.name!r} goes up by {stride:g} in each row"
    is_time_in_samples = names.role(counter.name) == "time" and "samples" in names.words(
        counter.name
    )
    if is_time_in_samples:
        trouble = f"{rise}, so the rows are taken to be {stride:g} of the stated steps apart"
        dt = float(f"{stride * dt:.12g}")
        stated = Timing(
            dt, f"dt = {dt:g} s (the stated step, times {stride:g})", "s", stated.doubts
        )
    else:
        trouble = f"{rise}, but the stated step is taken for that from one row to the next"
    return replace(stated, doubts=(*stated.doubts, ask_for_dt(trouble)))


def _from_settings(steps: list[Step]) -> Timing:
    """Return the step that the settings give, if they agree."""
    understood = [(step.seconds, step) for step in steps if step.seconds]
    if not understood:
        return Timing(None, "no time step given", doubts=tuple(step.doubt for step in steps[:1]))

    if not all(agree(size, understood[0][0]) for size, _ in understood):
        listing = " and ".join(f"{size:g} s {step.source}" for size, step in understood)
        doubt = Message(
            f"the settings disagree on the time step ({listing}); give ", option("dt"), " to choose"
        )
        exact = [step for _, step in understood if step.setting.exact]
        if 0 < len(exact) < len(understood):  # A variable `dt` is surer than an `increment`.
            return replace(_from_settings(exact), doubts=(doubt,))
        note = f"no time step given, as the settings disagree ({listing})"
        return Timing(None, note, doubts=(doubt,))

    # They agree, so one that is beyond doubt vouches for the rest.
    dt, best = min(understood, key=lambda pair: (bool(pair[1].doubt), not pair[1].setting.exact))
    doubts = (best.doubt,) if best.doubt else ()
    return Timing(dt, f"dt = {dt:g} s ({best.source})", doubts=doubts, step=best)


def _from_stamps(
    stamps: Column, step: float, stray: float, stated: Timing, sheet: Sheet, options: Options
) -> Timing:
    """Return the step that time stamps give. Where they name no unit, a setting may supply it."""
    unit, doubts = _unit_of_stamps(stamps, step, stated, sheet)
    size = seconds(unit)
    dt = float(f"{step * (size or 1):.12g}")
    remark = _remark_on(stray)

    if stated.dt is not None and stated.step is not None:
        # The settings state a step too. It is used only where the stamps lack a unit of time.
        # A setting with no unit may be in seconds, or in the unit of the stamps.
        both_have_units = bool(size) and not stated.step.assumed
        consistent = agree(stated.dt, dt) or (agree(stated.dt, step) and not both_have_units)
        if consistent and not unit:
            return replace(stated, note=stated.note + remark, doubts=(*stated.doubts, *doubts))
        if not consistent and not size and _explains(stated.dt, step):
            return replace(stated, note=stated.note + remark)
        if not consistent and not stated.step.setting.stray_from:
            doubts.append(_conflict(dt, stated.step, options))
            remark += f", although a setting says {stated.dt:g} s"
    elif not size:
        doubts += stated.doubts

    if size:
        source = "from the dates or clock times" if stamps.dated else f"time in {unit}"
        return Timing(dt, f"dt = {dt:g} s ({source}{remark})", doubts=tuple(doubts))
    return _without_unit_of_time(stamps, dt, unit, remark, doubts, options)


def _without_unit_of_time(
    stamps: Column, dt: float, unit: str, remark: str, doubts: list[str], options: Options
) -> Timing:
    """Take stamps with no unit for seconds, if they may be times. Keep any other unit as it is."""
    called_time = stamps.role == "time" or names.role(stamps.name) == "time"
    anonymous = names.stem(stamps.name).lower() in ("", "x")
    if not unit and (called_time or anonymous or "time" in (options.columns or ())):
        note = f"dt = {dt:g} s (time taken to be in seconds{remark})"
        return Timing(dt, note, doubts=tuple(doubts))

    # An axis such as "Position (mm)" is sound as it is. A time in an unknown unit is not.
    if called_time or (anonymous and not is_known(unit)):
        doubts.append(ask_for_dt(f"the time is in {unit!r}, which is not a known unit of time"))
    unit = unit or f"unit of {stamps.name}"
    note = f"dt = {dt:g} {unit} (as written: that is not a known unit of time{remark})"
    return Timing(dt, note, unit, tuple(doubts))


def _unit_of_stamps(
    stamps: Column, step: float, stated: Timing, sheet: Sheet
) -> tuple[str, list[str]]:
    """Return the unit of the stamps, or "" if none is stated, and any doubts on it."""
    if stamps.dated:
        return "s", []
    in_name = names.unit_of(stamps.name) or ""
    apart = settings.time_unit(sheet.settings, stamps.name or "")
    in_setting = apart.unit if apart and apart.certain else None

    # The nearer to the numbers a unit is written, the more it is trusted.
    known = [unit for unit in (stamps.unit, in_name, in_setting) if unit and seconds(unit)]
    own = stamps.unit or in_name
    if own and known:
        if stamps.unit and not seconds(stamps.unit):
            return stamps.unit, []
        rivals = [unit for unit in known if seconds(unit) != seconds(known[0])]
        if known == [(stamps.name or "").lower()] and known[0] in ("d", "h"):  # Or a distance.
            return known[0], [ask_for_dt(f"the name {stamps.name!r} is taken for a unit of time")]
        if not rivals:
            return known[0], []
        trouble = f"the time is taken to be in {known[0]}, though the file also says {rivals[0]}"
        return known[0], [ask_for_dt(trouble)]
    if own:
        return own, []
    if apart is None:
        return epochs.unit_of(stamps, step)
    return _unit_from_setting(apart, step, stated)


def _unit_from_setting(
    apart: settings.UnitSetting, step: float, stated: Timing
) -> tuple[str, list[str]]:
    """Weigh a unit that stands apart from the stamps against what else the file says."""
    name = apart.setting.name
    if apart.unit is None:
        return "", [ask_for_dt(f"the unit in the setting {name!r} cannot be read")]
    size = seconds(apart.unit)
    if size == 1:
        return apart.unit, []

    # A step with a sure unit shows which reading of the stamps is right.
    if stated.dt and stated.step and stated.step.assumed != "seconds":
        if size and agree(stated.dt, step * size):
            return apart.unit, []
        if agree(stated.dt, step):
            trouble = (
                f"the time stamps are taken to be in seconds, to agree with "
                f"{stated.step.setting.name!r}, though the setting {name!r} says {apart.unit}"
            )
            return "", [ask_for_dt(trouble)] if apart.certain else []
    if apart.certain and not apart.setting.stray_from:
        return apart.unit, []
    trouble = (
        f"{apart.unit!r} is taken for the unit of the time stamps, though the setting {name!r} "
        "may belong to something else"
    )
    return apart.unit, [ask_for_dt(trouble)]


def _explains(stated_dt: float, step: float) -> bool:
    """Tell whether stamps with no unit fit a stated step, as a count or in some usual unit."""
    return step == 1 or any(agree(stated_dt, step * size) for size in _USUAL_UNITS)


def _conflict(dt: float, stated: Step, options: Options) -> Message:
    """Return a doubt on a setting that the stamps contradict. A field of the format is refused."""
    if stated.setting.exact and not stated.setting.unit and options.dt is None:
        trouble = f"the time stamps are {dt:g} apart, but the file's dt is {stated.seconds:g}"
        raise ValueError(ask_for_dt(trouble))
    return ask_for_dt(
        f"the time stamps are {dt:g} apart and are used, though the setting "
        f"{stated.setting.name!r} gives {stated.seconds:g} s"
    )


def _remark_on(stray: float) -> str:
    if stray >= 1:
        return f", and the stamps drift by up to {stray:.3g} steps"
    if stray > 0:
        return f", and the stamps stray by up to {100 * stray:.2g}% of a step"
    return ""
