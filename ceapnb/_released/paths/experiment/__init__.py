"""Modules that `ceapnb.experiment` once had."""
