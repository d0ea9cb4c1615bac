"""The old name of `ceapnb_book._released.controls`."""

from ceapnb_book._released.controls import *
