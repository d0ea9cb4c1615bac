"""The old name of `ceapnb.beyond.fitting.noise.colour`."""

from ceapnb.beyond.fitting.noise.colour import *
