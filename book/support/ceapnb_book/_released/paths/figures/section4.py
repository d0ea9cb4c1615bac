"""The old name of `ceapnb_book._released.figures.section4`."""

from ceapnb_book._released.figures.section4 import *
