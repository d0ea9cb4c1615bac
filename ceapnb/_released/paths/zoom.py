"""The old name of `ceapnb.beyond.aiming.zoom`."""

from ceapnb.beyond.aiming.zoom import *
