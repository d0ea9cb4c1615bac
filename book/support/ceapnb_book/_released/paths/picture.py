"""The old name of `ceapnb_book.chapter.studies.picture`."""

from ceapnb_book.chapter.studies.picture import *
