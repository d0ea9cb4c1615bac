"""Part 1, posing the problem: which samples are fitted, and how their noise is made white."""
