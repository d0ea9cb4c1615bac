"""Estimates of the condensed density: Sections 4 to 6 of the paper, and our extension."""
