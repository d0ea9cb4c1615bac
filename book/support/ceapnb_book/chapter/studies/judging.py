"""The rule by which many draws of an experiment become a verdict on one of the paper's figures."""

from collections.abc import Callable, Iterable

from ceapnb import Score
from ceapnb.experiment.nulls import NULLS
from ceapnb_book.chapter.claims import HOLDS, IN_PART, NOT_REPRODUCED

Scoring = Callable[[str], Score]
"""Takes the name of one of the `NULLS`, and returns a method's score against it."""

USUALLY = 3 / 4
"""A picture that appears in more than this share of the draws is typical, and not a lucky one."""


def beats_null(score: Score, standard: str) -> bool:
    """Tell whether a pair shows in most draws, and the null control's one pole does not.

    `standard` is "loose" or "strict". The lead must be beyond sampling error.
    """
    least, _ = score.interval(standard)
    _, most_for_null = score.interval(f"null_{standard}")
    shows_in_most = least > 1 / 2
    null_in_few = getattr(score, f"null_{standard}") < 1 / 2
    return shows_in_most and null_in_few and least > most_for_null


def meets(scoring: Scoring, standard: str) -> bool:
    """Tell whether a method beats every null. One that loses to the first is spared the others."""
    return all(beats_null(scoring(null), standard) for null in NULLS)


def detects(scoring: Scoring) -> bool:
    """Tell whether a method tells the pair from one pole, by either standard."""
    return meets(scoring, "loose") or meets(scoring, "strict")


def locates(scoring: Scoring) -> bool:
    """Tell whether it also puts its peaks in the right places."""
    return meets(scoring, "strict")


def judged(diffusion: Scoring, other_readings: Iterable[Scoring]) -> str:
    """Return the verdict on a figure. It is reproduced in part if it needs just one concession."""
    if detects(diffusion):
        return HOLDS
    if diffusion("imitation").loose > USUALLY:  # The picture is there, if we forgive its null.
        return IN_PART
    if any(detects(reading) for reading in other_readings):
        return IN_PART
    return NOT_REPRODUCED
