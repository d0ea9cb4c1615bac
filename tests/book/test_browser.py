"""The built pages in a real browser, served from the loopback address and nowhere else."""

import re
import threading
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urldefrag

import nbformat
import numpy as np
import papermill
import pytest
from playwright.sync_api import expect
from sphinx_external_toc.parsing import parse_toc_yaml

from ceapnb.theory.exact import density_two
from ceapnb_book.chapter.claims import CLAIMS
from ceapnb_book.checking import browser as installed

ROOT = Path(__file__).resolve().parents[2]
HTML = ROOT / "_build/html"
PAGES = list(parse_toc_yaml(ROOT / "_toc.yml"))

pytestmark = pytest.mark.trials

FAULTS = r"""() => {
    const article = document.querySelector("article"), faults = [];
    const all = selector => [...article.querySelectorAll(selector)];
    for (const e of all("mjx-merror, mjx-container [style*='color: red']"))
        faults.push("red TeX: " + e.textContent);
    for (const e of all(".math, .text_latex"))
        if (!e.querySelector("mjx-container")) faults.push("raw TeX: " + e.textContent);
    for (const e of all("img")) {
        if (!e.naturalWidth) faults.push("broken image: " + e.src);
        if (!e.alt.includes(" ")) faults.push("no alt text: " + e.src);
    }
    for (const e of all(".stderr, .traceback")) faults.push("stray output: " + e.textContent);
    const prose = article.cloneNode(true);
    prose.querySelectorAll("pre, code, script, style, mjx-container").forEach(e => e.remove());
    const markup = prose.textContent.match(/\$|\\[a-zA-Z(\[]+|:::|\{verdict\}/g) || [];
    return faults.concat(markup.map(text => "raw markup: " + text));
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def end_headers(self):
        self.send_header("Cache-Control", "max-age=3600")
        super().end_headers()

    def handle(self):
        with suppress(ConnectionError):  # A page that is closed drops its requests.
            super().handle()


@pytest.fixture(scope="module")
def site(need):
    need((HTML / "index.html").exists(), "the book is not built; run make book first")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=HTML)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def tab(site, need):
    """One tab for all the pages. It keeps their scripts, which saves most of the time.

    Playwright's routes would turn that cache off, so this browser itself knows no outside name.
    """
    need(installed.program(), installed.NO_BROWSER)
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with installed.chromium(offline) as browser:
        yield browser.new_page(has_touch=True, reduced_motion="reduce")


@pytest.fixture
def visit(tab, site):
    trouble = []

    def asked(request):
        if not request.url.startswith((site, "data:")):
            trouble.append(f"outside request: {request.url}")

    listeners = {
        "request": asked,
        "response": lambda reply: reply.status < 400 or trouble.append(f"missing: {reply.url}"),
        "pageerror": lambda error: "explorer" in str(error.stack) and trouble.append(error),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def visit(name, width=1280):
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto(f"{site}{name}.html")
        tab.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return tab

    yield visit
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not trouble


@pytest.mark.parametrize("name", PAGES)
def test_a_page_renders_whole_and_fits_a_phone(visit, name):
    page = visit(name, width=390)
    assert page.evaluate(FAULTS) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    not_inline = "article img:not([src^='data:'])"
    pictures = page.eval_on_selector_all(not_inline, "all => all.map(e => e.src)")
    files = [HTML / f"{name}.html", *(HTML / "_images" / Path(src).name for src in pictures)]
    assert sum(file.stat().st_size for file in files) < 3e6


def test_the_inspection_would_notice_bad_tex_and_a_broken_image(visit):
    page = visit("book/paper/section2")
    page.evaluate(
        r"""async () => {
            document.querySelector("article").insertAdjacentHTML("beforeend",
                `<span class="math">\\(\\nosuchmacro\\)</span> <span class="math">\\({x\\)</span>
                 <img src="data:," alt="no picture">`);
            await MathJax.typesetPromise();
        }"""
    )
    kinds = {fault.split(":")[0] for fault in page.evaluate(FAULTS)}
    assert {"red TeX", "raw TeX", "broken image"} <= kinds


@pytest.mark.parametrize("name", ["index", "paper/section1", "paper/section3", "paper/resolution"])
def test_each_figure_moves_by_keyboard_mouse_and_touch(visit, name):
    page = visit(f"book/{name}")
    panels = page.locator("ceapnb-explorer .panels")
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 800})
        for slider in page.locator("ceapnb-explorer input").all():
            slider.press("Home")
            start, right = panels.inner_html(), {"x": slider.bounding_box()["width"] - 4, "y": 12}
            for move in (
                partial(slider.press, "ArrowRight"),
                partial(slider.click, position=right),
                partial(slider.tap, position=right),
            ):
                move()
                assert panels.inner_html() != start
                slider.press("Home")
        assert panels.bounding_box()["width"] <= width
    for menu in page.locator("ceapnb-explorer select").all():
        menu.select_option(index=0)
        start = panels.inner_html()
        menu.select_option(index=1)
        assert panels.inner_html() != start


def test_the_live_density_is_the_packages_and_follows_a_drag(visit):
    page = visit("book/paper/section1")
    figure, cases = (
        page.locator("ceapnb-explorer"),
        np.random.default_rng(0).uniform(0.1, 1.5, (20, 5)),
    )
    live = figure.evaluate("(e, cases) => cases.map(c => e.density(...c))", cases.tolist())
    assert live == pytest.approx(
        [density_two(x + 1j * y, a + 1j * b, s**-2) for x, y, a, b, s in cases]
    )
    figure.locator(".panels").scroll_into_view_if_needed()
    box = figure.locator(".frame").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + box["height"] / 4)
    page.mouse.up()
    assert figure.locator("output").all_inner_texts()[:2] == ["-1", "1"]


def test_a_click_enlarges_a_figure(visit):
    page = visit("book/paper/primer")
    picture = page.locator("article img").first
    picture.click()
    assert (
        page.locator("dialog.enlarged img").bounding_box()["width"]
        > 1.3 * picture.bounding_box()["width"]
    )
    page.keyboard.press("Escape")
    expect(page.locator("dialog.enlarged")).to_be_hidden()


def test_the_menu_opens_on_a_phone(visit):
    page = visit("book/index", width=390)
    link = page.locator(".bd-docs-nav a", has_text="Notation")
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Notation")


def test_every_claim_links_to_a_cell(visit, site):
    page = visit("book/reference/claims")
    assert page.locator("table.claims tbody tr").count() == len(CLAIMS)
    links = page.eval_on_selector_all("table.claims a", "links => links.map(a => a.href)")
    assert len(links) >= len(CLAIMS)
    for address, anchor in map(urldefrag, links):
        assert f'id="{anchor}"' in (HTML / address.removeprefix(site)).read_text()


@pytest.mark.parametrize("name", [name for name in PAGES if (ROOT / f"{name}.py").exists()])
def test_a_download_holds_nothing_that_only_sphinx_can_show(site, only_for_sphinx, name):
    notebook = nbformat.read(HTML / f"_sources/{name}.ipynb", 4)
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    for cell in notebook.cells:
        texts += [out.get("data", {}).get("text/markdown", "") for out in cell.get("outputs", [])]
    assert only_for_sphinx("\n".join(texts)) == []
    assert re.findall(r"\]\((?!#|https?://)[\w./-]+\.(?:py|md|ipynb)", "\n".join(texts)) == []


def test_a_downloaded_notebook_runs_elsewhere_on_a_readers_file(site, tmp_path):
    source = "_sources/book/beyond/your_data.ipynb"
    assert source in (HTML / "book/beyond/your_data.html").read_text()
    (tmp_path / "mine.txt").write_text("\n".join(str(5 * 0.9**k) for k in range(40)))
    command = [HTML / source, tmp_path / "out.ipynb", {"path": "mine.txt"}]
    papermill.execute_notebook(*command, cwd=tmp_path, progress_bar=False)
    outputs = str([cell.get("outputs") for cell in nbformat.read(tmp_path / "out.ipynb", 4).cells])
    assert "mine.txt" in outputs and "1 real exponential" in outputs and "0.1053605" in outputs
