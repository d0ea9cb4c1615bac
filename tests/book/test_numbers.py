"""The numbers behind a figure can be downloaded from its page."""

import base64
import csv
import io
import re

import numpy as np
import pytest
from scipy.stats import binomtest

from ceapnb import Score
from ceapnb_book.chapter import download as module
from ceapnb_book.chapter.scoring import score_columns
from ceapnb_book.checking.links import dead_links

ROWS = [
    {"method": 'order 8, "σ" = 3', "draws": 16, "share": np.float64(1 / 3)},
    {"share": 1.5e-9, "draws": 1234567, "method": "fit"},
]
FILE = 'method,draws,share\n"order 8, ""σ"" = 3",16,0.333333\nfit,1234567,1.5e-09\n'


@pytest.fixture
def link(monkeypatch):
    def link(rows, name="scores.csv", label="The scores"):
        shown = []
        monkeypatch.setattr(module, "display", shown.append)
        module.download(name, rows, label)
        return shown[0].data

    return link


def contents(html):
    return base64.b64decode(re.search(r'href="data:text/csv;base64,([^"]*)"', html)[1]).decode()


def test_the_link_holds_the_rows(link):
    html = link(iter(ROWS), label="σ < 3")
    assert html.startswith('<p class="download"><a download="scores.csv" ')
    assert "σ &lt; 3" in html
    assert contents(html) == FILE


def test_no_rows_and_unlike_rows_are_refused(link):
    with pytest.raises(ValueError, match="no rows"):
        link([])
    with pytest.raises(ValueError, match="columns"):
        link([{"a": 1, "b": 2}, {"a": 1}])


def test_a_score_comes_with_its_intervals(link):
    html = link([score_columns(Score(0.75, 0.5, 0.25, 0.0, 16))])
    (row,) = csv.DictReader(io.StringIO(contents(html)))
    ends = [float(row[f"null_loose_{end}"]) for end in ("low", "high")]
    assert (row["draws"], row["loose"], row["null_loose"]) == ("16", "0.75", "0.25")
    assert ends == pytest.approx(list(binomtest(4, 16).proportion_ci(method="wilson")), 1e-5)


def test_the_link_is_not_taken_for_a_dead_one(link, tmp_path):
    page = f'<article>{link(ROWS)}<a href="gone.html">gone</a></article>'
    (tmp_path / "page.html").write_text(page, "utf-8")
    assert dead_links(tmp_path) == ["page.html links to gone.html, which does not exist"]


def test_a_click_saves_the_file(link, browser):
    page = browser.new_page(offline=True)
    page.set_content(link(ROWS))
    with page.expect_download() as saved:
        page.click("p.download a")
    assert saved.value.suggested_filename == "scores.csv"
    assert saved.value.path().read_text("utf-8") == FILE
