"""Files that are sound are not called damaged: they are read, or the refusal says what they are."""

import struct

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ceapnb import read_samples

K = np.arange(100)
Y = np.round(np.cos(K / 2) * 0.97**K, 4)


def netcdf(path, signal, dimensions, **coordinates):
    """Write as netCDF-4 does, with zeros and a note for a dimension that has no values."""
    with h5py.File(path, "w") as file:
        file["run/y"] = signal
        file.attrs["dt"] = 0.5
        for axis, (name, size) in enumerate(zip(dimensions, signal.shape, strict=True)):
            if name in coordinates:
                file[name] = coordinates[name]
                file[name].make_scale(name)
            else:
                file.create_dataset(name, (size,), ">f4")
                file[name].make_scale(
                    f"This is a netCDF dimension but not a netCDF variable.{size:10}"
                )
            file["run/y"].dims[axis].attach_scale(file[name])
    return read_samples(path)


@pytest.mark.parametrize(
    ("signal", "dimensions", "coordinates"),
    [
        (Y, ["time"], {}),
        (Y, ["sample"], {}),
        (Y, ["time"], {"time": 0.5 * K}),
        (np.tile(Y, (20, 1)), ["record", "t"], {}),
        (np.tile(Y, (20, 1)), ["record", "time"], {"time": 0.5 * K}),
    ],
)
def test_netcdf_dimensions_with_and_without_values(tmp_path, signal, dimensions, coordinates):
    samples = netcdf(tmp_path / "a.nc", signal, dimensions, **coordinates)
    assert np.array_equal(samples.data, np.atleast_2d(signal))
    assert (samples.dt, samples.doubts) == (0.5, ()) and "passed over" not in samples.description


def wav(code, bits, extensible):
    header = struct.pack(
        "<2H2I2H", 0xFFFE if extensible else code, 1, 8000, 1000 * bits, max(bits // 8, 1), bits
    )
    if extensible:
        header += struct.pack("<2H2I", 22, bits, 4, code) + bytes.fromhex(
            "00001000800000aa00389b71"
        )
    chunks = b"WAVEfmt " + struct.pack("<I", len(header)) + header
    chunks += b"data" + struct.pack("<I", 200) + np.int16(2**14 * Y).tobytes()
    return b"RIFF" + struct.pack("<I", len(chunks)) + chunks


@pytest.mark.parametrize("extensible", [False, True])
def test_a_compressed_sound_is_named_and_a_plain_one_is_read(read, extensible):
    for code, bits, name in [
        (7, 8, "µ-law"),
        (6, 8, "A-law"),
        (17, 4, "IMA ADPCM"),
        (80, 0, "0x0050"),
    ]:
        with pytest.raises(ValueError, match=f"compressed as .*{name}.*convert it to plain PCM"):
            read(wav(code, bits, extensible))
    assert_allclose(read(wav(1, 16, extensible)).data, [Y / 2], atol=1e-4)
    with pytest.raises(ValueError, match="damaged"):
        read(wav(1, 16, extensible)[:-50])


SERIES = np.rint(1e4 * np.outer([-1, -0.4, 0.3, 0.8, 1], np.exp((0.5j - 0.03) * K)))


def series(folder, decays, planned, kind="<i4", cut=0):
    padded = np.pad(decays, [(0, 0), (0, 28)]).view(float).astype(kind).tobytes()
    (folder / "ser").write_bytes(padded[: len(padded) - cut])
    fields = {"TD": 200, "SW_h": 5000, "AQ_mod": 3, "BYTORDA": int(kind[0] == ">")}
    fields["DTYPA"] = 2 if "f" in kind else 0
    for name, values in [("acqus", fields), ("acqu2s", {"TD": planned})]:
        (folder / name).write_text(
            "".join(f"##${k}= {v}\n" for k, v in values.items()) + "##END=\n"
        )
    return folder


@pytest.mark.parametrize("kind", ["<i4", ">i4", "<f8"])
def test_a_whole_series_is_read_as_records_that_share_poles(tmp_path, kind):
    series(tmp_path, SERIES, 5, kind)
    with pytest.raises(ValueError, match="channel=1, or give amplitudes='separate'"):
        read_samples(tmp_path)
    samples = read_samples(tmp_path, amplitudes="separate")
    assert np.array_equal(samples.data, SERIES) and (samples.dt, samples.doubts) == (2e-4, ())


@pytest.mark.parametrize("zeros", [0, 3], ids=["short", "filled in advance"])
def test_an_unfinished_series_says_so_and_its_finished_part_can_be_read(tmp_path, zeros):
    series(tmp_path, np.pad(SERIES, [(0, zeros), (0, 0)]), 8)
    with pytest.raises(ValueError, match="unfinished.* 5 of its 8.*channel=1.*'separate'"):
        read_samples(tmp_path)
    every = read_samples(tmp_path, amplitudes="separate")
    assert np.array_equal(every.data, SERIES) and "unfinished" in every.doubts[0]
    one = read_samples(tmp_path, channel=5)
    assert np.array_equal(one.data, SERIES[4:]) and not one.doubts


@pytest.mark.parametrize(
    ("count", "planned", "cut", "cause"),
    [(0, 8, 0, "0 of its 8"), (5, 8, 512, "within decay 5"), (5, 4, 512, "within decay 5")],
)
def test_a_series_with_no_whole_last_decay(tmp_path, count, planned, cut, cause):
    with pytest.raises(ValueError, match=f"unfinished.*{cause}"):
        read_samples(series(tmp_path, SERIES[:count], planned, cut=cut), amplitudes="separate")
    if count:
        assert np.array_equal(read_samples(tmp_path, channel=1).data, SERIES[:1])
