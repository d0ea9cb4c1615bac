"""The old name of `ceapnb.common.arrays`."""

from ceapnb.common.arrays import *
