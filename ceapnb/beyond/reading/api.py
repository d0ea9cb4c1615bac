"""`read_samples`: check the options, read each file, and join the files into one `Samples`."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path

import numpy as np

from ceapnb.beyond.reading.one_file import Reading, interpret
from ceapnb.beyond.reading.result import Samples
from ceapnb.beyond.reading.shared import units
from ceapnb.beyond.reading.shared.refusals import check_size
from ceapnb.beyond.reading.shared.sheet import Options
from ceapnb.beyond.reading.shared.stated_steps import agree
from ceapnb.beyond.reading.step1_open.recognise import open_sheet
from ceapnb.beyond.reading.step3_roles import roles
from ceapnb.beyond.reading.step4_time.clock import Timing
from ceapnb.common import checks
from ceapnb.common.messages import Message, edited, joined, message_of, option, worded
from ceapnb.common.tables import printable
from ceapnb.common.version import VERSION

FilePath = str | os.PathLike[str]


def read_samples(
    path: FilePath | Iterable[FilePath],
    *,
    columns: str | Sequence[str] | None = None,
    variable: str | None = None,
    time_axis: int | None = None,
    decimal: str | None = None,
    channel: str | int | None = None,
    dt: float | None = None,
    linear: bool = False,
    amplitudes: str = "auto",
    start: int | None = None,
    stop: int | None = None,
) -> Samples:
    """Read evenly spaced samples from text, NumPy, MATLAB, HDF5, WAV, spreadsheet or NMR files.

    The options are needed only where a file is ambiguous, and the error then names the one
    to give. Nothing is ever unpickled.

    Args:
        path: a file, or several files that hold replicates of the same signal. `"-"` is
            standard input, and a Bruker experiment is its folder.
        columns: a role for each column, such as `"time,re,im"`. The roles are `time`, `re`,
            `im`, `value` (a whole record) and `skip`. If the file has more columns than you
            name, the roles after `time` are used again, so `"time,re,im"` reads five columns as
            a time and two complex records. With no `time` they are all used again. So `"value"`
            makes a replicate of every column that is not clearly a time or a counter.
        variable: the array or sheet to read, in a file that holds several, such as
            `"run/signal"`.
        time_axis: 0 if time runs down the rows, 1 if it runs along each row.
        decimal: the decimal mark of a text file, `"."` or `","`.
        channel: the column to read, by its name or by its number among the channels, from 1.
        dt: the time between samples, in seconds. It replaces the file's, with a doubt if the
            two differ.
        linear: take the numbers as they are, even if their unit seems to be decibels.
        amplitudes: `"separate"` takes all the channels, or all the decays of a series, as records
            that share their poles. Give it to `fit` too. With `"auto"` or `"shared"`, several
            records are taken only if they may be replicates.
        start: the first sample of the stretch that you will fit, as in a slice. Only that stretch
            need be evenly spaced. `data` keeps every sample, so that they keep their numbers: pass
            the result's `start` and `stop` to `fit`. A doubt reminds you where the rest is uneven.
        stop: the end of that slice.

    Raises:
        ValueError: for a file that is ambiguous, damaged or too large, and for a bad cell,
            a gap or an uneven time step, with its line number, and for a column in decibels.
        OSError: for a file that cannot be opened.

    Example:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     file = pathlib.Path(folder, "decay.csv")
        ...     _ = file.write_text("time (ms);re;im\\n0;1,5;0\\n2;0,5;1\\n4;-0,5;0,5\\n")
        ...     read_samples(file)
        Samples(replicates=1, n=3, dt=0.002)
    """
    if isinstance(path, str | os.PathLike):
        path = [path]
    paths = [Path(one) for one in path]
    if not paths:
        raise ValueError("no file was given")
    _check_options(time_axis, decimal, channel)
    options = Options(
        columns=None if columns is None else roles.parse(columns),
        variable=variable,
        time_axis=time_axis,
        decimal=decimal,
        channel=channel,
        dt=None if dt is None else checks.positive("dt", dt),
        linear=checks.flag("linear", linear),
        amplitudes=checks.one_of("amplitudes", amplitudes, checks.AMPLITUDES),
        start=checks.sample_number("start", start),
        stop=checks.sample_number("stop", stop),
    )

    readings = _read_each(paths, options)
    if options.dt is not None:
        readings = [_with_step(reading, options.dt) for reading in readings]
    _check_alike(readings, paths)
    return _samples(_in_one_unit(readings, options), options)


def _check_options(time_axis: object, decimal: object, channel: object) -> None:
    if time_axis not in (None, 0, 1):
        raise ValueError(Message(option("time_axis"), f" must be 0 or 1, not {time_axis!r}"))
    if decimal not in (None, ".", ","):
        raise ValueError(Message(option("decimal"), f" must be '.' or ',', not {decimal!r}"))
    if isinstance(channel, bool) or not isinstance(channel, str | Integral | None):
        raise ValueError(
            Message(option("channel"), f" must be a name or a number from 1, not {channel!r}")
        )


def _read_each(paths: Sequence[Path], options: Options) -> list[Reading]:
    """Read the files one by one, and put a file's path in front of its refusal."""
    readings = []
    total_bytes = 0
    for path in paths:
        piped = str(path) == "-"
        try:
            with np.errstate(all="ignore"):  # What overflows is refused by the checks that follow.
                sheet = open_sheet(path, options)
                reading = interpret(sheet, options, "standard input" if piped else path.name)
            total_bytes += reading.data.nbytes
            check_size(total_bytes, "the samples so far")
        except ValueError as error:
            refusal = Message("standard input" if piped else str(path), ": ", message_of(error))
            raise ValueError(edited(refusal, printable)) from None
        readings.append(reading)
    return readings


