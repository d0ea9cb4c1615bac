"""The paper's experiment, on its own signal or on any other.

A `setups.Setup` says what is simulated: a signal, its noise, and the region in which we look for
a pair of poles. `nulls` makes the control, which has one pole in place of that pair. `methods`
turns noisy records into pictures, and `scores` says whether a picture shows the pair. Among
the methods are the rivals `periodogram` and `esprit`, and a caller's `own`. `run` checks its
`arguments` and repeats all that over many draws, and `result` reports it with its `notes`. `paper`
holds the paper's four set-ups.

The other modules serve single chapters of the book.
"""

from pathlib import Path

# Python looks here for the modules that earlier releases had, such as `experiment.example`.
__path__.append(str(Path(__file__).parents[1] / "_released" / "paths" / "experiment"))
