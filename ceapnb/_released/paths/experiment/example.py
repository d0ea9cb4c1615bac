"""The old name of `ceapnb._released.example`."""

from ceapnb._released.example import *
