"""The old name of `ceapnb_book.chapter.studies.advice`."""

from ceapnb_book.chapter.studies.advice import *
