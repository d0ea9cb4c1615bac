"""The `ceapnb` command."""

from ceapnb.beyond.cli.run import main

__all__ = ["main"]
