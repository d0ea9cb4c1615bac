"""The old name of `ceapnb_book._released.figures`."""
