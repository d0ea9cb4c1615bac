"""Pictures of the scoring: the two standards, and how often a method meets them."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ceapnb import Score
from ceapnb.common.arrays import Complex
from ceapnb.experiment.methods import Outcome
from ceapnb.plots.style import BLUE, RED

SHARES = ("loose", "strict", "null_loose", "null_strict")

PAIR_AND_NULL = {
    "loose": ("there are two poles", BLUE),
    "null_loose": ("there is only one (the null control)", RED),
}
"""The label and the colour of the two shares that a chart compares."""

_NUMBERS_WIDTH = 29  # Points, so that "100%" clears a full bar however narrow the panel is.


def draw_standards(ax: Axes, pair: Complex, colour: str = "black") -> None:
    """Draw round each pole the dashed circle of the loose standard, and the strict one's."""
    spacing = abs(pair[0] - pair[1])
    for pole in pair:
        for radius, line in ((spacing, "--"), (spacing / 2, "-")):
            centre = (pole.real, pole.imag)
            ax.add_patch(Circle(centre, radius, fill=False, color=colour, linestyle=line))


def standard_met(outcome: Outcome) -> str:
    """Name the best standard that an outcome meets."""
    if outcome.strict:
        return "both standards"
    return "the loose standard only" if outcome.loose else "neither standard"


def draw_scores(ax: Axes, scores: Mapping[str, Score]) -> None:
    """Draw two bars for each method, by its name: its loose score, and that of its null."""
    for offset, (share, (label, colour)) in zip((-0.19, 0.19), PAIR_AND_NULL.items(), strict=True):
        places = np.arange(len(scores)) + offset
        shares = [100 * getattr(score, share) for score in scores.values()]
        low, high = 100 * np.array([score.interval(share) for score in scores.values()]).T
        ax.barh(places, shares, height=0.36, color=colour, label=label)
        ax.hlines(places, low, high, color="black", linewidth=0.7)
        for place, value in zip(places, shares, strict=True):
            ax.annotate(
                f"{value:.0f}%",
                (100, place),
                xytext=(_NUMBERS_WIDTH, 0),
                textcoords="offset points",
                color=colour,
                ha="right",
                va="center",
                size=9,
            )
    ax.set_yticks(range(len(scores)), list(scores))
    ax.set(xlim=(0, 100), xticks=[0, 50, 100], ylim=(len(scores) - 0.5, -0.5))
    ax.set_xlabel("draws that show a pair (%)")


def draw_sweep(ax: Axes, scores: Mapping[int, Score]) -> None:
    """Draw a loose score and its null against the relative phase in degrees, which includes 0."""
    round_trip = {**scores, 360: scores[0]}
    for line, (share, (label, colour)) in zip(("o-", "s--"), PAIR_AND_NULL.items(), strict=True):
        shares = [100 * getattr(score, share) for score in round_trip.values()]
        ax.plot(list(round_trip), shares, line, color=colour, label=label)
    ax.set(xticks=[0, 90, 180, 270, 360], ylim=(-5, 105), xlabel="relative phase (°)")


def add_legend(figure: Figure) -> None:
    """Put the legend of a figure's first panel below all of its panels."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels))


def score_columns(score: Score) -> dict[str, float]:
    """Return a score as part of a row to download: each share, and the ends of its interval."""
    columns: dict[str, float] = {"draws": score.draws}
    for share in SHARES:
        low, high = score.interval(share)
        columns |= {share: getattr(score, share), f"{share}_low": low, f"{share}_high": high}
    return columns
