"""`run_experiment`: check the arguments, run the draws, and gather the scores."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ceapnb.common import checks
from ceapnb.common.version import VERSION
from ceapnb.density.api import MOST_DENSITY_SAMPLES
from ceapnb.experiment.draws import draw_seeds, run_draws
from ceapnb.experiment.methods import DEFAULT_METHODS, EXPERIMENT_METHODS, Outcome, run_draw
from ceapnb.experiment.result import Experiment
from ceapnb.experiment.scores import Score
from ceapnb.experiment.setups import Setup, default_region
from ceapnb.model import Signal

Draw = dict[str, Outcome]

_FEWEST_CELLS = 2
"""Two peaks need a cell between them, so a density cannot show a pair that is closer."""


def run_experiment(
    signal: Signal,
    sigma: float = 1.0,
    replicates: int = 10,
    region: Sequence[float] | None = None,
    draws: int = 30,
    seed: int = 0,
    methods: Sequence[str] | None = None,
    *,
    progress: bool = True,
    workers: int = -1,
) -> Experiment:
    """Run the paper's experiment on a signal, and count how often each method shows its pair.

    The pair is the closest two poles in the region. In each draw, complex white noise is added
    to the signal, and every method looks at the same records. The same noise is then added to a
    null control, in which the pair is replaced by the one pole that imitates it best. A pair
    that a method shows there is a false one.

    Args:
        signal: the clean signal, from `Signal.of`.
        sigma: the noise of one record, `sqrt(E|ε|²)`.
        replicates: the number of records in one draw.
        region: `(x_min, x_max, y_min, y_max)`, which is cut into 64 × 64 cells. By default it is
            a square round the signal's closest pair.
        draws: how many times to repeat the experiment. One is enough for the pictures.
        seed: seeds the noise. The first draw is `signal.replicates(sigma, replicates, seed)`.
        methods: any of the methods of `estimate_density`, and also `"fit"` and `"periodogram"`.
            By default they are the paper's four panels, `"closed-form"` and those two. The
            densities are told `sigma`, and `fit` is told nothing.
        progress: show a progress bar on standard error.
        workers: the number of processes, or -1 for one on each core. It changes no result.

    Raises:
        ValueError: for a region with no pole, too few samples, repeated poles, an unknown
            method, or another argument out of range. The message names the cause.

    Example:
        >>> signal = Signal.of([0.95j, 0.95j * np.exp(0.3j)], [1, 1], n=40)
        >>> result = run_experiment(signal, 0.1, draws=3, methods=["fit"], workers=1)
        >>> result.scores["fit"].strict
        1.0
    """
    methods = _checked_methods(methods)
    setup = _checked_setup(signal, sigma, replicates, region, methods)
    seeds = draw_seeds(checks.whole("seed", seed, 0), checks.whole("draws", draws, 1))
    progress = checks.flag("progress", progress)
    if workers != -1:
        checks.whole("workers, if it is not -1,", workers, 1)

    if not setup.pair.size:
        (first,) = run_draws(run_draw, [(setup, seeds[0], methods)], workers=1, progress=False)
        return gathered(setup, [first], [])

    null = setup.null()
    tasks = [(setup, each, methods, each == seeds[0]) for each in seeds]
    tasks += [(null, each, methods, False) for each in seeds]
    if draws == 1:
        workers = 1  # Starting other processes would take longer than the work.
    outcomes = run_draws(run_draw, tasks, workers=workers, progress=progress)
    return gathered(null, outcomes[:draws], outcomes[draws:])


def gathered(setup: Setup, real: Sequence[Draw], null: Sequence[Draw]) -> Experiment:
    """Make the result from the draws with the pair, and those of the null control `setup`."""
    first = real[0]
    pictures = {name: seen.picture for name, seen in first.items() if seen.picture is not None}
    notes = _failures([*real, *null])
    if null:
        scores = {method: score_of(real, null, method) for method in first}
        notes += _handicaps(setup, list(first))
    else:
        scores = {}
        notes.insert(0, "The region holds only one pole, so there is no pair to score.")
    return Experiment(
        signal=setup.signal,
        sigma=setup.sigma,
        replicates=setup.replicates,
        region=setup.region,
        draws=len(real),
        pair=setup.pair,
        null=setup.stand_in,
        scores=scores,
        pictures=pictures,
        notes=tuple(notes),
        version=VERSION,
    )


def score_of(real: Sequence[Draw], null: Sequence[Draw], method: str) -> Score:
    """Return the shares of the draws in which one method showed the pair."""
    return Score(
        loose=float(np.mean([draw[method].loose for draw in real])),
        strict=float(np.mean([draw[method].strict for draw in real])),
        null_loose=float(np.mean([draw[method].loose for draw in null])),
        null_strict=float(np.mean([draw[method].strict for draw in null])),
        draws=len(real),
    )


def _failures(draws: Sequence[Draw]) -> list[str]:
    """Say which methods gave no picture, how often, and the commonest reason."""
    notes = []
    for method in draws[0]:
        reasons = Counter(draw[method].failure for draw in draws if draw[method].failure)
        if reasons:
            ((commonest, _),) = reasons.most_common(1)
            notes.append(
                f"{method} gave no picture for {reasons.total()} of the {len(draws)} sets of "
                f"records, and those count as showing no pair. It said: {commonest}."
            )
    return notes


def _handicaps(setup: Setup, methods: Sequence[str]) -> list[str]:
    """Name the low scores that follow from the set-up, and would be low without any noise."""
    notes = []
    if "periodogram" in methods:
        note = "The periodogram's peaks lie on the unit circle, so it gives no decay rates."
        off_circle = np.abs(np.abs(setup.pair) - 1).max() / setup.spacing
        if off_circle >= 1 / 2:
            missed = "either standard" if off_circle >= 1 else "the strict standard"
            note += f" This pair lies too far from the circle for it to meet {missed}."
        notes.append(note)

    cell = max(setup.grid.dx, setup.grid.dy)
    if _has_density(methods) and setup.spacing < _FEWEST_CELLS * cell:
        notes.append(
            f"The pair's poles are only {setup.spacing / cell:.2g} cells apart, which is too "
            "close for a density to show both. Give a smaller region."
        )
    return notes


def _has_density(methods: Sequence[str]) -> bool:
    return bool(set(methods) - {"fit", "periodogram"})


def _checked_methods(methods: Sequence[str] | None) -> tuple[str, ...]:
    if methods is None:
        return DEFAULT_METHODS
    if isinstance(methods, str) or not np.iterable(methods):
        methods = [methods]
    names = [checks.one_of("each method", method, EXPERIMENT_METHODS) for method in methods]
    if not names:
        raise ValueError(f"methods is empty; name some of {', '.join(EXPERIMENT_METHODS)}")
    return tuple(dict.fromkeys(names))


def _checked_setup(
    signal: Signal,
    sigma: float,
    replicates: int,
    region: Sequence[float] | None,
    methods: Sequence[str],
) -> Setup:
    _check_signal(signal)
    if _has_density(methods):
        most, purpose = MOST_DENSITY_SAMPLES, "a density"
    else:
        most = checks.MOST_FIT_SAMPLES
        purpose = "a fit or a periodogram"
    if signal.n > most:
        raise ValueError(f"n is {signal.n:,}, over the limit of {most:,} samples for {purpose}")
    with np.errstate(over="ignore", invalid="ignore"):
        energy = np.sum(np.abs(signal.samples) ** 2)
    if not np.isfinite(energy):
        raise ValueError(
            f"the signal overflows within its {signal.n} samples; a pole outside the unit circle "
            "grows, so for a decay rate and a frequency use exp(-decay + 2j * pi * frequency)"
        )

    setup = Setup(
        signal,
        checks.positive("sigma", sigma),
        checks.whole("replicates", replicates, 1),
        checks.rectangle(default_region(signal) if region is None else region),
    )
    if not setup.poles.size:
        places = ", ".join(f"{pole:.3g}" for pole in signal.poles)
        raise ValueError(
            f"the region {setup.region} holds no pole of the signal, whose poles are {places}; "
            "give it as (x_min, x_max, y_min, y_max), or leave it out"
        )
    return setup


def _check_signal(signal: Signal) -> None:
    if not isinstance(signal, Signal):
        raise ValueError(
            f"signal must come from Signal.of(poles, amplitudes, n), not be a "
            f"{type(signal).__name__}; for measured records, use fit or estimate_density"
        )
    order = len(signal.poles)
    if not order:
        raise ValueError("the signal has no pole, so there is nothing to look for")
    if len(np.unique(signal.poles)) < order:
        raise ValueError("two of the poles are the same; give one pole with the summed amplitude")
    if not signal.amplitudes.all():
        raise ValueError("an amplitude is zero, so its pole is not in the signal; leave it out")
    if signal.n < 2 * order:
        raise ValueError(
            f"too few samples: it takes n = {2 * order} to determine {order} "
            f"{'pole' if order == 1 else 'poles'} with amplitudes, and n is {signal.n}"
        )
