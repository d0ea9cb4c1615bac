"""The old name of `ceapnb.beyond.reading`."""

from ceapnb.beyond.reading import *
