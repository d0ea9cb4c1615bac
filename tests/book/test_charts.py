"""The charts of scores can be read."""

import pytest
from matplotlib.figure import Figure

from ceapnb import Score
from ceapnb.plots.style import styled
from ceapnb_book.chapter.scoring import draw_scores


@pytest.mark.parametrize("panels", [2, 3, 4])
def test_no_number_lies_on_a_bar_or_beyond_the_figure(panels):
    with styled():
        figure = Figure(figsize=(8, 3.4))
        axes = figure.subplots(1, panels, sharey=True)
        for ax in axes:
            draw_scores(ax, {"ESPRIT, told the order": Score(1, 1, 1, 1, draws=100)})
        figure.draw_without_rendering()

    bars = [bar.get_window_extent() for ax in axes for bar in ax.patches]
    numbers = [text.get_window_extent() for ax in axes for text in ax.texts]
    assert len(numbers) == len(bars) == 2 * panels
    assert not any(number.count_overlaps(bars) for number in numbers)
    assert max(number.x1 for number in numbers) <= figure.bbox.x1
