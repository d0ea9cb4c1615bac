"""The book on paper."""

import pytest
from bs4 import BeautifulSoup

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
