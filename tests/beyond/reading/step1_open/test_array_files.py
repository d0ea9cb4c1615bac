import pickle
import sys

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from ceapnb import read_samples
from ceapnb.model import white_noise

DATA, TIME = white_noise((3, 20), 0), 0.5 * np.arange(20)


def save_v73(path, arrays):
    """Write as MATLAB does: a text header, reversed axes and a compound complex type."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in arrays.items():
            value = np.atleast_2d(value).T
            if np.iscomplexobj(value):
                value = np.rec.fromarrays([value.real, value.imag], names="real,imag")
            file.create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("label", data=[[72], [105]]).attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


@pytest.fixture(params=["npz", "mat", "mat v7.3"])
def save(request, tmp_path):
    path = tmp_path / f"data.{request.param[:3]}"
    writers = {"npz": lambda p, a: np.savez(p, **a), "mat": savemat, "mat v7.3": save_v73}

    def save(**arrays):
        writers[request.param](path, arrays)
        return path

    return save


@pytest.mark.parametrize(
    ("arrays", "dt"),
    [
        ({"fid": DATA}, None),
        ({"fid": DATA, "dt": 0.5, "gain": 3}, 0.5),
        ({"fid": DATA, "Fs": 2}, 0.5),
        ({"fid": DATA.T, "t": TIME}, 0.5),
    ],
)
def test_the_one_array_of_samples_is_found(save, arrays, dt):
    samples = read_samples(save(**arrays))
    assert np.array_equal(samples.data, DATA) and samples.dt == dt
    assert "'fid'" in samples.description


def test_several_arrays_need_a_name(save):
    path = save(water=DATA[0], fid=DATA[1])
    with pytest.raises(ValueError, match="variable="):
        read_samples(path)
    with pytest.raises(ValueError, match="no variable 'fit'"):
        read_samples(path, variable="fit")
    assert np.array_equal(read_samples(path, variable="fid").data, DATA[1:2])


def test_a_tall_matrix_needs_its_time_axis(save):
    with pytest.raises(ValueError, match="time_axis=0"):
        read_samples(save(fid=DATA.T))
    assert np.array_equal(read_samples(save(fid=DATA.T), time_axis=0).data, DATA)


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"fid": DATA, "t": np.delete(np.arange(21.0), 7)}, "sample 7: a gap"),
        ({"fid": DATA, "t": TIME[:-1]}, "19 stamps"),
        ({"fid": DATA, "t": TIME, "dt": 2}, "dt is 2"),
        ({"fid": DATA, "dt": -1}, "positive"),
        ({"fid": np.where(TIME == 2, np.nan, TIME)}, "sample 4 is NaN"),
        ({"fid": np.ones((2, 3, 4))}, "shape"),
        ({"fid": DATA.real[:2]}, "columns="),
        ({"gain": 3}, "no plain numeric array"),
    ],
)
def test_bad_arrays_are_refused(save, arrays, cause):
    with pytest.raises(ValueError, match=cause):
        read_samples(save(**arrays))


def test_a_cut_off_file_is_an_error(save):
    path = save(fid=DATA)
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(ValueError, match="cannot read"):
        read_samples(path)


@pytest.mark.parametrize(
    "array",
    [DATA, DATA[0], DATA[:1].T, np.complex64(DATA), np.int16(100 * white_noise((6, 20), 1).real)],
)
def test_npy(tmp_path, array):
    np.save(tmp_path / "data.npy", array)
    assert np.array_equal(read_samples(tmp_path / "data.npy").data, array.reshape(-1, 20))


class Marker:
    """Makes a file if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([Marker(tmp_path / "marker")] * 2)
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "b.npz", fid=objects)
    (tmp_path / "c.npy").write_bytes(pickle.dumps(objects))
    for name in ("a.npy", "b.npz", "c.npy"):
        with pytest.raises(ValueError, match="pickled"):
            read_samples(tmp_path / name)
    assert not (tmp_path / "marker").exists()


def test_v73_without_h5py_names_the_extra(tmp_path, monkeypatch):
    save_v73(tmp_path / "data.mat", {"fid": DATA})
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ValueError, match="hdf5 extra"):
        read_samples(tmp_path / "data.mat")
