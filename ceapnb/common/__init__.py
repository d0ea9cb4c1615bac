"""Plumbing that every part shares: array types, argument checks, messages, tables and threads."""
