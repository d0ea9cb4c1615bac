"""The old name of `ceapnb_book._released.simulations`."""

from ceapnb_book._released.simulations import *
