"""The old name of `ceapnb.beyond.reading.result`."""

from ceapnb.beyond.reading.result import *
