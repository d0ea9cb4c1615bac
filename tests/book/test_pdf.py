"""The book on paper."""

import shutil

import pytest
from bs4 import BeautifulSoup

import ceapnb
from ceapnb_book.checking import browser
from ceapnb_book.site import pdf


@pytest.fixture
def joined(small_book):
    return pdf.single_page(small_book, ["book/index", "book/more/next"])


def test_the_single_page_has_stills_open_folds_and_its_own_anchors(joined):
    page = BeautifulSoup(joined, "html.parser")
    assert page.select(".still img") and not page.select("ceapnb-explorer")
    assert not page.select("details:not([open])")
    assert "The answer is" in page.text and "begin(profile" not in page.text
    anchors = [element["id"] for element in page.select("[id]")]
    assert len(anchors) == len(set(anchors))  # Both pages have a heading "Exercises".
    assert {link["href"].removeprefix("#") for link in page.select("a[href]")} <= set(anchors)


def test_a_wide_formula_is_shrunk_and_a_far_wider_one_stops_the_printing(joined, need):
    need(browser.program(), browser.NO_BROWSER)
    assert pdf.printed(joined).startswith(b"%PDF")
    with pytest.raises(pdf.PrintingError, match="A small book: too wide for the page"):
        pdf.printed(joined.replace(r"\omega", "x+" * 60 + "x"))


def test_a_book_that_is_not_built_cannot_be_printed(tmp_path):
    with pytest.raises(pdf.PrintingError, match="run make book first"):
        pdf.single_page(tmp_path, ["book/index"])


def test_the_site_names_its_version_and_links_to_a_pdf_only_once_it_has_one(small_book, tmp_path):
    site = shutil.copytree(small_book, tmp_path / "html")
    page = site / "book/more/next.html"

    def footer():
        return BeautifulSoup(page.read_text("utf-8"), "html.parser").select_one(".extra_footer")

    assert f"ceapnb {ceapnb.__version__}" in footer().text and not footer().a
    (tmp_path / "ceapnb.pdf").write_bytes(b"%PDF")
    for _ in range(2):
        pdf.publish(tmp_path / "ceapnb.pdf", site)
    (link,) = footer().select("a")
    assert (page.parent / link["href"]).read_bytes() == b"%PDF"


def test_chrome_is_found_where_macos_puts_it(tmp_path, monkeypatch):
    chrome = tmp_path / "Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
    chrome.parent.mkdir(parents=True)
    chrome.touch(0o755)
    monkeypatch.delenv("CEAPNB_BROWSER", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(browser, "_MAC_FOLDERS", browser._MAC_FOLDERS[1:])  # Not a real Mac's.
    assert browser.program() == str(chrome)
