import io
import os
import runpy
import shutil
import subprocess
import sys

import jupytext
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nbformat.v4 import new_code_cell, new_notebook, new_output
from tqdm import tqdm

from ceapnb_book.chapter.studies import shared
from ceapnb_book.site import parameter_cell, running


@pytest.fixture(scope="module")
def script(root):
    """The names that book/build.py defines."""
    return runpy.run_path(str(root / "book/build.py"))


@pytest.mark.trials
def test_a_planted_slip_stops_the_build_and_names_the_notebook(build, tmp_path, monkeypatch):
    (long := tmp_path / ("x" * 120)).mkdir()
    monkeypatch.setenv("TMPDIR", str(long))  # Too long for a socket, yet the kernel must start.
    run = build(tmp_path, old="abs(z)**2", new="abs(z)**3")
    assert run.returncode == 1
    assert "CheckFailed: The Jacobian: test [1]" in run.stderr
    assert "book/index.py failed" in run.stderr
    assert not (tmp_path / "_build/html").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--profile", "ful"], "'ful'"),
        (["--only", "intro"], "intro"),
        (["--only", "experiment", "--set", "sigam=2"], "sigam"),
        (["--only", "experiment", "--set", "np=2"], "unknown parameter 'np=2'"),
        (["--only", "experiment", "--set", "strict=False"], "unknown parameter 'strict"),
        (["--only", "experiment", "--set", "poles=[1,i]"], "as a list"),
        (["--repository", "example.org/us"], "plain web address"),
    ],
)
def test_a_mistyped_argument_is_an_error(script, monkeypatch, capsys, arguments, cause):
    monkeypatch.setattr(sys, "argv", ["build.py", *arguments])
    with pytest.raises(SystemExit) as stop:
        sys.exit(script["main"]())
    assert stop.value.code and cause in capsys.readouterr().err


def test_settings_take_lists_of_complex_numbers(script, root):
    source = root / "book/beyond/experiment.py"
    settings = "poles=[0.9j,0.1+0.9j] amplitudes=[1, 1j] n=40 sigma=0.5"
    notebook = jupytext.read(source)
    parameter_cell.write(notebook, script["parameters"]([source], "quick", settings)[source])
    values = parameter_cell.read(notebook)
    assert values["poles"] == [0.9j, 0.1 + 0.9j] and values["amplitudes"] == [1, 1j]
    assert (values["n"], values["sigma"], values["strict"]) == (40, 0.5, True)


def test_a_progress_bar_is_dropped_from_any_cell_and_a_warning_is_kept():
    stream = io.StringIO()
    list(tqdm(range(3), "draws", leave=False, file=stream))
    bar, warning = stream.getvalue(), "RuntimeWarning: overflow\n"
    outputs = [
        new_output("stream", name="stderr", text=text) for text in (bar, warning, bar + warning)
    ]
    cell = new_code_cell("strict = True", metadata={"tags": ["parameters"]}, outputs=outputs)
    running.tidy(new_notebook(cells=[cell]))
    assert [output.text for output in cell.outputs] == [warning, bar + warning]


NUMBERS = st.floats(allow_nan=False) | st.complex_numbers(max_magnitude=9)


@given(st.none() | st.text() | NUMBERS | st.lists(st.complex_numbers(max_magnitude=9)))
def test_a_parameter_reads_back_as_it_was_written(value):
    source = "σ = 1; a = (\n    None  # ν\n)\nb = 2"
    notebook = new_notebook(cells=[new_code_cell(source, metadata={"tags": ["parameters"]})])
    parameter_cell.write(notebook, {"a": value})
    assert parameter_cell.read(notebook) == {"σ": 1, "a": value, "b": 2}
    assert "# ν" in notebook.cells[0].source


def test_make_refuses_a_misspelt_parameter(root):
    run = subprocess.run(
        ["make", "-n", "book", "PROFIL=full"], cwd=root, capture_output=True, text=True
    )
    assert run.returncode and "unknown parameter PROFIL" in run.stderr


@pytest.mark.parametrize(("answer", "used"), [("True", True), ("False", False)])
def test_make_uses_a_conda_environment_only_if_it_holds_the_book(root, tmp_path, answer, used):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/python").write_text(f"#!/bin/sh\necho {answer}\n")
    (tmp_path / "bin/python").chmod(0o755)
    environment = os.environ | {"CONDA_PREFIX": str(tmp_path)}
    commands = subprocess.check_output(["make", "-n", "test"], cwd=root, env=environment, text=True)
    assert (str(tmp_path) in commands) == used
    assert (".venv" in commands) != used


def test_settings_take_apostrophes_and_quoted_spaces(script, root):
    source = root / "book/beyond/your_data.py"
    for text, path in [
        ("O'Brien.csv", "O'Brien.csv"),
        ("'my file'", "my file"),
        ('"a\'s b"', "a's b"),
    ]:
        chosen = script["parameters"]([source], "quick", f"path={text} order=2")[source]
        assert (chosen["path"], chosen["order"]) == (path, 2)


def test_an_old_python_is_refused_before_it_makes_a_venv(root, tmp_path):
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(root / name, tmp_path)
    run = subprocess.run(
        ["make", "book", "PYTHON=false"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode and "Python 3.11 or later" in run.stderr
    assert not (tmp_path / ".venv").exists()


def test_a_shared_simulation_runs_once(tmp_path, monkeypatch):
    monkeypatch.setenv("CEAPNB_SHARED", str(tmp_path))
    ran = []

    def square(k):
        ran.append(k)
        return k * k

    assert shared.once(square, [(2,), (3,)], 1) + shared.once(square, [(3,), (4,)], 1) == [
        4,
        9,
        9,
        16,
    ]
    assert ran == [2, 3, 4]


def test_two_chapters_with_one_stem_are_an_error(script, tmp_path, monkeypatch):
    for folder in ("paper", "beyond"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "fit.py").touch()
    toc = "format: jb-book\nroot: paper/fit\nchapters:\n  - file: beyond/fit\n"
    (tmp_path / "_toc.yml").write_text(toc)
    monkeypatch.setitem(script["notebooks"].__globals__, "ROOT", tmp_path)
    with pytest.raises(script["BuildError"], match=".py are both called fit"):
        script["notebooks"]()


@pytest.mark.parametrize(
    ("versions", "said"),
    [
        ({"python3": (3, 15), "python3.13": (3, 13)}, "python3.13 -m venv"),
        ({"python3": (3, 12)}, "python3 -m venv"),
        ({"python3": (3, 15)}, "none is on the path"),
        ({"python3": (3, 9)}, "none is on the path"),
    ],
)
def test_make_prefers_a_python_for_which_the_pins_have_wheels(root, tmp_path, versions, said):
    for name in ("Makefile", "requirements.txt", "pyproject.toml"):
        shutil.copy(root / name, tmp_path)
    for name, version in versions.items():
        # It answers a question as that version would, and fails at anything else.
        pretend = f"import sys; sys.version_info = {version}; $2"
        script = f'#!/bin/sh\n[ "$1" = -c ] && exec "{sys.executable}" -c "{pretend}"\n'
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o755)
    make = [shutil.which("make"), "book"]
    run = subprocess.run(make, cwd=tmp_path, env={"PATH": str(tmp_path)}, capture_output=True)
    assert run.returncode and said in (run.stdout + run.stderr).decode()
