"""What tests the book: planted slips, dead links, a browser, and the released notebooks."""
