"""Part 4, models of the noise: learning them, and choosing among them. Start at `choice`."""
