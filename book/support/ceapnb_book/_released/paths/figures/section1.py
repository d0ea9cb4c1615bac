"""The old name of `ceapnb_book._released.figures.section1`."""

from ceapnb_book._released.figures.section1 import *
