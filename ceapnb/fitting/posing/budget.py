"""A limit on the work of one fit.

Work is counted in arithmetic operations and not in seconds, so a fit gives the same result on a
slow machine as on a fast one. Each costly routine charges an estimate of its own operations.
"""

from dataclasses import dataclass

# A core does about a billion of these operations in a second.
_FOR_ANY_RECORD = 3e9
_PER_SAMPLE = 1e6

_PER_CALL = 1e5  # Calling NumPy and LAPACK takes as long as this, however small the arrays are.


@dataclass
class Budget:
    """The operations that a fit may spend on choosing its order. All its searches share them."""

    limit: float = float("inf")
    spent: float = 0.0

    @classmethod
    def for_record(cls, samples: int) -> "Budget":
        return cls(_FOR_ANY_RECORD + _PER_SAMPLE * samples)

    def charge(self, operations: float) -> None:
        """Count one call of a routine that takes so many operations."""
        self.spent += _PER_CALL + operations

    @property
    def exhausted(self) -> bool:
        return self.spent > self.limit
