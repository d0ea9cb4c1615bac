"""The old name of `ceapnb_book._released.verdicts`."""

from ceapnb_book._released.verdicts import *
