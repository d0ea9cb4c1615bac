"""The old name of `ceapnb.beyond.fitting.result`."""

from ceapnb.beyond.fitting.result import *
