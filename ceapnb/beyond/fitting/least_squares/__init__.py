"""Part 2, least squares: the best poles and amplitudes near a start, for a fixed order."""
