"""The notebooks as a reader gets them, from the repository or from a page's download button."""

import re

import jupytext
import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sphinx_external_toc.parsing import parse_toc_yaml

from ceapnb_book.site import parameter_cell
from ceapnb_book.site.address import Address
from ceapnb_book.site.downloads import for_download

LINKS = "[a $E[G]$](b.py#Why-(may-be-skipped)), [c](../ref/c.md) and [d](#Here)"


def test_every_notebook_has_the_form_that_jupyterlab_can_show(root, only_for_sphinx):
    paths = [root / f"{name}.py" for name in parse_toc_yaml(root / "_toc.yml")]
    notebooks = {path.stem: jupytext.read(path) for path in paths if path.exists()}
    assert len(notebooks) > 10
    for name, notebook in notebooks.items():
        first = notebook.cells[0]
        assert "pip install" in first.source and "remove-cell" in first.metadata.tags, name
        assert parameter_cell.read(notebook)["strict"] is False, name
        for cell in notebook.cells:
            tags = cell.metadata.get("tags", [])
            folded = cell.metadata.get("jupyter", {}).get("source_hidden", False)
            assert folded or "hide-input" not in tags, name
            assert "hide-cell" not in tags, name
            if cell.cell_type == "markdown":
                assert only_for_sphinx(cell.source) == [], name
            else:
                # A download could not mend a link that is written anew by every run.
                assert not re.search(r"\]\([\w./-]+\.(py|md)[#)]", cell.source), name


def test_the_search_for_myst_finds_each_kind(only_for_sphinx):
    for text in ["{eq}`a`", "{cite:p}`a`", ":::{note}", "```{math}", "(a)=", "% end", "$$ (a)"]:
        assert only_for_sphinx(f"Words.\n{text}\n"), text
    assert not only_for_sphinx(r"By (5a), $\frac{a}{b}$ is 5 % of `x`. $$ y \tag{5b} $$")


@pytest.mark.parametrize(
    ("address", "links"),
    [
        (Address(), "a $E[G]$, c and [d](#Here)"),
        (
            Address(repository="https://example.org/r"),
            "[a $E[G]$](https://example.org/r/blob/HEAD/book/paper/b.py), "
            "[c](https://example.org/r/blob/HEAD/book/ref/c.md) and [d](#Here)",
        ),
        (
            Address(site="https://example.org"),
            "[a $E[G]$](https://example.org/book/paper/b.html#Why-%28may-be-skipped%29), "
            "[c](https://example.org/book/ref/c.html) and [d](#Here)",
        ),
    ],
)
def test_a_link_leads_back_to_the_book_or_becomes_plain_text(address, links):
    parameters = new_code_cell('profile = "quick"', metadata={"tags": ["parameters"]})
    cells = [new_markdown_cell("Install."), new_markdown_cell(LINKS), parameters]
    download = for_download(new_notebook(cells=cells), "book/paper/a.py", address)
    assert download.cells[1].source == links
    assert (download.cells[0].source == "Install.") == (address == Address())


def test_a_download_says_where_it_came_from_and_is_ready_to_be_changed(small_book):
    notebook = nbformat.read(small_book / "_sources/book/index.ipynb", 4)
    nbformat.validate(notebook)
    first = notebook.cells[0].source
    assert 'git+https://example.org/us/book"' in first
    assert "(https://example.org/pages/book/index.html)" in first
    assert 'made with `profile = "full"`' in first
    values = parameter_cell.read(notebook)
    assert values == {"poles": [0.5j, 0.1 + 0.9j], "profile": "quick", "strict": False}
    assert str(small_book.parents[1]) not in nbformat.writes(notebook)
