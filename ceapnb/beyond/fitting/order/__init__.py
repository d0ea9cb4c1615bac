"""Part 3, choosing the order, under one model of the noise. Start at `search`."""
