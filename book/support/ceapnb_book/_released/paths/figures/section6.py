"""The old name of `ceapnb_book._released.figures.section6`."""

from ceapnb_book._released.figures.section6 import *
