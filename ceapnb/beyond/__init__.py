"""What we added for measured data. None of it is in the paper.

`reading` turns a file into samples, `fitting` finds their poles, and `cli` is the command that
does both. `aiming` uses a fit to aim the paper's density at a measured record, and `pair_test`
asks whether a line is one pole or two.

This folder may import anything of the paper's part. That part imports it in two places only: for
a density's default region and σ, and for the method "fit" of an experiment.
"""
