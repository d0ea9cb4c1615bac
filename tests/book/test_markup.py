"""What Sphinx makes of the notebooks' plain Markdown."""

import io
import json
import re
from html import escape

import pytest
from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from ceapnb_book.chapter import claims
from ceapnb_book.checking.links import dead_links
from ceapnb_book.site import extension


@pytest.fixture
def first(small_book):
    return BeautifulSoup((small_book / "book/index.html").read_text(), "html.parser")


@pytest.fixture
def second(small_book):
    return BeautifulSoup((small_book / "book/more/next.html").read_text(), "html.parser")


def texts(page, selector):
    return [" ".join(element.get_text().split()) for element in page.select(selector)]


def targets(page, selector):
    return [link["href"] for link in page.select(selector)]


def test_a_quotation_becomes_a_box_only_if_it_names_a_voice(first):
    assert texts(first, ".admonition.paper > .admonition-title") == [
        "The paper says holds with a correction",
        "The paper says holds",
    ]
    assert texts(first, ".admonition.changed > .admonition-title") == ["We changed"]
    assert texts(first, "article blockquote") == ["This is only a quotation."]


def test_a_claim_gets_its_worst_verdict_and_a_link_to_that_check(first, second):
    assert targets(first, ".admonition-title a") == ["#check-pencil-2", "#check-jacobian-1"]
    assert "the claim holds with a correction was checked" in texts(second, "article")[0]
    assert "1 × holds, 1 × holds with a correction, 0 ×" in texts(second, "article")[0]


def test_typed_and_computed_equations_are_numbered_and_can_be_cited(first, second):
    assert [number.contents[0] for number in first.select(".eqno")] == ["(1a)", "(1b)", "(1c)"]
    assert "#equation-1a" in targets(first, ".cell_output p a")
    assert "../index.html#equation-1b" in targets(second, "article p a")


def test_links_between_pages_reach_their_headings(first, second):
    assert targets(first, ".admonition.changed a") == ["more/next.html#counting-and-why"]
    assert "../index.html#a-small-book" in targets(second, "article p a")
    assert second.find(id="Counting,-and-why")  # Where a download's link leads.


def test_what_is_folded_and_what_is_left_out(first):
    assert not first.select("article details[open]")
    assert "The answer is" in texts(first, "details.solution")[0]
    (aside,) = texts(first, "details.aside")
    assert "wider than the page" in aside and "There are none" not in aside
    (code,) = texts(first, "details.hide")  # Two folded cells share one link.
    assert "begin(profile" in code and "explore(" in code and "pole**2" not in code
    assert "pip install" not in texts(first, "article")[0]
    assert first.select_one("article img")["alt"] == "A pair of empty axes"


def test_the_page_shows_the_parameters_with_which_it_ran(first):
    (text,) = texts(first, "article")
    assert "poles = [0.5j, (0.1+0.9j)] # Each is squared" in text
    assert 'profile = "full" strict = False' in text
    assert "the largest square is 0.82" in text


def test_with_an_address_a_page_links_to_its_source_and_a_notebook_to_binder(first, second):
    assert targets(first, "a[href*='example.org']") == [
        "https://example.org/us/book/blob/HEAD/book/index.py",
        "https://mybinder.org/v2/git/https%3A%2F%2Fexample.org%2Fus%2Fbook/HEAD"
        "?urlpath=lab/tree/book/index.py",
    ]
    assert targets(second, "a[href*='example.org']") == [
        "https://example.org/us/book/blob/HEAD/book/more/next.md"
    ]


def test_a_missing_file_or_anchor_is_a_dead_link(tmp_path):
    links = ["#here", "a.html#here", "https://example.org/x", "#gone", "gone.html"]
    body = "".join(f'<a href="{link}">link</a>' for link in links)
    (tmp_path / "a.html").write_text(f'<article id="here">{body}</article>')
    assert [fault.split()[3] for fault in dead_links(tmp_path)] == ["#gone,", "gone.html,"]


RECORD = {"claim": "a", "evidence": "symbolic", "finding": "", "verdict": claims.CORRECTED}
CHECK = f'<p data-check="{escape(json.dumps(RECORD | {"formulas": "y = x^{2}"}))}"></p>\n\n'
BOX = '> **The paper says** <span data-verdict="a">(checked below)</span>\n>\n> '


# Sphinx registers its nodes and roles for the whole process, and uses old docutils calls.
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    ("markdown", "cause"),
    [
        ("", "no check ran for: a"),
        (CHECK, "no page shows the verdict on: a"),
        (BOX + "Yes.", "said to be checked below, and is not"),
        (CHECK + 'It <span data-verdict="a">holds</span>.', "is given as 'holds', not"),
        (CHECK + 'It <span data-verdict="b">holds</span>.', "there is no claim 'b'"),
        (CHECK + BOX + "$y = x^{2}$, $h(z)$, $-y = x^{2}$, $x^2$", r"t: -y = x\^\{2\}; x\^2"),
        (CHECK + BOX + "See (9z).", r"0 equations have the number \(9z\)"),
    ],
    ids=["unchecked", "unshown", "not below", "false", "unknown", "typed", "no equation"],
)
def test_the_build_stops_at_what_a_page_has_not_earned(tmp_path, monkeypatch, markdown, cause):
    monkeypatch.setattr(extension, "CLAIMS", {"a": ("Lemma A", "It is so.")})
    monkeypatch.setattr(extension, "FINDINGS", {})
    (tmp_path / "conf.py").write_text(
        "extensions = ['myst_parser', 'ceapnb_book.site.extension']\n"
        "myst_enable_extensions = ['dollarmath']"
    )
    (tmp_path / "index.md").write_text(f"# Page\n\n{markdown}\n")
    folders, messages = (tmp_path, tmp_path, tmp_path / "out", tmp_path / "trees"), io.StringIO()
    app = Sphinx(*folders, "dummy", status=None, warning=messages)
    try:
        app.build()
    except ExtensionError as error:
        messages.write(str(error))
    else:
        assert app.statuscode == 1
    assert re.search(cause, messages.getvalue())
