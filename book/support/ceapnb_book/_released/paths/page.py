"""The old name of `ceapnb_book.chapter.page`."""

from ceapnb_book.chapter.page import *

# isort: split
from ceapnb_book._released.first_edition import show, slider
