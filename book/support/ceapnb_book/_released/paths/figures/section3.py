"""The old name of `ceapnb_book._released.figures.section3`."""

from ceapnb_book._released.figures.section3 import *
