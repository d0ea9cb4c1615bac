"""The old name of `ceapnb_book._released.figures.introduction`."""

from ceapnb_book._released.figures.introduction import *
