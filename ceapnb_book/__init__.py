"""Helpers for the book's notebooks. They need the `book` extra; `ceapnb` never imports them."""

from pathlib import Path

# Modules that only the notebooks of earlier releases import are kept in a folder apart. This
# line lets Python go on finding them under their old names, such as `ceapnb_book.figures`.
__path__.append(str(Path(__file__).parent / "released"))

PROFILES = ("quick", "full")
"""The sizes in which the book can be built."""
