"""Step 1: recognise a file's format, and get at the cells or the arrays within.

Start at `recognise`, which picks an *adapter* by the file's first bytes. There is one for each
format: `text`, `workbooks`, `numpy_files`, `matlab`, `hdf5`, `sound`, `jcamp` and `bruker`. Each
returns a `Sheet`. Sound and NMR files say what they hold, and the rest leave that to step 2.

`octave` serves the adapter for text. `workbook_parts`, `number_formats` and `workbook_cells`
recover what the library for spreadsheets would lose.
"""
