"""The old name of `ceapnb_book.chapter.studies.collocation`."""

from ceapnb_book.chapter.studies.collocation import *
