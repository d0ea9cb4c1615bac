"""The old name of `ceapnb_book._released.figures.primer`."""

from ceapnb_book._released.figures.primer import *
