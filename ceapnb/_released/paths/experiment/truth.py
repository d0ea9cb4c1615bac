"""The old name of `ceapnb._released.truth`."""

from ceapnb._released.truth import *
