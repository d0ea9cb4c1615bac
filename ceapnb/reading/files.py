"""From paths to `Samples`."""

import os
from collections.abc import Iterable, Sequence
from numbers import Integral
from pathlib import Path

import numpy as np

from ceapnb.reading import roles
from ceapnb.reading.containers import open_sheet
from ceapnb.reading.meaning import agree, interpret
from ceapnb.reading.sheet import Options, check_size
from ceapnb.results import Samples
from ceapnb.tables import printable

FilePath = str | os.PathLike[str]


def read_samples(
    path: FilePath | Iterable[FilePath],
    *,
    columns: str | Sequence[str] | None = None,
    variable: str | None = None,
    time_axis: int | None = None,
    decimal: str | None = None,
    channel: str | int | None = None,
) -> Samples:
    """Read evenly spaced samples from text, NumPy, MATLAB, HDF5, WAV, spreadsheet or NMR files.

    The options are needed only where a file is ambiguous, and the error then names the one
    to give. Nothing is ever unpickled.

    Args:
        path: a file, or several files that hold replicates of the same signal. `"-"` is
            standard input, and a Bruker experiment is its folder.
        columns: a role for each column, such as `"time,re,im"`. The roles are `time`, `re`,
            `im`, `value` (a whole record) and `skip`. Those after `time` repeat to fill
            the row, so `"value"` makes every column a replicate.
        variable: the array or sheet to read, in a file that holds several, such as
            `"run/signal"`.
        time_axis: 0 if time runs down the rows, 1 if it runs along each row.
        decimal: the decimal mark of a text file, `"."` or `","`.
        channel: the column to read, by its name or by its number among the channels, from 1.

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
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(one) for one in path]
    if not paths:
        raise ValueError("no file was given")
    if time_axis not in (None, 0, 1):
        raise ValueError(f"time_axis must be 0 or 1, not {time_axis!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if isinstance(channel, bool) or not isinstance(channel, str | Integral | None):
        raise ValueError(f"channel must be a name or a number from 1, not {channel!r}")
    given = None if columns is None else roles.parse(columns)
    options, parts = Options(given, variable, time_axis, decimal, channel), []
    for one in paths:
        label = "standard input" if str(one) == "-" else None
        try:
            with np.errstate(all="ignore"):  # What overflows is refused by the checks that follow.
                parts.append(interpret(open_sheet(one, options), options, label or one.name))
            check_size(sum(part.data.nbytes for part in parts), "the samples so far")
        except ValueError as error:
            raise ValueError(printable(f"{label or one}: {error}")) from None
    return _joined(parts, paths) if len(parts) > 1 else parts[0]


def _joined(parts: Sequence[Samples], paths: Sequence[Path]) -> Samples:
    """Stack the files' records, which must be alike."""
    first = parts[0].data
    timed = next((part for part in parts if part.dt is not None), parts[0])
    dt, unit = timed.dt, timed.time_unit
    for part, path in zip(parts, paths, strict=True):
        if part.data.shape[1] != first.shape[1]:
            raise ValueError(
                f"{path} has {part.data.shape[1]} samples and {paths[0]} has {first.shape[1]}; "
                "replicates must have the same length"
            )
        if part.data.dtype != first.dtype:
            raise ValueError(f"one of {paths[0]} and {path} is real and the other complex")
        if (
            dt is not None
            and part.dt is not None
            and (part.time_unit != unit or not agree(part.dt, dt))
        ):
            raise ValueError(f"{path} has the time step dt = {part.dt:g}, an earlier file {dt:g}")
    description = "\n".join(part.description for part in parts)
    start = max(part.start for part in parts)
    doubts = tuple(dict.fromkeys(doubt for part in parts for doubt in part.doubts))
    return Samples(np.vstack([part.data for part in parts]), dt, description, unit, start, doubts)
