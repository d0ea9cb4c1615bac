"""Print the built book as one PDF file. Run by `make pdf`.

We join the pages that Sphinx has built into a single page, and Chromium prints that. Sphinx can
make a single page itself, but there two chapters' "Exercises" would share one anchor.
"""

import shutil
import sys
import tempfile
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote, unquote, urljoin, urlsplit

from bs4 import BeautifulSoup, Tag
from sphinx_external_toc.parsing import parse_toc_yaml

from ceapnb.common.version import VERSION
from ceapnb_book.checking.browser import chromium
from ceapnb_book.site.extension import PDF_LINK

_SCALE = 0.8  # The screen's 16 pixels of type become 9.6 points.
_MARGIN_MM = 18
_A4_WIDTH_MM = 210
_PIXELS_PER_MM = 96 / 25.4
_SMALLEST_ZOOM = 0.5  # Below this, a formula or a table could no longer be read.

_FOOTER = (
    '<p style="width: 100%; font-size: 8px; text-align: center">'
    f'ceapnb {VERSION}, page <span class="pageNumber"></span></p>'
)
_ONLY_FOR_THE_SCREEN = (
    "script, ceapnb-explorer, details.hide, .headerlink, .toctree-wrapper, p.download, .pdf-link"
)


class PrintingError(Exception):
    """The PDF would be incomplete, so none is written."""


def single_page(site: Path, names: list[str]) -> str:
    """Join the named pages of a built book, with their contents listed after the first."""
    paths = [site.resolve() / f"{name}.html" for name in names]
    prefixes = {path.as_uri(): f"page{number}" for number, path in enumerate(paths)}
    head: dict[str, None] = {}  # Keys keep their order, and none is repeated.
    articles, contents = [], []
    for path in paths:
        if not path.exists():
            raise PrintingError(f"{path} does not exist; run make book first")
        page = BeautifulSoup(path.read_text("utf-8"), "html.parser")
        head |= dict.fromkeys(_styles_and_mathjax(page, path.as_uri()))
        (article,) = page.select("article.bd-article")
        _fit_for_paper(article)
        _relink(article, path.as_uri(), prefixes)
        articles.append(str(article))
        title = article.select("h1")[0].decode_contents()
        contents.append(f'<li><a href="#{article["id"]}">{title}</a></li>')

    articles.insert(1, f'<nav class="pages"><h1>Contents</h1><ul>{"".join(contents)}</ul></nav>')
    return (
        '<!DOCTYPE html><html lang="en" data-theme="light"><head><meta charset="utf-8">'
        f"<title>ceapnb {VERSION}</title>{''.join(head)}"
        f"<style>{_asset('pdf.css')}</style></head>"
        f'<body><div class="bd-content">{"".join(articles)}</div></body></html>'
    )


def _styles_and_mathjax(page: BeautifulSoup, address: str) -> list[str]:
    found = []
    for sheet in page.select("head link[rel=stylesheet]"):
        found.append(f'<link rel="stylesheet" href="{urljoin(address, str(sheet["href"]))}">')
    for script in page.select("head script"):
        if "window.MathJax" in (script.string or ""):
            found.append(str(script))
        elif "mathjax" in str(script.get("src")):
            found.append(f'<script defer src="{urljoin(address, str(script["src"]))}"></script>')
    return found


def _fit_for_paper(article: Tag) -> None:
    """Leave out the live figures and the folded code, and open every other fold."""
    for element in article.select(_ONLY_FOR_THE_SCREEN):
        element.extract()
    for summary in article.select("details.solution > summary"):
        summary.string = "Solution"
    for summary in article.select("details.aside > summary"):
        summary["hidden"] = ""
    for fold in article.select("details"):
        fold["open"] = ""


def _relink(article: Tag, address: str, prefixes: dict[str, str]) -> None:
    """Give each anchor the prefix of its page, and point the links at the anchors so named."""
    for element in article.select("[id]"):
        element["id"] = f"{prefixes[address]}-{element['id']}"
    article["id"] = prefixes[address]
    for image in article.select("img"):
        image["src"] = urljoin(address, str(image["src"]))
    for link in article.select("a[href]"):
        target, _, anchor = urljoin(address, str(link["href"])).partition("#")
        if target in prefixes:
            ending = f"-{quote(unquote(anchor))}" if anchor else ""
            link["href"] = f"#{prefixes[target]}{ending}"
        elif urlsplit(target).scheme == "file":
            del link["href"]  # It would name a file on this machine.


def printed(html: str) -> bytes:
    """Print a page, with the network switched off."""
    width = round((_A4_WIDTH_MM - 2 * _MARGIN_MM) * _PIXELS_PER_MM / _SCALE)
    margin = f"{_MARGIN_MM}mm"
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = Path(folder, "book.html")
        path.write_text(html, "utf-8")
        page = browser.new_page(viewport={"width": width, "height": 1000}, offline=True)
        page.emulate_media(media="print")
        page.goto(path.as_uri(), timeout=0)
        if faults := page.evaluate(_asset("pdf.js"), _SMALLEST_ZOOM):
            raise PrintingError("\n".join(faults))
        return page.pdf(
            format="A4",
            scale=_SCALE,
            margin={"top": margin, "right": margin, "bottom": margin, "left": margin},
            print_background=True,
            display_header_footer=True,
            header_template="<p></p>",
            footer_template=_FOOTER,
            outline=True,
            tagged=True,
        )


def publish(pdf: Path, site: Path) -> None:
    """Copy the PDF into the site, and link to it from every page that keeps a place for that.

    The link is made only now, so that a site with no PDF has no link to one.
    """
    shutil.copy(pdf, site)
    for page in site.rglob("*.html"):
        target = "../" * (len(page.relative_to(site).parts) - 1) + pdf.name
        link = f'The whole book is also <a href="{target}">one PDF file</a>.</span>'
        text = page.read_text("utf-8")
        page.write_text(text.replace(PDF_LINK, PDF_LINK.replace("</span>", link)), "utf-8")


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def main() -> int:
    result = Path("_build/ceapnb.pdf")
    try:
        names = _in_reading_order(Path("_toc.yml"))
        result.write_bytes(printed(single_page(Path("_build/html"), names)))
        publish(result, Path("_build/html"))
    except (PrintingError, FileNotFoundError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(f"Open {result.resolve()}")
    return 0


def _in_reading_order(toc: Path) -> list[str]:
    pages = parse_toc_yaml(toc)
    return [pages.root.docname, *pages.root.child_files()]


if __name__ == "__main__":
    sys.exit(main())
