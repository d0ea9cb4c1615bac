"""Pictures of the plane that many chapters use."""

from ceapnb._released.example import PAIRS
from ceapnb.density.grid import Grid
from ceapnb_book.chapter.drawing import cloud as cloud
from ceapnb_book.chapter.drawing import discs as discs
from ceapnb_book.chapter.drawing import fields as fields
from ceapnb_book.chapter.drawing import row as row
from ceapnb_book.chapter.drawing import square

PAIR_NAMES = {1: "Pair 1–2", 2: "Pair 3–4"}


def close_up(region: int, cells: int = 40) -> Grid:
    """Return a grid round one of the paper's pairs, 2.6 spacings wide."""
    pair = PAIRS[region]
    return Grid(square(pair.mean(), 1.3 * abs(pair[0] - pair[1])), cells)
