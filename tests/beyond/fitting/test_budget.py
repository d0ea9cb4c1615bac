"""The work of a fit is bounded, and a search that was stopped says so."""

import numpy as np
import pytest

from ceapnb.beyond.fitting.posing.budget import Budget
from ceapnb.model import white_noise
from ceapnb_book.chapter.studies.measurements import power_swing
from ceapnb_book.chapter.studies.peers import quiet_fit

K = np.arange(300)
ANGLES = 0.3 * np.arange(1, 9)
LINES = np.exp(np.outer(K, -0.01 + 1j * ANGLES)) @ 0.6 ** np.arange(8) + 0.01 * white_noise(
    K.shape, 0
)


@pytest.fixture
def allow(monkeypatch):
    def set_limit(operations):
        monkeypatch.setattr(Budget, "for_record", lambda *_: Budget(operations))

    return set_limit


def test_a_portion_is_a_share_of_what_is_left_and_charges_the_whole():
    whole = Budget(limit=10e9, spent=2e9)
    half = whole.portion(0.5)
    half.charge(3.9e9)
    assert not half.exhausted
    half.charge(0.2e9)
    assert half.exhausted and not whole.exhausted
    assert whole.spent == pytest.approx(6.1e9, rel=1e-3)


def test_an_ordinary_record_does_not_meet_the_limit():
    result = quiet_fit(LINES)
    assert result.order == 8 and not result.doubts


@pytest.mark.parametrize("noise", ["auto", "white", "coloured"])
def test_a_spent_budget_gives_a_repeatable_fit_and_names_the_remedy(allow, noise):
    allow(1e6)
    result = quiet_fit(LINES, noise=noise)
    (doubt,) = [doubt for doubt in result.doubts if "limit of work" in doubt]
    assert doubt.options == ("band", "order")
    assert np.abs(np.angle(result.poles) - ANGLES[0]).min() < 1e-3
    assert np.array_equal(result.poles, quiet_fit(LINES, noise=noise).poles)


def test_a_given_order_is_reached_whatever_the_budget(allow):
    allow(0)
    result = quiet_fit(LINES, order=8)
    assert result.order == 8 and "limit of work" in result.doubts[0]


def test_a_nonlinear_swing_gets_few_poles_and_its_main_mode_is_named():
    swing = power_swing()[::2]
    result = quiet_fit(swing, dt=1 / 15)
    spectrum = np.abs(np.fft.rfft(swing, 6000))
    tallest = spectrum.argmax() * 15 / 6000
    named = [frequency for doubt in result.doubts for frequency in doubt.frequencies]
    assert result.order <= 26
    assert abs(result.frequencies[result.shares.argmax()]) == pytest.approx(tallest, abs=0.005)
    assert np.abs(np.array(named) - tallest).min() < 0.01


def test_only_a_whole_budget_can_be_extended():
    whole = Budget(limit=9e9)
    third = whole.portion(1 / 3)
    third.extend()
    third.charge(3.1e9)
    assert third.exhausted
    whole.extend()
    whole.charge(9e9)
    assert not whole.exhausted
