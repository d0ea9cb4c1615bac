"""The signal is told from what stands beside it: other sheets, arrays, columns and rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ceapnb import read_samples
from ceapnb.beyond.reading.shared.refusals import MEBIBYTE, MOST_BYTES, check_size
from ceapnb.model import white_noise

K = np.arange(120)
DT = 0.002
T = np.round(DT * K, 3)
CLEAN = np.cos(K / 2) * 0.98**K
REPEATS = np.round(CLEAN + 0.02 * white_noise((4, K.size), 0, real=True), 4)
Y = REPEATS[0]
OTHER = np.round(np.sin(K / 5), 4)
LONG = np.tile(OTHER, 8)
TABLE = [("time (s)", "U"), *zip(T, Y, strict=True)]
COLUMN = [("U",), *Y[:, None].tolist()]
SHORT_TABLE = [("time (s)", "U"), *((k, k * k) for k in range(6))]


def lines(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("suffix", ["mat", "h5"])
@pytest.mark.parametrize(
    ("arrays", "passed_over", "doubted"),
    [
        ({"y": Y, "fs": 500, "info/fit": OTHER}, "info/fit", False),
        ({"y": Y, "params/fs": 500, "params/window": OTHER[:8]}, "params/window", False),
        ({"weights": LONG, "run/y": Y, "run/t": T}, "weights", False),
        ({"ref": Y, "fs": 500, "cfg/table": LONG}, "cfg/table", False),
        ({"x": Y, "fs": 500, "s/other": OTHER}, "s/other", True),
        ({"y": Y, "fs": 500, "result/y": OTHER, "result/t": 2 * T}, "result/y", True),
    ],
)
def test_the_clear_array_is_taken_and_the_rest_named(
    read_arrays, suffix, arrays, passed_over, doubted
):
    samples = read_arrays(suffix, arrays)
    assert_allclose(samples.data, [Y])
    assert samples.dt == pytest.approx(DT)
    assert f"passed over {passed_over!r}" in samples.description
    assert [doubt.options for doubt in samples.doubts] == ([("variable",)] if doubted else [])


@pytest.mark.parametrize("suffix", ["mat", "h5"])
@pytest.mark.parametrize(
    ("arrays", "variable"),
    [
        ({"a": Y, "b": OTHER}, "a"),
        ({"background": LONG, "run/signal": Y, "run/fs": 500}, "run/signal"),
        ({"first/y": Y, "second/y": LONG}, "first/y"),
        ({"fit": Y, "fs": 500, "result/y": OTHER, "result/t": T}, "fit"),
    ],
)
def test_two_arrays_that_could_be_the_signal_need_a_name(read_arrays, suffix, arrays, variable):
    with pytest.raises(ValueError, match="more than one.*variable="):
        read_arrays(suffix, arrays)
    assert_allclose(read_arrays(suffix, arrays, variable=variable).data, [Y])


@pytest.mark.parametrize(
    ("name", "rows", "doubted"),
    [
        ("Summary", [("peak", "height"), *((k, 1 / k) for k in range(1, 6))], False),
        ("Hidden", [[1], [2], [5], [10], [20]], False),
        ("Sheet2", [("gain", 20), ("dt", 5)], False),
        ("Sheet2", SHORT_TABLE, True),
    ],
)
def test_the_clear_sheet_is_taken_and_the_rest_named(read_sheets, name, rows, doubted):
    samples = read_sheets({name: rows, "Sheet1": TABLE}, hidden="Hidden")
    assert_allclose(samples.data, [Y])
    assert (samples.dt, bool(samples.doubts)) == (pytest.approx(DT), doubted)
    assert f"passed over {name!r}" in samples.description


def test_a_long_table_does_not_lose_to_a_short_one_by_its_name_alone(read_sheets):
    with pytest.raises(ValueError, match="more than one.*variable="):
        read_sheets({"Fit": TABLE, "Sheet2": SHORT_TABLE})


@pytest.mark.parametrize("count", [3, 4])
def test_text_and_arrays_tell_repeats_from_channels_alike(read, tmp_path, count):
    def as_array(matrix):
        np.save(tmp_path / "a.npy", matrix)
        return read_samples(tmp_path / "a.npy")

    for read_matrix in (as_array, lambda matrix: read(lines(matrix.T))):
        assert_allclose(read_matrix(np.vstack([T, REPEATS[:count]])).data, REPEATS[:count])
        with pytest.raises(ValueError, match="channels are never averaged"):
            read_matrix(np.vstack([T, OTHER, REPEATS[1:count]]))


def test_repeats_of_unequal_strength_are_read_with_a_doubt(read_arrays):
    blows = REPEATS * [[0.6], [1.0], [1.4], [0.9]]
    samples = read_arrays("npz", {"data": np.vstack([T, blows])})
    assert_allclose(samples.data, blows)
    assert "differ in strength" in samples.doubts[0]


@pytest.mark.parametrize(
    "footer",
    [
        [[None], [Y.sum(), "<- sum"]],
        [[None], [Y.mean()]],
        [["Mean"], [Y.mean(), "mean"]],
    ],
)
def test_a_summary_below_the_data_is_left_out(read_sheets, footer):
    samples = read_sheets({"S": COLUMN + footer})
    assert_allclose(samples.data, [Y])
    assert "is left out" in samples.description


def test_an_unmarked_sum_is_kept_with_a_doubt_that_says_where_to_stop(read):
    samples = read(lines([*COLUMN, [Y.sum()]]))
    assert samples.data.shape == (1, Y.size + 1)
    assert f"stop={Y.size}" in samples.doubts[0]


@pytest.mark.parametrize("digits", [2, 4, 8])
def test_the_last_rows_of_ordinary_records_are_not_doubted(read, digits):
    for noise in white_noise((20, K.size), digits, real=True):
        record = np.round(CLEAN + 0.02 * noise, digits)
        samples = read(lines(record[:, None]))
        assert np.array_equal(samples.data, [record]) and not samples.doubts


def test_a_blank_row_in_a_sheet_draws_a_doubt_unless_times_vouch_for_the_rows(read_sheets):
    (doubt,) = read_sheets({"S": [*COLUMN[:30], [None], *COLUMN[31:]]}).doubts
    assert "blank row after line 30" in doubt
    assert not read_sheets({"S": [*TABLE[:30], [None], *TABLE[30:]]}).doubts


@pytest.mark.parametrize("first", ["about 900", "~900", "<5"])
def test_a_rough_first_sample_is_not_taken_for_a_heading(read, first):
    with pytest.raises(ValueError, match=f"line 2: '{first}'"):
        read(f"counts\n{first}\n810\n729\n656\n590")


def test_a_damaged_first_row_with_units_is_not_taken_for_a_heading(read):
    rows = [f"{2 * k} ms,{y} V" for k, y in enumerate(Y)]
    with pytest.raises(ValueError, match=r"line 2: '\*0 ms'"):
        read("\n".join(["Time,Voltage", "*" + rows[0], *rows[1:]]))


@pytest.mark.parametrize("name", ["n", "time (ns)"])
def test_one_damaged_row_does_not_turn_two_columns_into_one_with_decimal_commas(read, name):
    rows = [(k, int(9000 * 0.9**k)) for k in range(30)]
    with pytest.raises(ValueError, match="line 32: a cell is empty"):
        read(lines([(name, "counts"), *rows, (30,)]))


def test_decimal_commas_typed_as_text_in_a_sheet_name_their_option(read_sheets):
    rows = [TABLE[0], *((t, str(y).replace(".", ",")) for t, y in TABLE[1:])]
    with pytest.raises(ValueError, match="line 2: .*decimal=','"):
        read_sheets({"S": rows})
    assert_allclose(read_sheets({"S": rows}, decimal=",").data, [Y])


@pytest.mark.parametrize(("heading", "axis"), [(("", 0), K), (("time", "T"), T)])
def test_a_series_from_pandas_and_a_temperature_called_t(read, heading, axis):
    assert_allclose(read(lines([heading, *zip(axis, Y, strict=True)])).data, [Y])


def test_a_size_just_over_the_limit_does_not_look_like_the_limit():
    with pytest.raises(ValueError, match="8 bytes over the limit of 256 MiB"):
        check_size(MOST_BYTES + 8, "it")
    with pytest.raises(ValueError, match="257 MiB, over the limit of 256 MiB"):
        check_size(MOST_BYTES + MEBIBYTE, "it")
