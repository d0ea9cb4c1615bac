"""The old name of `ceapnb_book._released.figures.measured`."""

from ceapnb_book._released.figures.measured import *
