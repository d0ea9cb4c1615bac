"""The old name of `ceapnb_book.chapter.claims`."""

from ceapnb_book.chapter.claims import *
