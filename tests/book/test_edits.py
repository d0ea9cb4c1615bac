"""The build makes a reader's edits, and keeps what has not changed."""

import runpy
import shutil
import subprocess
import sys

import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from ceapnb_book.chapter.page import UNGUARDED
from ceapnb_book.chapter.studies import kept
from ceapnb_book.checking import edits, slips


def page(picture, marks=""):
    caption = f'<p class="legend" {marks}><i>Two peaks.</i></p>'
    bundles = [{"image/png": picture}, {"text/html": caption}]
    outputs = [new_output("display_data", data=data) for data in bundles]
    return new_notebook(cells=[new_code_cell("a = 1; b = 1", outputs=outputs)])


@pytest.mark.parametrize(
    ("edit", "after", "fault"),
    [
        (edits.Edit("", ""), page("new", UNGUARDED), "nothing tests 'Two peaks.'"),
        (edits.Edit("", ""), page("old"), "changes nothing"),
        (edits.Edit("", "", absent=["Two peaks"]), page("new"), "still says"),
        (edits.Edit("", "", absent=["Three peaks"]), page("new"), "the unedited page does not"),
        (edits.Edit("", "", never=["Two peaks"]), page("new"), "now says"),
        (edits.Edit("", "", present=["One peak"]), page("new"), "does not say"),
    ],
)
def test_each_fault_of_an_edited_page_is_found(edit, after, fault):
    (found,) = edit.faults(page("old"), after)
    assert fault in found


def test_a_tested_caption_and_an_unchanged_picture_are_no_fault():
    assert not edits.Edit("", "").faults(page("old"), page("new"))
    assert not edits.Edit("", "").faults(page("old"), page("old", UNGUARDED))


@pytest.mark.parametrize("old", ["= 1", "c = 1"])
def test_an_edit_must_name_one_place(old):
    with pytest.raises(ValueError, match="not once"):
        edits.Edit(old, "").make(page("old"))


def test_every_listed_edit_still_matches_its_chapter(root):
    lists = list((root / "book/edits").glob("*.toml"))
    chapters = [root / "book/index.py", *(root / "book").glob("[pb]*/*.py")]
    assert lists
    for path in lists:
        (source,) = (found for found in chapters if found.stem == path.stem)
        for edit in edits.listed(root, path.stem):
            assert edit.old in source.read_text(), (path, edit)


@pytest.mark.trials
def test_a_build_runs_the_edits_and_keeps_a_run_until_its_notebook_changes(root, tmp_path):
    shutil.copytree(root / "tests/book/small_book", tmp_path / "book")
    script = runpy.run_path(shutil.copy(root / "book/build.py", tmp_path / "book"))
    script["EXECUTED"].mkdir(parents=True)
    source, values = tmp_path / "book/index.py", {"profile": "quick", "strict": True}
    script["execute"](source, values, "code", every_edit=True)
    text = (tmp_path / "_build/edited/index-1.md").read_text()
    assert "root = 2**0.5" in text and "1.414" in text and "return root" not in text

    stands = script["stands"]
    assert stands(source, values, "code") and not stands(source, values, "other code")
    assert not stands(source, values | {"profile": "full"}, "code")
    source.write_text(source.read_text().replace("There are none.", "There is none."))
    assert not stands(source, values, "code")


def test_the_draws_of_other_pins_are_thrown_away(tmp_path):
    (tmp_path / "requirements.txt").write_text("numpy==2.0")
    old = kept.draws_folder(tmp_path, kept.fingerprint(tmp_path))
    old.mkdir(parents=True)
    assert kept.draws_folder(tmp_path, kept.fingerprint(tmp_path)).exists()
    (tmp_path / "requirements.txt").write_text("numpy==2.1")
    assert kept.draws_folder(tmp_path, kept.fingerprint(tmp_path)) != old
    assert not old.exists()


@pytest.mark.parametrize("package", ["ceapnb", "ceapnb_book.chapter", "ceapnb_book._released"])
def test_an_edit_to_any_code_that_makes_draws_changes_the_fingerprint(
    package, tmp_path, monkeypatch
):
    monkeypatch.setattr(f"{package}.__path__", [str(tmp_path)])
    (tmp_path / "draws.py").write_text("SIGMA = 1")
    before = kept.fingerprint(tmp_path)
    (tmp_path / "draws.py").write_text("SIGMA = 2")
    assert kept.fingerprint(tmp_path) != before


def test_the_template_is_short_and_runs_strictly(root, tmp_path):
    text = (root / "book/template.py").read_text()
    assert len(text.splitlines()) < 60
    (tmp_path / "chapter.py").write_text(slips.made_strict(text))
    subprocess.run([sys.executable, "chapter.py"], cwd=tmp_path, check=True, capture_output=True)
