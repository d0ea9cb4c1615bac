"""The old name of `ceapnb_book._released.figures.study`."""

from ceapnb_book._released.figures.study import *
