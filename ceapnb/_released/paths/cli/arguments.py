"""The old name of `ceapnb.beyond.cli.arguments`."""

from ceapnb.beyond.cli.arguments import *
