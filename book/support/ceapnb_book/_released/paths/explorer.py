"""The old name of `ceapnb_book.chapter.explorer`."""

from ceapnb_book.chapter.explorer import *
