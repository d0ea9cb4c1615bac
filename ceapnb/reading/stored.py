"""Adapters for files of named arrays: NumPy, MATLAB and HDF5.

An array's size is checked before it is loaded, and nothing is ever unpickled.
"""

import math
import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.reading import names
from ceapnb.reading.sheet import (
    Column,
    Options,
    Sheet,
    check_size,
    damage_reported,
    library,
    option,
)
from ceapnb.reading.timing import rises

PICKLED = "holds pickled Python objects, which are never loaded; save a plain numeric array"
_MATLAB_NUMBERS = ("double", "single", "int", "uint")


@dataclass(frozen=True)
class Stored:
    """An array that is still in its file."""

    kind: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    fetch: Callable[[], Any]
    unit: str = ""

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def numeric(self) -> bool:
        fields = [self.dtype[name] for name in self.dtype.names or ()] or [self.dtype]
        return all(field.kind in "iufc" for field in fields)

    def load(self) -> Complex:
        width = 8 * len(self.dtype.names or ()) or (16 if self.dtype.kind == "c" else 8)
        check_size(self.size * width, f"its {self.size:,} samples")
        with damage_reported(self.kind):
            array = np.asarray(self.fetch()).squeeze()
        parts = array.dtype.names == ("real", "imag")
        return array["real"] + 1j * array["imag"] if parts else array


def _header(file: Any) -> tuple[tuple[int, ...], np.dtype[Any]]:
    first = np.lib.format.read_magic(file) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
    return read(file)[::2]


def npy(path: Path, options: Options) -> Sheet:
    with damage_reported("npy"), path.open("rb") as file:
        array = Stored("npy", *_header(file), partial(np.load, path, allow_pickle=False))
    return _sheet({"": array}, options)


def npz(path: Path, options: Options) -> Sheet:
    def fetch(member: str) -> Any:
        return np.lib.format.read_array(archive.open(member), allow_pickle=False)

    with zipfile.ZipFile(path) as archive:
        with damage_reported("npz"):
            arrays = {
                member[:-4]: Stored("npz", *_header(archive.open(member)), partial(fetch, member))
                for member in archive.namelist()
            }
        return _sheet(arrays, options)


def mat(path: Path, options: Options) -> Sheet:
    from scipy.io import loadmat, matlab, whosmat

    def fetch(source: Any, name: str) -> Any:
        return loadmat(source, variable_names=[name])[name]

    arrays = {}
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy gives every object the same name, and says so.
        with damage_reported("mat"):
            old = matlab.matfile_version(file)[0] == 0
            for source in [file] if old else [part for _, part in matlab.varmats_from_mat(file)]:
                try:
                    listed = whosmat(source)
                except TypeError:  # A string, a date or a table, which SciPy cannot describe.
                    continue
                for name, shape, kind in listed:
                    if kind.startswith(_MATLAB_NUMBERS) and not name.startswith("__"):
                        arrays[name] = Stored(
                            "mat", shape, np.dtype(float), partial(fetch, source, name)
                        )
        return _sheet(arrays, options)


def hdf5(path: Path, options: Options) -> Sheet:
    h5py = library("h5py", "hdf5")
    with path.open("rb") as file:
        from_matlab = file.read(6) == b"MATLAB"
    kind, arrays = "mat v7.3" if from_matlab else "HDF5", {}

    def fetch(item: Any) -> Any:
        if item.external or item.is_virtual:
            raise ValueError("the samples are in external storage, and other files are never read")
        check_size(math.prod(item.chunks or ()) * item.dtype.itemsize, "one chunk")
        return np.transpose(item[()]) if from_matlab else item[()]

    def note(name: str, item: Any) -> None:
        matlab_class = _text(item.attrs.get("MATLAB_class", "double"))
        if not isinstance(item, h5py.Dataset) or not item.size or name.startswith("#"):
            return
        if matlab_class.startswith(_MATLAB_NUMBERS) and not item.attrs.get("MATLAB_empty", 0):
            shape = item.shape[::-1] if from_matlab else item.shape
            unit = _text(item.attrs.get("units", item.attrs.get("unit", "")))
            arrays[name] = Stored(kind, shape, item.dtype, partial(fetch, item), unit)

    def attributes(name: str) -> list[str]:
        owners = [stored[name], *(stored[str(group)] for group in Path("/", name).parents)]
        return [f"{key} = {_text(owner.attrs[key])}" for owner in owners for key in owner.attrs]

    with damage_reported(kind):
        stored = h5py.File(path, "r")
    with stored:
        with damage_reported(kind):
            stored.visititems(note)  # It follows no link to another file.
        return _sheet(arrays, options, attributes)


