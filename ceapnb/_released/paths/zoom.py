"""The old name of `ceapnb.beyond.zoom`."""

from ceapnb.beyond.zoom import *
