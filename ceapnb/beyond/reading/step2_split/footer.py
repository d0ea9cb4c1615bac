"""Notice rows below the data that sum them up, such as a total or a mean.

There are four signs of such rows: a label such as "Sum", words where the samples have a number,
a blank line above them, and a value that equals a statistic of its column. Any one may be chance,
and draws a doubt. With two, the rows are left out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ceapnb.beyond.digits import resolution
from ceapnb.beyond.reading.shared import names
from ceapnb.beyond.reading.shared.ramps import is_ramp
from ceapnb.beyond.reading.step2_split.cells import Row
from ceapnb.beyond.reading.step2_split.dialect import Dialect, Pattern
from ceapnb.common.arrays import Complex, Index
from ceapnb.common.messages import Message, option

MOST_ROWS = 12
_FEWEST_SAMPLES = 5  # Above fewer rows than this, there is no pattern for a footer to break.
_MOST_COLUMNS = 8  # The first few columns tell as much as all of them would.
_CHANCE = 1e-4  # An unmarked value must match so closely that a sample would this seldom.
_COARSEST = 1e-2  # A last digit above this share of a value is too coarse to prove a match.
_FAR_JUMP = 6  # In median changes between samples. In Gaussian noise that is four deviations.
_SUMMARY_WORDS = names.vocabulary(
    "sum sums total totals subtotal mean average avg median std stdev stddev sd deviation "
    "variance rms min minimum max maximum count summe gesamt mittelwert somme moyenne suma"
)


@dataclass(frozen=True)
class Footer:
    """How many of the last rows to leave out, with a note on them, or a doubt if they are kept."""

    rows: int = 0
    note: str = ""
    doubt: str = ""


def rows_to_hold_back(count: int) -> int:
    """Return how many of so many rows may be a footer."""
    return max(min(MOST_ROWS, count // 3, count - _FEWEST_SAMPLES), 0)


def last_sample_row(rows: Sequence[Row]) -> Row:
    """Return the last row that has no label such as "Sum"."""
    return next((row for row in reversed(rows[-MOST_ROWS:]) if not _labels(row)), rows[-1])


def find(
    body: Sequence[Complex], lines: Index, tail: Sequence[Row], pattern: Pattern, dialect: Dialect
) -> Footer:
    """Judge the last rows of a table, given the columns and the line numbers of those above."""
    if not tail:
        return Footer()
    # Each of these is a position in the tail, or its length if there is no such row.
    first_labelled = _first_labelled(tail)
    first_apart = _first_set_apart(lines, tail)
    columns = [j for j, numeric in enumerate(pattern[:_MOST_COLUMNS]) if numeric]
    values = {j: np.concatenate([body[j], _numbers(tail, j, dialect)]) for j in columns}

    first = min(first_labelled, first_apart)
    if first == len(tail):
        return _unmarked(list(values.values()), tail)

    position = len(lines) + first
    labelled = any(_labels(row) for row in tail[first:])
    axes = [j for j in columns[:-1] if _runs_on(values[j], position)]
    statistics = [_statistics(values[j][:position]) for j in columns if j not in axes]
    is_statistic = any(
        _equals_any(value, listed)
        for row in tail[first:]
        for value in _numbers_in(row, axes, dialect)
        for listed in statistics
    )
    if axes and not labelled:  # The rows have times of their own, so a match is only chance.
        is_statistic = False
    # A label in place of a number shows by itself that the row is no sample.
    breaks_pattern = labelled and dialect.pattern(tail[first].cells) != pattern
    signs = [labelled, first == first_apart, is_statistic, breaks_pattern]
    line = tail[first].line
    if sum(signs) >= 2:
        return Footer(len(tail) - first, f"the summary from line {line} on is left out")
    reason = "is labelled as a summary" if labelled else "is set apart from the rows above"
    return Footer(doubt=_doubt(line, reason, position))


def _runs_on(column: Complex, position: int) -> bool:
    """Tell whether a column of times or row numbers keeps its step from here to the end."""
    if not is_ramp(column[:position]):
        return False
    usual = np.median(np.diff(column[:position]))
    return bool((np.abs(np.diff(column[position - 1 :]) - usual) < usual / 2).all())


def _labels(row: Row) -> set[str]:
    """Return the words of a row that name a statistic."""
    text = " ".join([*row.cells[:_MOST_COLUMNS], *row.note])
    return set(_SUMMARY_WORDS.intersection(names.words(text)))


def _first_labelled(tail: Sequence[Row]) -> int:
    """Return where the labelled rows at the end begin, or the length if there are none."""
    labels = [_labels(row) for row in tail]
    if len(tail) > 1 and all(label == labels[0] for label in labels):
        return len(tail)  # A word that every row has, such as the unit "min", is no label.
    first = len(tail)
    while first > 0 and labels[first - 1]:
        first -= 1
    return first


def _first_set_apart(lines: Index, tail: Sequence[Row]) -> int:
    """Return the first row with a wider gap above it than any sample has, or else the length."""
    widest = np.diff(lines).max(initial=1)
    gaps = np.diff([lines[-1], *(row.line for row in tail)])
    wider = np.flatnonzero(gaps > widest)
    return int(wider[0]) if wider.size else len(tail)


def _numbers(rows: Sequence[Row], j: int, dialect: Dialect) -> Complex:
    cells = [row.cells[j] if j < len(row.cells) else "" for row in rows]
    return dialect.numbers([dialect.without_unit(cell)[0] for cell in cells])


def _numbers_in(row: Row, axes: list[int], dialect: Dialect) -> list[float]:
    """Return the real numbers beside the axes, even one that shares its cell with a label."""
    cells = [cell for j, cell in enumerate(row.cells[:_MOST_COLUMNS]) if j not in axes]
    words = " ".join(cells).replace("=", " ").split()
    values = [dialect.read(dialect.without_unit(word)[0]) for word in words]
    return [value.real for value in values if value is not None and not value.imag]


def _statistics(column: Complex) -> list[float]:
    values = column.real
    spreads = [values.std(), values.std(ddof=1), np.sqrt(np.mean(values**2))]
    return [values.sum(), values.mean(), values.min(), values.max(), len(values), *spreads]


def _equals_any(value: float, statistics: list[float]) -> bool:
    """Tell whether a value is one of the statistics, to three digits or better.

    A value such as 0 or 3 would too often be a sample that happens to equal the least or the most.
    """
    tolerance = _last_digit(value)
    if not tolerance <= _COARSEST * abs(value):
        return False
    return any(abs(value - statistic) <= tolerance for statistic in statistics)


def _last_digit(value: float) -> float:
    """Return how far a value may be off through rounding, in the file or in a sum."""
    digits = 1.0 if value.is_integer() else float(resolution(np.array([value]))[0])
    return max(digits, 1e-9 * abs(value))


def _unmarked(columns: list[Complex], tail: Sequence[Row]) -> Footer:
    """Doubt a row that nothing marks, but that is the sum or the mean of the rows above it."""
    for column in columns:
        values = column.real
        first = len(values) - len(tail)
        usual_change = np.median(np.abs(np.diff(values[-4 * MOST_ROWS : first])))
        totals_above = values[:first].sum() + np.cumsum([0, *values[first:-1]])
        for position, total in enumerate(totals_above, first):
            value = float(values[position])
            jump = abs(value - values[position - 1])
            if _may_match_by_chance(value, jump, usual_change):
                continue
            for name, statistic in (("sum", total), ("mean", total / position)):
                if abs(value - statistic) <= _last_digit(value):
                    reason = f"equals the {name} of the rows above"
                    return Footer(doubt=_doubt(tail[position - first].line, reason, position))
    return Footer()


def _may_match_by_chance(value: float, jump: float, usual_change: float) -> bool:
    """Tell whether a sample has so few digits that its being equal to a sum would mean nothing."""
    tolerance = _last_digit(value)
    is_nearly_zero = abs(value) < _CHANCE * usual_change
    if is_nearly_zero or tolerance > _COARSEST * abs(value):
        return True
    if jump > _FAR_JUMP * usual_change:  # A sample would seldom lie here at all.
        return tolerance > _COARSEST * jump
    return tolerance >= _CHANCE * usual_change


def _doubt(line: int, reason: str, position: int) -> Message:
    return Message(
        f"line {line} is read as a sample, but it {reason}; if the samples end before it, give ",
        option("stop", position),
    )
