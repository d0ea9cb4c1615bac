"""`make released` runs every released notebook. Here: that it can tell a pass from a failure."""

import pytest

from ceapnb_book.checking import releases


@pytest.mark.trials
def test_a_notebook_passes_only_if_every_cell_runs(tmp_path):
    sound = "# %%\nimport ceapnb\n\n# %%\nceapnb.Signal.of([0.5], [1], 4)\n"
    assert releases.outcome(sound, str(tmp_path)) == releases.PASSED
    broken = sound + "\n# %%\nfrom ceapnb import nothing\n\n# %%\n1\n"
    assert releases.outcome(broken, str(tmp_path)).startswith("FAILED (ImportError: cannot import")


def test_the_first_study_can_still_pair_its_five_markers_with_the_methods():
    from ceapnb.density.estimator import METHODS

    assert METHODS == ("empirical", "pilot", "gaussian", "diffusion", "resampled")


def test_the_releases_are_put_in_the_order_of_their_history(root):
    assert releases.releases(root)[:4] == ["f169ac1", "9fd0301", "d2df201", "a076c21"]
