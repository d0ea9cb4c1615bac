"""The old name of `ceapnb_book.chapter.trials`."""

from ceapnb_book.chapter.trials import *
