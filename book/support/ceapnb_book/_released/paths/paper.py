"""The old name of `ceapnb_book.chapter.paper`."""

from ceapnb_book.chapter.paper import *
