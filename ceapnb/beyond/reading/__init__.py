"""Read samples as instruments and programs save them.

Start at `api`, which holds `read_samples`. Each file passes through four steps.

1. `step1_open` recognises the format, and gets at the cells or the arrays within.
2. `step2_split` splits those into a `Sheet`: columns of numbers, and the settings beside them.
3. `step3_roles` decides which column is the time, and which hold the records.
4. `step4_time` settles the time between samples, and its unit.

Step 1 hands its findings straight to step 2, and `one_file` takes the sheet through the other two.
A step may import only the later steps and `shared`, which imports none of them.

A few words recur. *Stamps* are the times of the samples. A *setting* is a named value beside the
samples, such as a rate. A *pattern* tells which cells of a row are numbers. Where the reader must
assume something, it adds a *note* to the description. Where it may well be wrong, it adds a
*doubt*, which the commands give as a warning. Where it cannot tell, it raises a *refusal*.
"""

from ceapnb.beyond.reading.api import read_samples

__all__ = ["read_samples"]
