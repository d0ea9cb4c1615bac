"""The `ceapnb` command."""

from ceapnb.cli.run import main

__all__ = ["main"]
