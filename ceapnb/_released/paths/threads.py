"""The old name of `ceapnb.common.threads`."""

from ceapnb.common.threads import *
