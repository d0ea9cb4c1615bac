"""The old name of `ceapnb.common.messages`."""

from ceapnb.common.messages import *
