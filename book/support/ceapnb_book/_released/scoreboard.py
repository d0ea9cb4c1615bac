"""Tables of scores, with a row for each method and a column for each case."""

from collections.abc import Callable, Iterable
from typing import Any

from pandas import DataFrame

from ceapnb._released.example import FIGURES, Case
from ceapnb_book._released.figures.common import PAIR_NAMES
from ceapnb_book._released.simulations import pick
from ceapnb_book.chapter.page import table


def heading(case: Case) -> str:
    return f"{PAIR_NAMES[case.region]}{' merged' * case.merged}, σ\u00a0=\u00a0{case.sigma:g}"


def by_case(
    scores: DataFrame,
    methods: Iterable[str],
    cell: Callable[[DataFrame], Any],
    cases: Iterable[Case] = FIGURES.values(),
) -> None:
    """Show `cell(rows)` for the rows of each method and case."""
    rows = [[method, *(cell(pick(scores, case, method)) for case in cases)] for method in methods]
    table(["Method", *map(heading, cases)], rows)


def mean_and_error(values: Any) -> str:
    """Write a mean with its standard error."""
    return f"{values.mean():.2f} ± {values.sem():.2f}"
