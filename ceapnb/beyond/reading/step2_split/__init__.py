"""Step 2: split cells or arrays into a `Sheet` of columns, and the settings beside them.

For text and spreadsheets, start at `table`. `header` and `footer` find where the samples begin
and end, and `dialect`, `cells`, `dates` and `columns` turn the cells into numbers.

For NumPy, MATLAB and HDF5, start at `arrays`. `stored` is an array that is still in its file, and
`tree` knows what lies near it. Among several arrays or sheets, `choice` picks the signal.
"""
