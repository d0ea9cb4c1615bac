"""The old name of `ceapnb_book.chapter.drawing`."""

from ceapnb_book.chapter.drawing import *
