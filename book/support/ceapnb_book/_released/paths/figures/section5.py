"""The old name of `ceapnb_book._released.figures.section5`."""

from ceapnb_book._released.figures.section5 import *
