"""The old name of `ceapnb_book.chapter.studies.judging`."""

from ceapnb_book.chapter.studies.judging import *
