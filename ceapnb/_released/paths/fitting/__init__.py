"""The old name of `ceapnb.beyond.fitting`."""
