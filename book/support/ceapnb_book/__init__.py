"""What only the book uses. It needs the `book` extra, and `ceapnb` never imports it.

- `chapter` is what a notebook imports.
- `checking` tests the book: its checks, its links, and the notebooks of earlier releases.
- `site` builds the pages, the downloads and the PDF.

Each may import those above it in this list, and none below.
"""

from pathlib import Path

# Python looks here for the modules that earlier releases had, such as `ceapnb_book.page`.
__path__.append(str(Path(__file__).parent / "_released" / "paths"))
