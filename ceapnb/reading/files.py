"""From paths to `Samples`."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ceapnb.reading import names, roles
from ceapnb.reading.binary import format_of, read_binary
from ceapnb.reading.sheet import MOST_BYTES, MOST_TEXT_BYTES, Series, Sheet, check_size
from ceapnb.reading.text import read_text
from ceapnb.reading.timing import time_step
from ceapnb.results import Samples

FilePath = str | os.PathLike[str]


def read_samples(
    path: FilePath | Iterable[FilePath],
    *,
    columns: str | Sequence[str] | None = None,
    variable: str | None = None,
    time_axis: int | None = None,
    decimal: str | None = None,
) -> Samples:
    """Read evenly spaced samples from text, `.npy`, `.npz` or MATLAB `.mat` files.

    The options are needed only where a file is ambiguous, and the error then names the one
    to give. Nothing is ever unpickled.

    Args:
        path: a file, or several files that hold replicates of the same signal.
        columns: a role for each column, such as `"time,re,im"`. The roles are `time`, `re`,
            `im`, `value` (a whole record) and `skip`. Those after `time` repeat to fill
            the row, so `"value"` makes every column a replicate.
        variable: the array to read, in a file that holds several.
        time_axis: 0 if time runs down the rows, 1 if it runs along each row.
        decimal: the decimal mark of a text file, `"."` or `","`.

    Raises:
        ValueError: for a file that is ambiguous, damaged or too large, and for a bad cell,
            a gap or an uneven time step, with its line number.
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
    given = None if columns is None else roles.parse(columns)
    parts = []
    for one in paths:
        try:
            parts.append(_interpret(_sheet(one, variable, time_axis, decimal), given, one.name))
        except ValueError as error:
            raise ValueError(f"{one}: {error}") from None
    return _joined(parts, paths)


def _sheet(path: Path, variable: str | None, time_axis: int | None, decimal: str | None) -> Sheet:
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        check_size(size, MOST_BYTES, "the file")
        head = file.read(128)
        if kind := format_of(path, head):
            return read_binary(path, kind, variable, time_axis)
        check_size(size, MOST_TEXT_BYTES, "the text")
        raw = head + file.read(MOST_TEXT_BYTES)
    check_size(len(raw), MOST_TEXT_BYTES, "the text")  # A pipe has no size beforehand.
    return read_text(raw, decimal, time_axis)


def _interpret(sheet: Sheet, given: Sequence[str] | None, label: str) -> Samples:
    assigned = roles.assign(sheet, given)
    by_role: dict[str, list[Series]] = defaultdict(list)
    for role, series in zip(assigned, sheet.series, strict=True):
        if role != "skip" and series.fault:
            raise ValueError(series.fault)
        by_role[role].append(series)
    parts = zip(by_role["re"], by_role["im"], strict=True)
    data = np.array(
        [x.values + 1j * y.values for x, y in parts] + [v.values for v in by_role["value"]]
    )
    if data.shape[1] < 2:
        raise ValueError("too few samples: a record needs at least 2")

    dt, timing = sheet.dt, "no time step given" if sheet.dt is None else f"dt = {sheet.dt:g} s"
    for counter in by_role["index"]:
        time_step(counter.values, sheet.place)
    for stamps in by_role["time"]:
        unit, seconds = names.time_unit(stamps.name) or (None, 1.0)
        try:
            dt = float(f"{time_step(stamps.values, sheet.place) * seconds:.12g}")
        except ValueError as error:
            guessed = not given and names.role(stamps.name) != "time"
            hint = ", unless the first column is not time: then give columns (--columns)"
            raise ValueError(f"{error}{hint * guessed}") from None
        timing = f"dt = {dt:g} s ({f'time in {unit}' if unit else 'time taken to be in seconds'})"
        if sheet.dt is not None and not any(_agree(sheet.dt * k, dt) for k in (1, seconds)):
            raise ValueError(f"the time stamps are {dt:g} apart, but the file's dt is {sheet.dt:g}")

    kind = "complex" if np.iscomplexobj(data) else "real"
    found = f"{len(data)} {kind} record{'s' * (len(data) > 1)} of {data.shape[1]} samples"
    layout = [f"columns read as {', '.join(assigned[:7])}{', ...' * (len(assigned) > 7)}"]
    notes = [*sheet.notes, *layout * (set(assigned) != {"value"}), found, timing]
    return Samples(data, dt, f"{label}: {'; '.join(notes)}")


def _agree(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-3 * other


def _joined(parts: Sequence[Samples], paths: Sequence[Path]) -> Samples:
    """Stack the files' records, which must be alike."""
    first = parts[0].data
    dt = next((part.dt for part in parts if part.dt is not None), None)
    for part, path in zip(parts, paths, strict=True):
        if part.data.shape[1] != first.shape[1]:
            raise ValueError(
                f"{path} has {part.data.shape[1]} samples and {paths[0]} has {first.shape[1]}; "
                "replicates must have the same length"
            )
        if part.data.dtype != first.dtype:
            raise ValueError(f"one of {paths[0]} and {path} is real and the other complex")
        if dt is not None and part.dt is not None and not _agree(part.dt, dt):
            raise ValueError(f"{path} has the time step dt = {part.dt:g}, an earlier file {dt:g}")
    description = "\n".join(part.description for part in parts)
    return Samples(np.vstack([part.data for part in parts]), dt, description)
