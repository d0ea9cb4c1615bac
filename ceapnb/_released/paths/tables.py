"""The old name of `ceapnb.common.tables`."""

from ceapnb.common.tables import *
