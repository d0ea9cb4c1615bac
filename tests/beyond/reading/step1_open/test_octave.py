"""Octave's own text format lists its variables one after another. They must not run together."""

import numpy as np
import pytest

K = np.arange(40)
T, Y = 0.5 * K, np.round(np.cos(K / 2) * 0.97**K, 4)
TOP = "# Created by Octave 8.4.0, Mon Jan 01 10:00:00 2024 GMT <me@here>\n"


def variable(name, kind, *lines):
    return "\n".join([f"# name: {name}", f"# type: {kind}", *lines, "", "", ""])


def matrix(name, values, kind="matrix", cell="{}"):
    values = np.reshape(values, (len(values), -1))
    rows = ("".join(" " + cell.format(value) for value in row) for row in values)
    return variable(name, kind, f"# rows: {len(values)}", f"# columns: {values.shape[1]}", *rows)


def by_columns(name, values, kind):
    sides = " " + " ".join(map(str, values.shape))
    return variable(name, kind, f"# ndims: {values.ndim}", sides, *map(" {}".format, values.T.flat))


RATE = variable("fs", "scalar", "2")
WORDS = variable("who", "sq_string", "# elements: 1", "# length: 4", "Anna")
COUNTS = np.rint(1000 * Y).astype(int)
GARBLED = {
    "two columns": matrix("t", T) + matrix("y", Y),
    "two rows": matrix("t", [T]) + matrix("y", [Y]),
    "two tables": matrix("a", np.c_[T, Y]) + matrix("b", np.c_[T + 20, Y]),
    "a rate before": RATE + matrix("y", Y),
    "words after": matrix("y", Y) + WORDS,
    "a rate after": matrix("y", Y) + RATE,
    "a rate and a table": RATE + matrix("y", np.c_[T, Y]),
    "a struct": variable("s", "scalar struct", "# ndims: 2", " 1 1", "# length: 2")
    + matrix("t", T)
    + matrix("y", Y),
    "complex numbers": matrix("z", Y, "complex matrix", "({0},{0})"),
    "a table of integers": by_columns("y", np.c_[K, COUNTS], "int16 matrix"),
    "three dimensions": by_columns("y", Y.reshape(10, 2, 2), "matrix"),
    "globals in single precision": matrix("t", T, "global float matrix") + matrix("y", Y),
}


@pytest.mark.parametrize("content", GARBLED.values(), ids=GARBLED)
@pytest.mark.parametrize(("top", "line_end"), [(TOP, "\n"), ("", "\r\n")])
def test_variables_that_would_run_together_are_refused(read, content, top, line_end):
    with pytest.raises(ValueError, match="Octave's own text format.*save -v7"):
        read((top + content).replace("\n", line_end))


def test_the_binary_format_gets_the_same_remedy(read):
    with pytest.raises(ValueError, match="Octave's own binary format.*save -v7"):
        read(b"Octave-1-L\0\x01\0\0\0y" + Y.tobytes())


@pytest.mark.parametrize(
    ("content", "options", "data", "dt"),
    [
        (TOP + matrix("y", Y), {}, Y, None),
        (TOP + matrix("y", [Y]), {}, Y, None),
        (TOP + matrix("y", np.c_[T, Y]), {}, Y, 0.5),
        (TOP + WORDS + matrix("y", np.c_[T, Y]), {}, Y, 0.5),
        (TOP + matrix("t", [T]) + matrix("y", [Y]), {"time_axis": 1}, Y, 0.5),
        ("# name: beam\n# type: scalar\n" + "\n".join(map(str, Y)), {}, Y, None),
    ],
)
def test_what_is_one_table_is_read(read, content, options, data, dt):
    samples = read(content, **options)
    assert np.array_equal(samples.data, [data]) and (samples.dt, samples.doubts) == (dt, ())


def test_a_variable_that_is_passed_over_draws_a_doubt(read):
    times = variable("t", "double_range", "# base, limit, increment", "0 19.5 0.5")
    samples = read(TOP + times + matrix("y", np.c_[T, Y]))
    assert np.array_equal(samples.data, [Y])
    assert "only 'y' is read" in samples.doubts[0] and "save -v7" in samples.doubts[0]
