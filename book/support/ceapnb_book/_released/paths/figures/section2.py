"""The old name of `ceapnb_book._released.figures.section2`."""

from ceapnb_book._released.figures.section2 import *
