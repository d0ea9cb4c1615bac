"""The old name of `ceapnb_book.chapter.formulas`."""

from ceapnb_book.chapter.formulas import *
