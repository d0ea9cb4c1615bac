"""Step 3: decide which column is the time, and which hold the records.

Start at `roles`. Where there are several records, `channels` accepts them, picks one, or asks,
and `replicates` tests whether only noise sets them apart. `second_clocks` notices times among
the records, and `decibels` refuses a logarithm.
"""
