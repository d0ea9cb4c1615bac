"""Figures of what the estimates show of the close pair, with and without a pair to show."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from pandas import DataFrame

from ceapnb import fit
from ceapnb._released.example import MERGED, PAIRS, Case
from ceapnb.common.arrays import Complex, Real
from ceapnb.density.estimator import Estimator
from ceapnb.density.grid import Grid, Region
from ceapnb.experiment.scores import confidence
from ceapnb.model import DISC_95
from ceapnb.plots.density import TITLES
from ceapnb.plots.style import BLUE, GREY, RED, crosses, plane
from ceapnb_book._released.controls import bottoms
from ceapnb_book._released.figures.common import cloud, discs, square
from ceapnb_book._released.simulations import pick
from ceapnb_book._released.verdicts import Tally
from ceapnb_book.chapter.explorer import Frame, panel

TRUE_POLES = {False: PAIRS[2], True: MERGED.poles[1:2]}
SIGNALS = {False: "Two poles", True: "One pole"}
"""Both are indexed by `Case.merged`."""


def rates(scores: DataFrame, methods: Mapping[str, str]) -> Figure:
    """Draw a panel for each method, by title: how often the close pair shows as σ grows."""
    figure, axes = plt.subplots(2, 3, figsize=(8, 5.4), sharex=True, sharey=True)
    looks = [("two poles, loose", BLUE, "o-"), ("two poles, strict", BLUE, ".:")]
    looks += [("one pole, loose (the null control)", RED, "s--")]
    for ax, (title, method) in zip(axes.flat, methods.items(), strict=True):
        levels = sorted({case.sigma for case in scores.case[scores.method == method]})
        loose, strict = (
            [Tally.of(scores, Case(2, level), method, standard) for level in levels]
            for standard in ("loose", "strict")
        )
        curves = [t.real for t in loose], [t.real for t in strict], [t.null for t in loose]
        for outcomes, (label, colour, style) in zip(curves, looks, strict=True):
            share, low, high = 100 * np.array([confidence(o.to_numpy(bool)) for o in outcomes]).T
            ax.plot(levels, share, style, color=colour, label=label)
            if "loose" in label:
                ax.fill_between(levels, low, high, color=colour, alpha=0.15, linewidth=0)
        ax.set(title=title, xlabel="noise σ", ylabel="draws with a pair (%)", ylim=(-4, 104))
        ax.label_outer()
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def cropped(values: Real, grid: Grid, spacings: float) -> tuple[Real, Region]:
    """Keep the cells within so many spacings of the close pair's centre."""
    centre, reach = PAIRS[2].mean(), spacings * Case(2, 1).spacing
    across, up = np.abs(grid.x - centre.real) < reach, np.abs(grid.y - centre.imag) < reach
    x, y = grid.x[across], grid.y[up]
    edges = (x[0] - grid.dx / 2, x[-1] + grid.dx / 2, y[0] - grid.dy / 2, y[-1] + grid.dy / 2)
    return values[np.ix_(up, across)], edges


def side_by_side(scores: DataFrame, seed: int, sigma: float, method: str) -> Frame:
    """One estimate of two poles beside the same estimate of one, in the same noise."""
    panels, notes = [], []
    for merged, title in SIGNALS.items():
        case = Case(2, sigma, merged)
        for row in pick(scores[scores.seed == seed], case, method).itertuples():
            values, view = cropped(row.density, case.grid, 4)
            panels.append(panel(title, view, TRUE_POLES[merged], values=values, dots=row.peaks[:2]))
            shown = "strictly" if row.resolved else "loosely"
            notes.append(
                f"{title}: {f'a pair shows, {shown}' if row.roughly else 'no pair shows'}."
            )
    return panels, " ".join(notes) or "The Gaussian bandwidth did not converge on this draw."


def _heat(ax: Axes, values: Real, view: Region, poles: Complex, title: str) -> None:
    ax.imshow(values, origin="lower", extent=view, norm=PowerNorm(0.5, vmin=0))
    crosses(ax, poles)
    ax.set(title=title)
    plane(ax)


def wells(seed: int) -> Figure:
    """Draw, at σ = 3, where each kernel of the closed form sits, and both estimates."""
    figure, axes = plt.subplots(2, 3, figsize=(8, 5.6), sharex=True, sharey=True)
    view = square(PAIRS[2].mean(), 0.25)
    for row, (merged, name) in zip(axes, SIGNALS.items(), strict=True):
        case, poles = Case(2, 3.0, merged), TRUE_POLES[merged]
        steps, region = Estimator(case.data(seed), case.sigma, case.grid, seed), case.grid.region
        moves = np.array([steps.points, bottoms(steps)])
        row[0].plot(moves.real, moves.imag, ".-", color=GREY, markevery=[0], linewidth=0.4)
        cloud(row[0], moves[1], region, poles, f"{name}: the wells", markersize=6)
        for ax, method in zip(row[1:], ("closed-form", "diffusion"), strict=True):
            _heat(ax, steps.estimate(method).values, region, poles, TITLES[method])
        for ax in row:
            ax.set(xlim=view[:2], ylim=view[2:])
            ax.label_outer()
    return figure


def fine_estimate(sigma: float, seed: int, method: str, cells: int) -> tuple[Real, Region]:
    """Return an estimate in the paper's region, on a finer grid, cut down to the close pair."""
    case = Case(2, sigma)
    grid = Grid(case.grid.region, cells)
    return cropped(Estimator(case.data(seed), sigma, grid, seed).estimate(method).values, grid, 2.5)


def overview(levels: Sequence[float], seed: int) -> Figure:
    """Draw the README's picture: three ways to look for the close pair, at each noise level."""
    figure, axes = plt.subplots(len(levels), 3, figsize=(8, 5.6), sharex=True, sharey=True)
    for row, sigma in zip(axes, levels, strict=True):
        for ax, method in zip(row, ("diffusion", "closed-form"), strict=False):
            values, view = fine_estimate(sigma, seed, method, 160)
            _heat(ax, values, view, PAIRS[2], f"{TITLES[method]}, σ = {sigma:g}")
        found, view = fit(Case(2, sigma).data(seed)), square(PAIRS[2].mean(), np.ptp(view[:2]) / 2)
        cloud(row[2], found.poles, view, PAIRS[2], f"Our fit, σ = {sigma:g}", markersize=7)
        discs(row[2], found.poles, DISC_95 * found.pole_errors)
        for ax in row:
            ax.label_outer()
    return figure
