"""Read samples as instruments and programs save them.

There is one path through these modules.

1. `containers` picks an adapter, which turns the file into a `Sheet` of columns and settings.
   Text and spreadsheets go through `table`. NumPy, MATLAB and HDF5 go through `arrays`. Where a
   file has several sheets or arrays, `choice` picks one.
2. `meaning` decides what the sheet holds. It asks `roles` what each column is, and `clock` for
   the time step.
3. `files` joins several files into one `Samples`.

The other modules each answer one question on the way.

- What does a cell of text hold? `dialect`, `cells`, `stamps` (dates) and `columns`.
- Where do a table's samples begin and end? `header` and `footer`.
- What lies where in a file of arrays? `stored` and `tree`.
- What do the words mean? `names`, `units`, `settings`, `steps` and `decibels`.
- Do these numbers rise as times do? `timing`. Are they dates? `epochs`.
- May these columns be averaged? `channels` and `replicates`.
- Which value of `columns` would settle the matter? `advice`.

A few words recur. *Stamps* are the times of the samples. A *setting* is a named value beside the
samples, such as a rate. A *pattern* tells which cells of a row are numbers. Where the reader must
assume something, it adds a *note* to the description. Where it may well be wrong, it adds a
*doubt*, which the commands give as a warning. Where it cannot tell, it raises a *refusal*.
"""

from ceapnb.beyond.reading.files import read_samples

__all__ = ["read_samples"]
