"""The rule by which a picture counts as showing a pair of poles, over many draws."""

from dataclasses import dataclass, replace

from pandas import DataFrame, Series

from ceapnb._released.example import Case
from ceapnb.experiment.scores import confidence
from ceapnb_book._released.simulations import pick
from ceapnb_book.chapter.claims import HOLDS, IN_PART, NOT_REPRODUCED

STANDARDS = {"loose": "roughly", "strict": "resolved"}
"""Each standard, and its column in a table of scores."""


@dataclass(frozen=True, eq=False)
class Tally:
    """Which draws showed the pair: when it was there, and under the null control."""

    real: Series
    null: Series

    @classmethod
    def of(cls, scores: DataFrame, case: Case, method: str, standard: str = "loose") -> "Tally":
        real, null = (pick(scores, replace(case, merged=m), method) for m in (False, True))
        return cls(real[STANDARDS[standard]], null[STANDARDS[standard]])

    @property
    def least(self) -> float:
        """The lower end of the 95% interval for the share of real pairs shown."""
        return confidence(self.real.to_numpy(bool))[1]

    @property
    def beats_null(self) -> bool:
        return bool(self.least > confidence(self.null.to_numpy(bool))[2])

    @property
    def shows(self) -> bool:
        return bool(self.least > 1 / 2) and self.beats_null

    def __str__(self) -> str:
        return f"{self.real.mean():.0%} (null {self.null.mean():.0%})"


def showing(scores: DataFrame, case: Case, methods: list[str]) -> list[str]:
    """Return the methods that show the pair, by either standard."""
    return [m for m in methods if any(Tally.of(scores, case, m, s).shows for s in STANDARDS)]


def judged(scores: DataFrame, case: Case, readings: list[str]) -> str:
    """Return the verdict on a figure, given the other readings of the paper's method."""
    if showing(scores, case, ["diffusion"]):
        return HOLDS
    return IN_PART if showing(scores, case, readings) else NOT_REPRODUCED
