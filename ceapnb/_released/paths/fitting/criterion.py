"""The old name of `ceapnb.beyond.fitting.order.penalties`."""

from ceapnb.beyond.fitting.order.penalties import *
