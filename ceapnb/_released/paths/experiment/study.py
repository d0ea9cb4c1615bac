"""The old name of `ceapnb._released.study`."""

from ceapnb._released.study import *
