import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ceapnb import read_samples

Z = np.array([1.5 + 2j, -0.25 - 1.75j, 0.125 + 0.5j, -3.5 + 0.25j, 2.25 - 0.5j, 0.75 - 4j])
T = 0.25 * np.arange(6)
CLEAN = "time,re,im\n" + "".join(f"{t},{z.real},{z.imag}\n" for t, z in zip(T, Z, strict=True))


def lines(template, header=""):
    rows = (
        template.format(t=t, k=k, x=z.real, y=z.imag)
        for k, (t, z) in enumerate(zip(T, Z, strict=True))
    )
    return "\n".join([header, *rows]).lstrip("\n")


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows code page": ("Mesure à 20 °C\r\n" + CLEAN).encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", "  ").replace(".", ","),
    "quoted decimal commas": lines('"{t}","{x}","{y}"', "t,re,im").replace(".", ","),
    "comments": "# one\n% two\n" + CLEAN.replace("2.0\n", "2.0 # three\n") + "// four\n",
    "commented header": "# " + CLEAN,
    "titles": "Run 7, 2024\n500\nGain,20\n" + CLEAN,
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "capitals": CLEAN.upper(),
    "long names": CLEAN.replace("time,re,im", "Time [s],Real Part (V),Imaginary Part (V)"),
    "I and Q": CLEAN.replace("re,im", "I,Q"),
    "columns in another order": lines("{y},{x},{t}", "imag,real,t"),
    "a row of units": CLEAN.replace("im\n", "im\ns,-,-\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "a pandas index": lines("{k},{t},{x},{y}", ",t,re,im"),
    "sparse remarks": CLEAN.replace("im\n", "im,note\n").replace("-1.75\n", "-1.75,door slammed\n"),
    "typographic minus": CLEAN.replace("-", "−"),
    "Fortran exponents": lines(" {t:.3E} {x:.3E} {y:.3E}", "t re im").replace("E", "D"),
    "1+2i": lines("{t},{x}{y:+}i"),
    "1 + 2i": lines("{t} {x} {y:+}i").replace(" +", " + ").replace("-1.75i", "- 1.75i"),
    "1+2J": lines("{t}\t{x}{y:+}J"),
    "(1+2j)": lines("{t} ({x}{y:+}j)"),
    "(1+-2j)": lines("{t} ({x}+{y}j)"),
    "1,5+2i": lines("{t};{x}{y:+}i").replace(".", ","),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them_read_like_the_clean_one(read, content):
    samples = read(content)
    assert np.array_equal(samples.data, [Z]) and samples.dt == 0.25
    assert "1 complex record of 6 samples" in str(samples)


@pytest.mark.parametrize(
    ("content", "options", "data", "dt"),
    [
        (lines("{x}"), {}, [Z.real], None),
        (lines("{x} {y:+}i"), {}, [Z], None),
        (lines("{t} {x}"), {}, [Z.real], 0.25),
        (lines("{t},{x}", "Time (µs),Real"), {}, [Z.real], 0.25e-6),
        (lines("{t} {x}", "t_ms volts"), {}, [Z.real], 0.25e-3),
        (lines("{k},{x}", "sample,volts"), {}, [Z.real], None),
        (lines("{x},{y}", "run1,run2"), {}, [Z.real, Z.imag], None),
        (lines("{x},{y},{x}"), {}, [Z.real, Z.imag, Z.real], None),
        (lines("{x},{y},{y},{x}", "re1,im1,re2,im2"), {}, [Z, 1j * Z.conj()], None),
        (lines("{x},{y}"), {"columns": "re,im"}, [Z], None),
        (lines("{x},{y}"), {"columns": "value"}, [Z.real, Z.imag], None),
        (lines("{t},{x},{y},{x},{y}"), {"columns": ["time", "re", "im"]}, [Z, Z], 0.25),
        (lines("ok,{x}"), {"columns": "skip,value"}, [Z.real], None),
        (lines("{x}", "signal").replace(".", ","), {}, [Z.real], None),
        ("1,5\n2,25\n", {"decimal": ","}, [[1.5, 2.25]], None),
        ("1.234,5\n-2.000,25\n", {"decimal": ","}, [[1234.5, -2000.25]], None),
        ("3 1 4 1 5\n", {}, [[3, 1, 4, 1, 5]], None),
        (
            "3 1 4 1\n2 7 1 8\n",
            {"time_axis": 1, "columns": "value"},
            [[3, 1, 4, 1], [2, 7, 1, 8]],
            None,
        ),
    ],
)
def test_layouts(read, content, options, data, dt):
    samples = read(content, **options)
    assert np.array_equal(samples.data, data) and samples.dt == dt


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines("{x} {y}"), "columns='re,im'.*columns='value'"),
        (lines("{x},{y}", "x,y"), "columns="),
        (lines("{t},{x},{y}"), "columns='time,re,im'"),
        (lines("{t},{x},{y}", "t,magnitude,phase"), "columns="),
        ("1,5\n2,25\n3,5\n", "decimal="),
        ("t\tv\n0\t1,234\n1\t2,500\n2\t7,125\n", "thousands.*decimal="),
        ("3 1 4 1 5\n2 7 1 8 2\n", "time_axis="),
        (CLEAN.replace("0.125", "0.1x5"), "line 4: '0.1x5'"),
        (CLEAN.replace("0.125", "nan"), "line 4"),
        (CLEAN.replace("0.125", "(0.125)"), "line 4"),
        (CLEAN.replace("0.125", ""), "line 4: a cell is empty"),
        (CLEAN.replace("0.125,0.5", "0.125"), "line 4"),
        (CLEAN.replace("0.125", "0.125,7"), "line 4: expected 3 cells"),
        (CLEAN.replace("0.0,1.5", "0.0,oops"), "line 2"),
        (lines("{t},{x},", "t,re,im"), "line 2: a cell is empty"),
        (lines("{t},{x},", "t,run1,run2"), "line 2: a cell is empty"),
        (lines("{x}").replace("1.5", "NaN"), "line 1"),
        (lines("{x}", "v").replace("1.5", '""'), "line 2"),
        (lines("{x}").replace("0.125", "#N/A"), "line 3"),
        (CLEAN.replace("0.5,0.125,0.5\n", ""), "line 4: a gap"),
        (CLEAN.replace("0.75,-3.5", "0.79,-3.5"), "line 5: a gap or an uneven"),
        (CLEAN.replace("0.75,-3.5", "0.5,-3.5"), "line 5"),
        ("0 5\n1 3\n2 8\n4 1\n5 2\n6 7\n", "line 4: a gap.*columns="),
        ("t,v\n3,1\n2,5\n1,2\n", "does not increase"),
        (CLEAN + "end of file\n", "line 8"),
        ("", "empty"),
        ("time,re,im\n", "no rows of numbers"),
        ("1.5\n", "too few samples"),
        (bytes(range(256)) * 4, "not text"),
    ],
)
def test_what_is_ambiguous_or_damaged_is_refused(read, content, message):
    with pytest.raises(ValueError, match=f"data.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize("columns", ["re", "time,time,value", "foo", "time,re,im,value", "skip"])
def test_columns_that_do_not_fit_are_refused(read, columns):
    with pytest.raises(ValueError, match="column"):
        read(CLEAN, columns=columns)


@pytest.mark.parametrize(
    ("dt", "style"),
    [(1 / 3, ".2f"), (0.256, ".1f"), (83.3e-6, ".5g"), (1 / 44100, ".6f"), (0.01, ".2f")],
)
@pytest.mark.parametrize("header", ["t,v\n", ""])
def test_rounded_stamps_pass_but_never_hide_a_gap(read, dt, style, header):
    rows = [f"{k * dt:{style}},{np.sin(k):.4f}\n" for k in range(400)]
    assert read(header + "".join(rows)).dt == pytest.approx(dt, rel=1e-4)
    with pytest.raises(ValueError, match=f"line {251 + bool(header)}: a gap"):
        read(header + "".join(rows[:250] + rows[251:]))


@given(st.integers(0, 10**6), st.sampled_from(",;\t "), st.integers(1, 4), st.integers(-30, 30))
def test_whatever_numpy_writes_reads_back(tmp_path_factory, seed, delimiter, count, exponent):
    path = tmp_path_factory.mktemp("numpy") / "data.txt"
    data = np.random.default_rng(seed).normal(size=(count, 9, 2)) @ [1, 1j] * 10.0**exponent
    np.savetxt(path, data.T, delimiter=delimiter)
    assert_allclose(read_samples(path).data, data, rtol=1e-15)


def test_several_files_are_replicates_and_must_be_alike(tmp_path):
    contents = [
        CLEAN,
        lines("{x}{y:+}j"),
        CLEAN + "1.5,0,0\n",
        lines("{k},{x},{y}", "t,re,im"),
        lines("{x}"),
    ]
    paths = [tmp_path / f"{k}.csv" for k in range(5)]
    for path, content in zip(paths, contents, strict=True):
        path.write_text(content)
    samples = read_samples(paths[:2])
    assert np.array_equal(samples.data, [Z, Z]) and samples.dt == 0.25
    for other, cause in zip(paths[2:], ("same length", "time step", "real"), strict=True):
        with pytest.raises(ValueError, match=cause):
            read_samples([paths[0], other])


@pytest.mark.parametrize("mebibytes", [65, 300])
def test_an_oversized_file_is_refused_unread(tmp_path, mebibytes):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(mebibytes * 2**20)
    with pytest.raises(ValueError, match="over the limit.*save fewer"):
        read_samples(tmp_path / "big.csv")
