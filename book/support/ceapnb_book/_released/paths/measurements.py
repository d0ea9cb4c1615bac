"""The old name of `ceapnb_book.chapter.studies.measurements`."""

from ceapnb_book.chapter.studies.measurements import *
