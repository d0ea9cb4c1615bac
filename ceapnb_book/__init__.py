"""Helpers for the book's notebooks. They need the `book` extra; `ceapnb` never imports them."""

PROFILES = ("quick", "full")
"""The sizes in which the book can be built."""
