"""The old name of `ceapnb_book.chapter.strictness`."""

from ceapnb_book.chapter.strictness import *
