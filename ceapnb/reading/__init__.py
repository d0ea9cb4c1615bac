"""Read samples as instruments and programs save them.

There is one path through these modules.

1. `containers` picks an adapter, which turns the file into a `Sheet` of columns and settings.
   Text and spreadsheets go through `table`. NumPy, MATLAB and HDF5 go through `arrays`. Where a
   file has several sheets or arrays, `choice` picks one.
2. `meaning` decides what the sheet holds. It asks `roles` what each column is, and `clock` for
   the time step.
3. `files` joins several files into one `Samples`.
"""

from ceapnb.reading.files import read_samples

__all__ = ["read_samples"]