def _first_timing(readings: Sequence[Reading]) -> Timing:
    """Return the timing of the first file that gives a step."""
    timings = [reading.timing for reading in readings]
    return next((timing for timing in timings if timing.dt is not None), timings[0])


def _check_alike(readings: Sequence[Reading], paths: Sequence[Path]) -> None:
    """Refuse files that cannot be replicates of one signal."""
    first = readings[0].data
    earlier = _first_timing(readings)
    for reading, path in zip(readings, paths, strict=True):
        if reading.data.shape[1] != first.shape[1]:
            raise ValueError(
                f"{path} has {reading.data.shape[1]} samples and {paths[0]} has {first.shape[1]}; "
                "replicates must have the same length"
            )
        if reading.data.dtype != first.dtype:
            raise ValueError(f"one of {paths[0]} and {path} is real and the other complex")
        timing = reading.timing
        if timing.dt is None or earlier.dt is None:
            continue
        if timing.unit != earlier.unit or not agree(timing.dt, earlier.dt):
            trouble = f"{path} has the time step dt = {timing.dt:g}, an earlier file {earlier.dt:g}"
            raise ValueError(Message(trouble, "; if one of them is wrong, give ", option("dt")))


def _in_one_unit(readings: Sequence[Reading], options: Options) -> list[Reading]:
    """Bring the files to the first unit that is known, and doubt any that cannot be brought."""
    unit = units.first_known([reading.unit for reading in readings])
    some_are_converted = any(units.conversion(reading.unit, unit) != 1 for reading in readings)
    converted = []
    for reading in readings:
        doubts = list(reading.doubts)
        if _are_unlike(reading.unit, unit) and not options.separate:
            doubts.append(
                f"{reading.label} is in {reading.unit} and another file in {unit}, "
                "but they are averaged as they stand"
            )
        elif some_are_converted and not units.is_known(reading.unit):
            doubts.append(f"{reading.label} states no known unit, and is taken to be in {unit}")
        converted.append(_in_unit(replace(reading, doubts=doubts), unit))
    return converted


def _are_unlike(one: str, other: str) -> bool:
    """Tell whether two known units measure different things, as V and A do."""
    if not (units.is_known(one) and units.is_known(other)) or units.common_base([one, other]):
        return False
    symbol, word = sorted([one.lower(), other.lower()], key=len)
    return not word.startswith(symbol)  # V and volts are the same.


def _in_unit(reading: Reading, unit: str) -> Reading:
    """Bring a file in mV, say, to another multiple of its unit."""
    factor = units.conversion(reading.unit, unit)
    if factor == 1:
        return reading
    notes = [*reading.notes, f"converted from {reading.unit} to {unit}"]
    return replace(reading, data=factor * reading.data, unit=unit, notes=notes)


def _with_step(reading: Reading, dt: float) -> Reading:
    """Put the caller's step in place of the file's. That settles every doubt on the file's."""
    own = reading.timing
    unit_was_assumed = own.step is not None and own.step.assumed == "seconds"
    trusted = own.unit == "s" and not own.doubts and not unit_was_assumed
    doubts: tuple[str, ...] = ()
    if trusted and own.dt is not None and not agree(dt, own.dt):
        given = option("dt", float(f"{dt:g}"))
        doubts = (Message(given, f" replaces the file's time step, {own.dt:g}"),)
    note = Message(f"dt = {dt:g} s (", worded(python="as given", command="from --dt"), ")")
    return replace(reading, timing=Timing(dt, note, doubts=doubts))


def _samples(readings: Sequence[Reading], options: Options) -> Samples:
    data = readings[0].data
    if len(readings) > 1:
        data = np.vstack([reading.data for reading in readings])
    timing = _first_timing(readings)
    doubts: list[str] = []
    for reading in readings:
        doubts += [*reading.doubts, *reading.timing.doubts]

    delay = max(reading.start for reading in readings)
    first, last, _ = options.stretch.indices(data.shape[1])
    if any(reading.partly_even for reading in readings):
        doubts.append(_reminder_of_stretch(first, last))
    return Samples(
        data=data,
        dt=timing.dt,
        description=joined("\n", map(_description, readings)),
        time_unit=None if timing.dt is None else printable(timing.unit),
        start=delay if options.start is None else first,
        stop=None if options.stop is None else last,
        doubts=tuple(edited(doubt, printable) for doubt in dict.fromkeys(doubts)),
        version=VERSION,
    )


def _reminder_of_stretch(first: int, last: int) -> Message:
    """Return the only doubt that names both `start` and `stop`. A command heeds it by itself."""
    return Message(
        f"the steps are uneven, and dt holds only for samples {first} to {last - 1}; fit with ",
        option("start", first),
        " and ",
        option("stop", last),
    )


def _description(reading: Reading) -> Message:
    notes = [*reading.notes, reading.timing.note]
    if reading.start:
        notes.append(f"the digital filter delays the signal to sample {reading.start}")
    return edited(Message(reading.label, ": ", joined("; ", notes)), printable)
