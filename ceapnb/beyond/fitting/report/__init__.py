"""Part 5, reporting: the modes in the units of the record, their errors, and the doubts."""
