"""Read samples as instruments and programs save them.

There is one path. `containers` picks an adapter, which turns the file into a `Sheet`: named
columns and settings. `meaning` then decides what those are.
"""

from ceapnb.reading.files import read_samples

__all__ = ["read_samples"]
