"""NumPy and MATLAB files: from stored arrays to series. Nothing is ever unpickled."""

import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.reading import names
from ceapnb.reading.sheet import MOST_BYTES, Series, Sheet, check_size, option

_MATLAB_NUMBERS = ("double", "single", "int", "uint")
_PICKLED = "holds pickled Python objects, which are never loaded; save a plain numeric array"


def format_of(path: Path, head: bytes) -> str | None:
    """Name a binary format by its first bytes, or return None for text."""
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith(b"PK\x03\x04"):
        return "npz"
    if head.startswith((b"MATLAB 7.3 MAT", b"\x89HDF")):
        return "hdf5"
    if head.startswith(b"MATLAB 5.0 MAT") or (path.suffix.lower() == ".mat" and b"\0" in head):
        return "mat"
    if head[:1] == b"\x80" and head[1:2] in (b"\x02", b"\x03", b"\x04", b"\x05"):
        raise ValueError(f"the file {_PICKLED}")
    if path.suffix.lower() in (".npy", ".npz") and head:
        raise ValueError(f"this is not a valid {path.suffix} file")
    return None


def read_binary(path: Path, kind: str, variable: str | None, time_axis: int | None) -> Sheet:
    """Choose the array of samples, and find its time axis and time step."""
    with _damage_reported(kind):
        arrays = {"npy": _npy, "npz": _npz, "mat": _mat, "hdf5": _hdf5}[kind](path)
    arrays = {key: np.asarray(array) for key, array in arrays.items() if array.dtype.kind in "iufc"}
    time = next((k for k, a in arrays.items() if names.role(k) == "time" and _is_vector(a)), None)
    chosen = _choose({k: a for k, a in arrays.items() if k != time and a.size > 1}, variable)
    array = arrays[chosen].squeeze()
    if array.ndim > 2:
        raise ValueError(f"the array has shape {array.shape}; save one of (replicates, n)")
    label = f"{kind.replace('hdf5', 'mat v7.3')} array{f' {chosen!r}' if chosen else ''}"
    notes = [f"{label} of shape {arrays[chosen].shape}"]
    if array.ndim == 2:
        axis = _time_axis(array.shape, time_axis, arrays[time].size if time else None)
        array = array.T if axis == 0 else array
        notes.append(f"time along axis {axis}")
    series = [_series(row) for row in np.atleast_2d(array)]
    if time:
        if arrays[time].size != array.shape[-1]:
            raise ValueError(
                f"{time!r} has {arrays[time].size} stamps for {array.shape[-1]} samples"
            )
        series.insert(0, _series(arrays[time].ravel(), time))
    # These formats can hold complex numbers, so many real series are not parts of them.
    return Sheet(series, notes, whole_records=len(series) > 3, dt=_step(arrays))


@contextmanager
def _damage_reported(kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Each library has its own errors for a damaged file.
        raise ValueError(f"cannot read this {kind} file: {error}") from None


def _npy(path: Path) -> dict[str, Any]:
    try:
        return {"": np.array(np.load(path, mmap_mode="r", allow_pickle=False))}
    except ValueError as error:
        raise ValueError(f"it {_PICKLED}" if "object" in str(error).lower() else error) from None


def _npz(path: Path) -> dict[str, Any]:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if not all(member.filename.endswith(".npy") for member in members):
        raise ValueError("it is some other zip archive; export a spreadsheet as CSV")
    check_size(sum(member.file_size for member in members), MOST_BYTES, "unpacked, it")
    arrays = {}
    with np.load(path, allow_pickle=False) as stored:
        for key in stored:
            try:
                arrays[key] = stored[key]
            except ValueError as error:
                if "pickle" not in str(error):
                    raise
        if len(arrays) < len(stored) and not any(array.size > 1 for array in arrays.values()):
            raise ValueError(f"it {_PICKLED}")
    return arrays


def _mat(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    listed = whosmat(str(path), appendmat=False)
    shapes = {key: shape for key, shape, kind in listed if kind.startswith(_MATLAB_NUMBERS)}
    check_size(8 * sum(map(math.prod, shapes.values())), MOST_BYTES, "unpacked, it")
    loaded = loadmat(str(path), appendmat=False, variable_names=list(shapes))
    return {key: loaded[key] for key in shapes}


def _hdf5(path: Path) -> dict[str, Any]:
    try:
        import h5py
    except ImportError:
        raise ValueError(
            "MATLAB v7.3 needs h5py: install ceapnb with its hdf5 extra, or save with -v7"
        ) from None
    with h5py.File(path, "r") as stored:
        own = [key for key in stored if isinstance(stored.get(key, getlink=True), h5py.HardLink)]
        sets = {
            key: stored[key]
            for key in own
            if isinstance(stored[key], h5py.Dataset)
            and np.bytes_(stored[key].attrs.get("MATLAB_class", "double"))
            .decode()
            .startswith(_MATLAB_NUMBERS)
            and not stored[key].attrs.get("MATLAB_empty", 0)
        }
        check_size(sum(item.nbytes for item in sets.values()), MOST_BYTES, "unpacked, it")
        arrays = {key: np.asarray(item).T for key, item in sets.items()}  # MATLAB's axis order.
    return {
        key: array["real"] + 1j * array["imag"] if array.dtype.names == ("real", "imag") else array
        for key, array in arrays.items()
    }


def _is_vector(array: Complex) -> bool:
    return array.squeeze().ndim == 1 and np.isrealobj(array)


def _choose(candidates: dict[str, Complex], variable: str | None) -> str:
    listing = ", ".join(f"{key!r} {array.shape}" for key, array in candidates.items())
    if not candidates:
        raise ValueError("the file holds no plain numeric array of two or more samples")
    if variable is not None and "" not in candidates:
        if variable not in candidates:
            raise ValueError(f"there is no variable {variable!r} of samples, only {listing}")
        return variable
    first = next(iter(candidates))
    if len(candidates) > 1:
        raise ValueError(
            f"the file holds several arrays: {listing}; name one, as in {option('variable', first)}"
        )
    return first


def _time_axis(shape: tuple[int, ...], given: int | None, stamps: int | None) -> int:
    if given is not None:
        return given
    if stamps is not None and shape.count(stamps) == 1:
        return shape.index(stamps)
    if shape[0] < shape[1]:
        return 1
    raise ValueError(
        f"the array has shape {shape}, and (replicates, n) was expected; give "
        f"{option('time_axis', 0)} if each column is a record, or {option('time_axis', 1)}"
    )


def _series(values: Complex, name: str | None = None) -> Series:
    bad = np.flatnonzero(~np.isfinite(values))
    fault = f"sample {bad[0]} is NaN or infinite" if bad.size else None
    return Series(values.astype(complex if np.iscomplexobj(values) else float), name, fault)


def _step(arrays: dict[str, Complex]) -> float | None:
    """Return the scalar called dt, or the inverse of the one called fs."""
    scalars = {key.lower(): array.item() for key, array in arrays.items() if array.size == 1}
    for key, power in (("dt", 1), ("fs", -1)):
        if key in scalars:
            if isinstance(scalars[key], complex) or not 0 < scalars[key] < np.inf:
                raise ValueError(f"{key} must be a positive number, not {scalars[key]}")
            return float(scalars[key]) ** power
    return None
