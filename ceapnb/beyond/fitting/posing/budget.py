"""A limit on the work of one fit.

Work is counted in arithmetic operations and not in seconds, so a fit gives the same result on a
slow machine as on a fast one. The routines of a search charge estimates of their operations.

The limit is soft. It is looked at between steps, so a step that has begun is finished, and some
work is not charged at all. The docstring of `ceapnb.beyond.fitting` lists what escapes it.
"""

from dataclasses import dataclass

# One core does about a billion of these operations in a second. The allowance is a few times what
# a sum of fifty exponentials takes. It grows as the root of the record's length, as does the work
# of a step in `factors`.
_FOR_ANY_RECORD = 2e9
_PER_ROOT_OF_SAMPLES = 4.5e7

_EXTENSION = 3  # The last tests of sixty true poles can take twice as long as finding them.
_USUAL_ORDER = 32  # A caller who asks for more poles is allowed more work, as their square.
_PER_CALL = 1e5  # Calling NumPy and LAPACK takes as long as this, however small the arrays are.


@dataclass
class Budget:
    """The operations that a fit may spend. A search looks at it between steps, and then stops."""

    limit: float = float("inf")
    spent: float = 0.0
    whole: "Budget | None" = None
    """The budget of which this is a portion. It is charged too."""
    is_extended: bool = False

    @classmethod
    def for_record(cls, samples: int, order: int | None = None) -> "Budget":
        limit = _FOR_ANY_RECORD + _PER_ROOT_OF_SAMPLES * samples**0.5
        if order is not None and order > _USUAL_ORDER:
            limit *= (order / _USUAL_ORDER) ** 2
        return cls(limit)

    def portion(self, share: float) -> "Budget":
        """Return a share of what is left, so that one search cannot starve those after it."""
        return Budget(share * (self.limit - self.spent), whole=self)

    def charge(self, operations: float) -> None:
        """Count one call of a routine that takes so many operations."""
        self.spent += _PER_CALL + operations
        if self.whole is not None:
            self.whole.charge(operations)

    def extend(self) -> None:
        """Raise the limit, once, for a search that is likely to end soon by itself.

        A portion is never raised, since it would take the work that was kept for later searches.
        """
        if self.whole is None and not self.is_extended:
            self.limit *= _EXTENSION
            self.is_extended = True

    @property
    def exhausted(self) -> bool:
        return self.spent > self.limit
