"""Aim the paper's density at a measured record, with the help of a fit.

The paper is told where to look and how large the noise is. `defaults` finds those out for a caller
who does not know them. `zoom` makes the density of one band of frequencies, and `result` presents
that as a `Density`.
"""
