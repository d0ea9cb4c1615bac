"""The old name of `ceapnb_book.chapter.studies.bench`."""

from ceapnb_book.chapter.studies.bench import *
