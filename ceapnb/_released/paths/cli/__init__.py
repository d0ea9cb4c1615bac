"""The old name of `ceapnb.beyond.cli`."""

from ceapnb.beyond.cli import *
