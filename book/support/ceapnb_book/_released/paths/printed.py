"""The old name of `ceapnb_book.chapter.studies.printed`."""

from ceapnb_book.chapter.studies.printed import *
