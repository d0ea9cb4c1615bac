"""The old name of `ceapnb_book._released.figures.resolution`."""

from ceapnb_book._released.figures.resolution import *
