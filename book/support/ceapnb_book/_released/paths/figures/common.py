"""The old name of `ceapnb_book._released.figures.common`."""

from ceapnb_book._released.figures.common import *
