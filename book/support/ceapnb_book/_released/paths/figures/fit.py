"""The old name of `ceapnb_book._released.figures.fit`."""

from ceapnb_book._released.figures.fit import *
