"""The old name of `ceapnb.density.result`."""

from ceapnb.density.result import *
