"""Draw the picture of the README. Run by `make picture`."""

import sys

from ceapnb.plots.style import styled
from ceapnb_book.figures.resolution import story
from ceapnb_book.simulations import Simulations


@styled()
def draw(path: str) -> None:
    simulations, levels = Simulations("full"), (0.4, 1, 3)
    figure = story(simulations.spectra(levels), simulations.poles(levels))
    figure.savefig(path, dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    draw(sys.argv[1])
