"""Records with amplitudes of their own are noticed, and true repeats are left alone."""

import numpy as np
import pytest
from scipy.signal import butter, filtfilt, lfilter

from ceapnb.experiment.paper import SIGNAL
from ceapnb.model import white_noise
from ceapnb.repeats import records_differ

RUN_IN = 200  # Samples for a filter to settle.


def filtered(numerator, denominator):
    return lambda draw, k: lfilter(numerator, denominator, draw(len(k) + RUN_IN))[:, RUN_IN:]


def enveloped(envelope, noise=lambda draw, k: draw(len(k))):
    return lambda draw, k: envelope(k) * noise(draw, k)


def pink(draw, k):
    white = draw(4 * len(k))
    frequencies = np.maximum(np.abs(np.fft.fftfreq(4 * len(k))), 0.25 / len(k))
    noise = np.fft.ifft(np.fft.fft(white) / frequencies**0.5)[:, : len(k)]
    return noise.real if np.isrealobj(white) else noise


def unequal(noise):
    return lambda draw, k: noise(draw, k) * np.exp(1.5 * draw(1).real)


def counts(mean):
    def noise(draw, k):
        return 1.0 * np.random.default_rng(int(abs(1e9 * draw(1)[0, 0]))).poisson(
            mean(k), draw(len(k)).shape
        )

    return noise


RED = filtered([1], [1, -0.8])
NOISES = {
    "white": filtered([1], [1]),
    "red": RED,
    "very red": filtered([1], [1, -0.98]),
    "blue": filtered([1], [1, 0.9]),
    "humped": filtered([1], [1, -1, 0.8]),
    "resonant": filtered([1], [1, -1, 0.95]),
    "1/f": pink,
    "a random walk": lambda draw, k: draw(len(k)).cumsum(axis=1),
    "low-pass": filtered(*butter(8, 0.2)),
    "band-pass": filtered(*butter(4, [0.2, 0.4], "band")),
    "a narrow band": filtered(*butter(4, [0.25, 0.3], "band")),
    "filtered both ways": lambda draw, k: filtfilt(
        *butter(4, [0.017, 0.17], "band"), draw(len(k)), padlen=12
    ),
    "fading": enveloped(lambda k: np.exp(-5 * k / len(k))),
    "swelling": enveloped(lambda k: np.exp(5 * k / len(k))),
    "falling steeply": enveloped(lambda k: np.exp(-1.2 * k)),
    "falling to a floor": enveloped(lambda k: np.exp(-0.3 * k) + 1e-3),
    "in proportion to a ring": enveloped(lambda k: np.exp(-3 * k / len(k)) * np.cos(k / 2)),
    "red and fading": enveloped(lambda k: np.exp(-6 * k / len(k)) + 0.05, RED),
    "red and falling steeply": enveloped(lambda k: np.exp(-0.5 * k), RED),
    "red and padded": enveloped(lambda k: k < 0.8 * len(k), RED),
    "unequal": unequal(filtered([1], [1])),
    "unequal and red": unequal(RED),
    "counts": counts(lambda k: 1000 * np.exp(-12 * k / len(k)) + 0.02),
    "sparse counts": counts(lambda k: 2 * np.exp(-8 * k / len(k))),
}


def false_alarms(name, shapes, rng):
    """Return whether repeats of each shape, real and then complex, are said to differ."""
    alarms = []
    for count, n in shapes:
        for real in (True, False):
            k = np.arange(n)
            noise = NOISES[name](lambda size: white_noise((count, size), rng, real=real), k)  # noqa: B023
            alarms.append(records_differ(np.abs(noise).max() * 0.9**k + noise))
    return alarms


@pytest.mark.parametrize("name", NOISES)
def test_true_repeats_do_not_differ(name):
    assert not any(false_alarms(name, [(2, 74), (10, 40)], np.random.default_rng(0)))


@pytest.mark.trials
def test_under_one_in_a_hundred_true_repeats_is_said_to_differ():
    rng = np.random.default_rng(1)
    shapes = 2 * [(count, n) for count in (2, 3, 12) for n in (16, 32, 74, 300)]
    rates = [np.mean(false_alarms(name, shapes, rng)) for name in NOISES]
    assert np.mean(rates) < 0.005 and max(rates) < 0.07


@pytest.mark.parametrize(("count", "sigma"), [(2, 0), (2, 0.5), (4, 2), (10, 3), (100, 3)])
def test_the_papers_signal_with_random_phases_differs(count, sigma):
    rng = np.random.default_rng(0)
    columns = SIGNAL.poles ** np.arange(SIGNAL.n)[:, None]
    for _ in range(4):
        amplitudes = SIGNAL.amplitudes * np.exp(2j * np.pi * rng.random((count, 5)))
        assert records_differ(amplitudes @ columns.T + sigma * white_noise((count, SIGNAL.n), rng))


@pytest.mark.parametrize("n", [48, 5000])
@pytest.mark.parametrize("sizes", [[1, -1], [1, 2, 3]])
@pytest.mark.parametrize(("e_folds", "angle"), [(3, 0), (2, 0.7), (5, 0.7), (20, 2)])
def test_one_real_line_of_several_sizes_differs(n, sizes, e_folds, angle):
    k = np.arange(n)
    line = np.exp(-e_folds * k / n) * np.cos(angle * k)
    noise = 0.01 * white_noise((len(sizes), n), 0, real=True)
    assert records_differ(np.outer(sizes, line) + noise)
    assert not records_differ(line + noise)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_a_lead_in_padding_and_the_unit_do_not_hide_a_difference(unit):
    line = np.pad(np.exp((0.7j - 0.05) * np.arange(100)), (150, 0))
    records = np.outer([1, 1j, -1], line) + 0.02 * white_noise((3, 250), 0)
    assert records_differ(unit * np.pad(records, [(0, 0), (0, 300)]))


@pytest.mark.parametrize(
    "records",
    [np.ones((1, 50)), np.zeros((3, 50)), np.tile(SIGNAL.samples, (3, 1)), np.eye(3), np.eye(40)],
)
def test_one_record_copies_and_stray_samples_do_not_differ(records):
    assert records_differ(records) is False
