"""The old name of `ceapnb_book.chapter.studies.variations`."""

from ceapnb_book.chapter.studies.variations import *
