"""Figures of the study."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from pandas import DataFrame

from ceapnb._released.example import Case
from ceapnb.experiment.scores import confidence
from ceapnb_book._released.figures.common import PAIR_NAMES, row
from ceapnb_book._released.simulations import pick


def resolution(scores: DataFrame, methods: Sequence[str]) -> Figure:
    figure, axes = row(2, 4.2, sharey=True)
    for ax, region in zip(axes, PAIR_NAMES, strict=True):
        for k, method in enumerate(methods):
            levels = sorted({case.sigma for case in scores.case[scores.method == method]})
            outcomes = [pick(scores, Case(region, level), method).resolved for level in levels]
            share, low, high = 100 * np.array([confidence(o.to_numpy(bool)) for o in outcomes]).T
            x = np.array(levels) + 0.025 * (k - len(methods) / 2)
            ax.plot(x, share, marker="osD^v<>"[k], color=f"C{k}", label=method, linewidth=1.2)
            ax.vlines(x, low, high, color=f"C{k}", alpha=0.35, linewidth=1)
        ax.set(title=PAIR_NAMES[region], xlabel="σ")
    axes[0].set_ylabel("draws resolved (%)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
