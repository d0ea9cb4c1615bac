"""The old name of `ceapnb_book.chapter.studies.shared`."""

from ceapnb_book.chapter.studies.shared import *
