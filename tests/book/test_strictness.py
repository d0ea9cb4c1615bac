"""A false check or sentence stops a strict notebook, and leaves a note in any other."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

from ceapnb_book.chapter import claims, page, strictness


@pytest.fixture
def shown(monkeypatch):
    """Collect the text of whatever a notebook shows, and undo what `begin` sets."""
    texts = []

    def display(thing, **_):
        texts.append(getattr(thing, "data", "a picture"))

    monkeypatch.setattr(page, "display", display)
    monkeypatch.setattr(claims, "display", display)
    monkeypatch.setattr(page, "one_thread", lambda: None)
    with plt.rc_context(), np.printoptions():
        yield texts
    strictness.choose(True)


def check(holds):
    claims.check("pencil", "symbolic", "It is so.", True, holds)


def say(holds):
    page.say("It is so.", provided=[True, holds])


def show(holds):
    page.show(plt.figure(figsize=(1, 1)), "It is so.", "A blank", provided=holds)


def solve(holds):
    with page.solution():
        say(holds)


@pytest.mark.parametrize("write", [check, say, show, solve])
def test_what_is_false_stops_a_strict_notebook_and_is_withdrawn_from_any_other(shown, write):
    page.begin("quick")  # As the released notebooks call it.
    with pytest.raises(AssertionError, match="It is so"):
        write(False)
    assert shown == []

    page.begin("quick", strict=False)
    write(False)
    assert "does not" in shown[-1]
    for unearned in ("It is so", 'class="verdict"', "data-check"):
        assert unearned not in "".join(shown)

    write(True)
    assert "It is so" in shown[-1] and "does not" not in shown[-1]


def test_a_box_gives_no_verdict_of_its_own(shown):
    page.states("pencil", "The paper says", "It is so.")
    assert not any(verdict in shown[0] for verdict in claims.VERDICTS)


@pytest.mark.parametrize("strict", [True, False])
def test_a_check_cannot_pass_by_accident(shown, strict):
    page.begin("quick", strict)
    for tests in ([], [[False]], ["False"]):
        with pytest.raises(TypeError):
            claims.check("pencil", "symbolic", "", *tests)


def test_a_mistyped_profile_or_strictness_is_refused():
    with pytest.raises(ValueError, match="profile"):
        page.begin("ful")
    with pytest.raises((TypeError, ValueError), match="strict"):
        page.begin("quick", "no")