def _text(value: Any) -> str:
    value = np.ravel(value)[0] if np.size(value) == 1 else ""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _sheet(
    arrays: Mapping[str, Stored],
    options: Options,
    attributes: Callable[[str], Sequence[str]] = lambda _: (),
) -> Sheet:
    """Choose the array of samples, and find its time axis and time step."""
    numeric = {key: array for key, array in arrays.items() if array.numeric}
    if any(a.dtype.hasobject and a.kind.startswith("np") for a in arrays.values()) and not any(
        a.size > 1 for a in numeric.values()
    ):
        raise ValueError(f"the file {PICKLED}")
    wanted = None if options.variable is None or "" in arrays else options.variable.strip("/")
    clocks = [key for key, array in numeric.items() if key != wanted and _is_clock(key, array)]
    chosen = _choose({k: a for k, a in numeric.items() if k not in clocks and a.size > 1}, wanted)
    stored, home = numeric[chosen], Path(chosen).parent
    notes = [f"{stored.kind} array{f' {chosen!r}' * bool(chosen)} of shape {stored.shape}"]

    # What describes an array lies in its group, or failing that in a group above.
    def nearby(keys: Any) -> list[str]:
        above = [key for key in keys if home.is_relative_to(Path(key).parent)]
        return sorted(above, key=lambda key: -len(Path(key).parts))

    clocks = [
        k
        for k in nearby(clocks)
        if numeric[k].size in stored.shape or Path(k).name in ("t", "time")
    ]
    time = min(clocks, key=lambda key: numeric[key].size not in stored.shape, default=None)
    columns = _columns(stored.load(), options, numeric[time].size if time else None, notes)
    if time:
        if numeric[time].size != len(columns[0].values):
            raise ValueError(
                f"{time!r} has {numeric[time].size} stamps for {len(columns[0].values)} samples"
            )
        unit = f" ({numeric[time].unit})" * bool(numeric[time].unit)
        columns.insert(0, Column.of(numeric[time].load(), Path(time).name + unit, "time"))
    scalars = {k: numeric[k] for k in reversed(nearby(numeric)) if numeric[k].size == 1}
    values = {Path(key).name: (a.load().item(), a.unit) for key, a in scalars.items()}
    settings = [*(f"{key} = {v} {unit}" for key, (v, unit) in values.items()), *attributes(chosen)]
    return Sheet(
        columns,
        notes,
        settings,
        _step({k.lower(): v for k, (v, unit) in values.items() if not unit}),
    )


def _is_clock(key: str, array: Stored) -> bool:
    """A capital T is a temperature or a period, and `time_signal` may be anything."""
    name = Path(key).name
    if max(array.shape, default=1) != array.size or array.size < 2 or array.dtype.kind not in "iuf":
        return False
    if names.role(name) != "time" or (name[0] == "T" and not name[1:2].isalpha()):
        return False
    return names.is_plainly_time(name) or rises(array.load())


def _choose(candidates: Mapping[str, Stored], variable: str | None) -> str:
    listing = ", ".join(f"{key!r} {array.shape}" for key, array in candidates.items())
    if not candidates:
        raise ValueError("the file holds no plain numeric array of two or more samples")
    if variable is not None and variable not in candidates:
        raise ValueError(f"there is no variable {variable!r} of samples, only {listing}")
    first = next(iter(candidates))
    if variable is None and len(candidates) > 1:
        raise ValueError(
            f"the file holds several arrays: {listing}; name one, as in {option('variable', first)}"
        )
    return variable or first


def _columns(
    array: Complex, options: Options, stamps: int | None, notes: list[str]
) -> list[Column]:
    if array.ndim > (1 if array.dtype.names else 2):
        raise ValueError(f"the array has shape {array.shape}; save one of (replicates, n)")
    if array.dtype.names:
        return [Column.of(array[name], name) for name in array.dtype.names]
    if array.ndim == 2:
        axis = options.time_axis
        if axis is None and stamps is not None and array.shape.count(stamps) == 1:
            axis = array.shape.index(stamps)
        if axis is None and array.shape[0] >= array.shape[1]:
            raise ValueError(
                f"the array has shape {array.shape}, and (replicates, n) was expected; give "
                f"{option('time_axis', 0)} if each column is a record, or {option('time_axis', 1)}"
            )
        array = array.T if axis == 0 else array
        notes.append(f"time along axis {1 if axis is None else axis}")
    # These formats can hold complex numbers, so many real rows are not parts of them.
    rows = np.atleast_2d(array)
    role = "record" if len(rows) + bool(stamps) > 3 or np.iscomplexobj(rows) else None
    return [Column.of(row, role=role) for row in rows]


def _step(scalars: Mapping[str, Any]) -> float | None:
    """Return the scalar called dt, or the inverse of the one called fs."""
    for key, power in (("dt", 1), ("fs", -1)):
        if key in scalars:
            if isinstance(scalars[key], complex) or not 0 < scalars[key] < np.inf:
                raise ValueError(f"{key} must be a positive number, not {scalars[key]}")
            return float(scalars[key]) ** power
    return None
