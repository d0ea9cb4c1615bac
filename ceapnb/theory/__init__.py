"""The exact and Laplace densities of Sections 1 and 2, for n = 2 and n = 4."""
