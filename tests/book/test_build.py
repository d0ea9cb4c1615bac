import json
import runpy
import shutil
import subprocess
import sys
from html import escape

import jupytext
import pandas as pd
import pytest
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from ceapnb_book import claims, extension, page, shared
from ceapnb_book.verdicts import Tally


@pytest.fixture
def build(root, tmp_path):
    """Build a book of one notebook, with one piece of its text replaced."""

    def build(name, old="", new="", *arguments):
        shutil.copytree(root / "book", tmp_path / "book")
        shutil.copy(root / "_config.yml", tmp_path)
        (tmp_path / "_toc.yml").write_text(f"format: jb-book\nroot: book/{name}\n")
        path = tmp_path / f"book/{name}.py"
        assert not old or path.read_text().count(old) == 1
        path.write_text(path.read_text().replace(old, new))
        command = [sys.executable, tmp_path / "book/build.py", *arguments]
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)

    return build


def test_a_mistyped_formula_fails_the_build_and_names_the_notebook(build, tmp_path, monkeypatch):
    (long := tmp_path / ("x" * 120)).mkdir()
    monkeypatch.setenv("TMPDIR", str(long))  # Too long for a socket, yet the kernel must start.
    run = build("paper/introduction", "s[i + k + 1] - z", "s[i + k + 1] + z")
    assert run.returncode == 1
    assert "CheckFailed: Introduction: test [1]" in run.stderr
    assert "book/paper/introduction.py failed" in run.stderr
    assert not (tmp_path / "_build/html").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--profile", "ful"], "'ful'"),
        (["--set", "sigam=2"], "sigam"),
        (["--only", "intro"], "intro"),
    ],
)
def test_a_misspelt_name_is_an_error(build, arguments, cause):
    run = build("paper/introduction", "", "", *arguments)
    assert run.returncode and cause in run.stderr and "Traceback" not in run.stderr


def test_make_refuses_a_misspelt_parameter(root):
    run = subprocess.run(
        ["make", "-n", "book", "PROFIL=full"], cwd=root, capture_output=True, text=True
    )
    assert run.returncode and "unknown parameter PROFIL" in run.stderr


def test_every_notebook_has_one_parameters_cell(root):
    notebooks = list(root.glob("book/*/*.py"))
    assert len(notebooks) > 10
    for path in notebooks:
        tags = [tag for cell in jupytext.read(path).cells for tag in cell.metadata.get("tags", [])]
        assert tags.count("parameters") == 1, path


def test_checks_and_prose_cannot_pass_by_accident():
    with pytest.raises(claims.CheckFailed):
        claims.check("pencil", "symbolic", "", True, False)
    for tests in ([], [[False]], ["False"]):
        with pytest.raises(TypeError):
            claims.check("pencil", "symbolic", "", *tests)
    with pytest.raises(AssertionError, match="no longer support"):
        page.say("It is better.", provided=[True, False])
    with pytest.raises(ValueError, match="profile"):
        page.begin("ful")


# Sphinx registers its nodes and roles for the whole process, and uses old docutils calls.
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("checked", [True, False])
def test_the_claims_table_comes_from_the_checks_that_ran(tmp_path, monkeypatch, checked):
    def output(verdict):
        record = {"claim": "a", "evidence": "symbolic", "finding": "Seen.", "verdict": verdict}
        return f'.. raw:: html\n\n   <p data-check="{escape(json.dumps(record))}"></p>\n\n'

    monkeypatch.setattr(extension, "CLAIMS", {"a": ("Lemma A", "It is so.")})
    monkeypatch.setattr(extension, "FINDINGS", {})
    outputs = output(claims.HOLDS) + output(claims.CORRECTED) if checked else ""
    (tmp_path / "conf.py").write_text("extensions = ['ceapnb_book.extension']")
    (tmp_path / "index.rst").write_text(f"Page\n====\n\n:verdict:`a`\n\n{outputs}.. claims::\n")
    app = Sphinx(tmp_path, tmp_path, tmp_path / "out", tmp_path / "trees", "html", status=None)
    if checked:
        app.build()
        html = (tmp_path / "out/index.html").read_text()
        assert f'href="#check-a-2">{claims.badge(claims.CORRECTED)}' in html
        assert f"1 × {claims.badge(claims.CORRECTED)}" in html
    else:
        with pytest.raises(ExtensionError, match="no check ran for: a"):
            app.build()


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::PendingDeprecationWarning")
def test_the_build_names_mathematics_that_no_check_evaluated(tmp_path, monkeypatch):
    monkeypatch.setattr(extension, "CLAIMS", {"a": ("Lemma A", "It is so.")})
    record = {"claim": "a", "evidence": "symbolic", "finding": "", "verdict": claims.HOLDS}
    record["formulas"] = "y = x^{2}"
    box = ":math:`y = x^{2}`, :math:`h(z)`, :math:`-y = x^{2}` and :math:`x^2`"
    output = f'.. raw:: html\n\n   <p data-check="{escape(json.dumps(record))}"></p>\n'
    (tmp_path / "conf.py").write_text("extensions = ['ceapnb_book.extension']")
    (tmp_path / "index.rst").write_text(f".. admonition:: :verdict:`a`\n\n   {box}\n\n{output}")
    app = Sphinx(tmp_path, tmp_path, tmp_path / "out", tmp_path / "trees", "html", status=None)
    with pytest.raises(ExtensionError, match=r"index: .*verdict: -y = x\^\{2\}; x\^2"):
        app.build()


@pytest.mark.parametrize(
    ("real", "null", "draws", "shows"),
    [(30, 4, 32, True), (5, 0, 8, False), (30, 26, 32, False), (14, 0, 32, False)],
)
def test_a_pair_shows_only_beyond_sampling_error_and_the_null(real, null, draws, shows):
    assert Tally(*(pd.Series(range(draws)) < count for count in (real, null))).shows == shows


def test_settings_take_apostrophes_and_quoted_spaces(root):
    build, source = runpy.run_path(str(root / "book/build.py")), root / "book/beyond/your_data.py"
    for text, path in [
        ("O'Brien.csv", "O'Brien.csv"),
        ("'my file'", "my file"),
        ('"a\'s b"', "a's b"),
    ]:
        chosen = build["parameters"]([source], "quick", f"path={text} order=2")[source]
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
