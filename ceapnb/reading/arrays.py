"""From a file's named arrays to one sheet: the samples, and what stands near enough to time them.

An array's size is checked before it is loaded.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.reading import names
from ceapnb.reading.meaning import pick
from ceapnb.reading.sheet import Column, Options, Sheet, check_size, damage_reported, option
from ceapnb.reading.timing import rises
from ceapnb.reading.units import stated_steps


@dataclass(frozen=True)
class Stored:
    """An array that is still in its file, with its attributes by their names in lower case."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    fetch: Callable[[], Any]
    about: Mapping[str, Any] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def unit(self) -> str:
        return str(self.about.get("units", self.about.get("unit", "")))

    @property
    def fields(self) -> list[str]:
        """The fields of a table that are not text. Plain numbers have one, with no name."""
        kinds = {name: self.dtype[name] for name in self.dtype.names or ()} or {"": self.dtype}
        return [name for name, kind in kinds.items() if kind.kind in "iufc" or name and kind.shape]

    def load(self, name: str = "") -> Complex:
        """Return a field, scaled as the attributes say, and with NaN where a cell was filled."""
        if name and self.dtype[name].shape:
            raise ValueError(f"the field {name!r} holds an array in each row; save it by itself")
        width = 16 if self.dtype.kind == "c" else 8 * len(self.fields)
        check_size(self.size * max(width, self.dtype.itemsize), f"its {self.size:,} samples")
        with damage_reported("stored array"):
            array = np.asarray(self.fetch()).squeeze()
            array = array[name] if name else array
            for mark in self.about.keys() & {"_fillvalue", "missing_value"}:
                array = np.where(array == self.about[mark], np.nan, array)
            if self.about.keys() & {"scale_factor", "add_offset"}:
                scale, offset = self.about.get("scale_factor", 1), self.about.get("add_offset", 0)
                return array * np.float64(scale) + np.float64(offset)
        return array


def sheet_of(
    kind: str,
    arrays: Mapping[str, Stored],
    options: Options,
    attributes: Callable[[str], Mapping[str, Any]] = lambda _: {},
) -> Sheet:
    """Hand over the array of samples, with the nearest time stamps and settings."""
    arrays = {key: array for key, array in arrays.items() if array.fields}
    wanted = None if options.variable is None or "" in arrays else options.variable.strip("/")
    clocks = [key for key, array in arrays.items() if key != wanted and _is_clock(key, array)]
    sizes = {key: str(a.shape) for key, a in arrays.items() if key not in clocks and a.size > 1}
    chosen = pick("plain numeric array", sizes, wanted)
    stored, homes = arrays[chosen], [PurePosixPath(chosen), *PurePosixPath(chosen).parents]

    def within(home: PurePosixPath, keys: Iterable[str]) -> dict[str, Stored]:
        return {PurePosixPath(k).name: arrays[k] for k in keys if PurePosixPath(k).parent == home}

    # What describes an array lies in its own group or, failing that, in the nearest one above.
    near = [pair for home in homes for pair in within(home, clocks).items()]
    timed = [pair for pair in near if pair[1].size in stored.shape]
    timed += [pair for pair in near if pair[0] in ("t", "time")]
    notes = [f"{kind} array{f' {chosen!r}' * bool(chosen)} of shape {stored.shape}"]
    columns = _columns(stored, f"{homes[0].name} ({stored.unit})", options, timed[:1], notes)
    for home in homes:
        scalars = within(
            home, (key for key, a in arrays.items() if a.size == 1 and a.fields == [""])
        )
        values = {key: array.load().item() for key, array in scalars.items()}
        settings = [f"{key} = {value} {scalars[key].unit}" for key, value in values.items()]
        settings += [f"{key} = {value}" for key, value in attributes(str(home)).items()]
        dt = _exact_step({key: value for key, value in values.items() if not scalars[key].unit})
        if stated_steps(settings):
            return Sheet(columns, notes, settings, dt)
    return Sheet(columns, notes)


def _is_clock(key: str, array: Stored) -> bool:
    """A capital T is a temperature or a period, and `time_signal` may be anything."""
    name, vector = PurePosixPath(key).name, max(array.shape, default=1) == array.size > 1
    named = names.role(name) == "time" and (name[0] != "T" or name[1:2].isalpha())
    plausible = vector and named and array.dtype.kind in "iuf"
    return plausible and (names.is_plainly_time(name) or rises(array.load()))


def _columns(
    stored: Stored, label: str, options: Options, timed: list[tuple[str, Stored]], notes: list[str]
) -> list[Column]:
    """Return any stamps, and then a column for each field or each record."""
    stamps = [
        Column.of(a.load(), name + f" ({a.unit})" * bool(a.unit), "time") for name, a in timed
    ]
    parts = {name: stored.load(name) for name in stored.fields}
    if list(parts) == ["real", "imag"]:
        parts = {"": parts["real"] + 1j * parts["imag"]}
    array = next(iter(parts.values()))
    if array.ndim > 1 + ("" in parts):
        raise ValueError(f"the array has shape {array.shape}; save one of (replicates, n)")
    if array.ndim == 2:
        axis = _time_axis(array, options, [len(column.values) for column in stamps])
        array = array.T if axis == 0 else array
        notes.append(f"time along axis {axis}")
    if stamps and len(stamps[0].values) != array.shape[-1]:
        raise ValueError(
            f"{timed[0][0]!r} has {timed[0][1].size} stamps for {array.shape[-1]} samples"
        )
    if "" not in parts:
        return stamps + [Column.of(values, name) for name, values in parts.items()]
    # These formats can hold complex numbers, so many real rows are not parts of them.
    rows = np.atleast_2d(array)
    role = "record" if len(rows) + len(stamps) > 3 or np.iscomplexobj(rows) else None
    return stamps + [Column.of(row, role=role, label=label) for row in rows]


def _time_axis(matrix: Complex, options: Options, stamps: list[int]) -> int:
    """A wide matrix is (replicates, n). A tall one is a table, if its columns have roles."""
    fitting = [axis for axis, length in enumerate(matrix.shape) if [length] == stamps]
    if options.time_axis is not None or len(fitting) == 1:
        return fitting[0] if options.time_axis is None else options.time_axis
    wide = matrix.shape[0] < matrix.shape[1]
    if not (wide or options.columns or rises(matrix[:, 0]) and not rises(matrix[0])):
        raise ValueError(
            f"the array has shape {matrix.shape}, and (replicates, n) was expected; give "
            f"{option('time_axis', 0)} if each column is a record, or {option('time_axis', 1)}"
        )
    return int(wide)


def _exact_step(scalars: Mapping[str, Any]) -> float | None:
    """Return the scalar called dt, or the inverse of the one called fs, with all its digits."""
    for key in (key for key in ("dt", "DT", "fs", "Fs", "FS") if key in scalars):
        if isinstance(scalars[key], complex) or not 0 < scalars[key] < np.inf:
            raise ValueError(f"{key} must be a positive number, not {scalars[key]}")
        return float(scalars[key] if key.lower() == "dt" else 1 / scalars[key])
    return None
