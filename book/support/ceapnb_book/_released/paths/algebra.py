"""The old name of `ceapnb_book.chapter.algebra`."""

from ceapnb_book.chapter.algebra import *
