"""The old name of `ceapnb.common.checks`."""

from ceapnb.common.checks import *
