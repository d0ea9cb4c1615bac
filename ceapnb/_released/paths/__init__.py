"""Old import paths. Each file answers to `ceapnb.NAME`, defines nothing, and only forwards."""
