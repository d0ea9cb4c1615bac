"""Draw the picture of the README. Run by `make picture`."""

import sys

from ceapnb.plots.style import styled
from ceapnb_book.figures.showing import overview


@styled()
def draw(path: str) -> None:
    overview(levels=(1, 3), seed=0).savefig(path, dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    draw(sys.argv[1])
