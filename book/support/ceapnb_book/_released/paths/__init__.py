"""Old import paths. Each file answers to `ceapnb_book.NAME`, defines nothing, and only forwards."""
