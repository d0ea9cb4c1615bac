"""Draw the picture of the README and the landing page. Run by `make picture`."""

import sys

import matplotlib.pyplot as plt

import ceapnb
from ceapnb.experiment.example import FIGURES
from ceapnb.plots.style import styled


@styled()
def draw(path: str) -> None:
    case = FIGURES[2]
    figure, axes = plt.subplots(1, 3, figsize=(10.5, 2.9))
    titles = {
        "empirical": "Eigenvalues of ten noisy records",
        "diffusion": "The paper's estimate",
        "resampled": "Our resampled estimate",
    }
    for ax, (method, title) in zip(axes, titles.items(), strict=True):
        density = ceapnb.estimate_density(
            case.data(), case.grid.region, sigma=case.sigma, method=method
        )
        density.plot(ax, poles=case.poles)
        ax.set(title=title, xlim=(0.1, 0.46), ylim=(0.8, 1.12))
    figure.savefig(path, dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    draw(sys.argv[1])
