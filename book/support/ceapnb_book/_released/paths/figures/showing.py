"""The old name of `ceapnb_book._released.figures.showing`."""

from ceapnb_book._released.figures.showing import *
