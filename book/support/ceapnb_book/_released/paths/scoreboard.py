"""The old name of `ceapnb_book._released.scoreboard`."""

from ceapnb_book._released.scoreboard import *
