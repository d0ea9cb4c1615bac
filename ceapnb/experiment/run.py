"""`run_experiment`: check the arguments, run the draws, and gather the scores."""

from collections.abc import Mapping, Sequence
from concurrent.futures import BrokenExecutor
from pickle import PicklingError
from typing import Any

import numpy as np
from joblib.externals.loky.process_executor import TerminatedWorkerError

from ceapnb.common import checks
from ceapnb.common.arrays import Index
from ceapnb.common.version import VERSION
from ceapnb.experiment import notes
from ceapnb.experiment.arguments import MOST_DRAWS, checked_methods, checked_null, checked_setup
from ceapnb.experiment.draws import draw_seeds, run_draws
from ceapnb.experiment.methods import Draw, Method, run_draw
from ceapnb.experiment.nulls import NULLS
from ceapnb.experiment.result import Experiment
from ceapnb.experiment.scores import Score
from ceapnb.model import Signal


def run_experiment(
    signal: Signal,
    sigma: float = 1.0,
    replicates: int = 10,
    region: Sequence[float] | None = None,
    draws: int = 30,
    seed: int = 0,
    methods: Sequence[Method] | Mapping[str, Method] | None = None,
    *,
    null: str = "imitation",
    phases: str = "same",
    progress: bool = True,
    workers: int = -1,
) -> Experiment:
    """Run the paper's experiment on a signal, and count how often each method shows its pair.

    The pair is the closest two poles in the region. In each draw, complex white noise is added
    to the signal, and every method looks at the same records. The same noise is then added to a
    null control, in which the pair is replaced by one pole. A pair that a method shows there is a
    false one.

    A method of your own is a function `method(records, sigma)`. It gets its own copy of the
    records, of shape (replicates, n), and returns poles as complex numbers, the most important
    first. As with a density's peaks, only the first few in the region count: as many as the region
    has true poles. Two that lie within a tenth of the pair's spacing count as one. If it raises an
    error, or returns anything but finite numbers, it shows no pair in that draw, and the result's
    `notes` say how often and why.

    Args:
        signal: the clean signal, from `Signal.of`.
        sigma: the noise of one record, `sqrt(E|ε|²)`.
        replicates: the number of records in one draw.
        region: `(x_min, x_max, y_min, y_max)`, which is cut into 64 × 64 cells. By default it is
            a square round the signal's closest pair. Noise drives the eigenvalues of a weak pair to
            the unit circle, so for such a pair the square is widened to reach it.
        draws: how many times to repeat the experiment, up to 100,000. One gives the pictures.
        seed: seeds the noise. With the same phases, the first draw is
            `signal.replicates(sigma, replicates, seed)`.
        methods: a list of functions and names, or a dict that gives each a name to be reported
            under. The names are the methods of `estimate_density`, `"fit"`, `"periodogram"` and
            `"esprit"`. By default they are the paper's four panels, `"closed-form"`, `"fit"` and
            `"periodogram"`. The densities are told `sigma`, ESPRIT is told the signal's number of
            poles, and `fit` is told nothing. A function in a list is reported by its `__name__`,
            with a number after it if that name is taken.
        null: `"imitation"` for the one pole that fits the pair's clean samples best, or
            `"merged"` for one with their summed amplitude, at their mean weighted by amplitude.
        phases: `"same"`, as in the paper, or `"random"` to turn each amplitude by an angle of its
            own in each record, in the null control too. Averaging then loses the signal. So the
            densities use separate amplitudes, the periodogram is the mean of the records' own,
            and ESPRIT stacks the records in place of averaging them.
        progress: show a progress bar on standard error.
        workers: the number of processes, or -1 for one on each core. It changes no result,
            unless a function of yours keeps a state or draws unseeded random numbers. A function
            that cannot be sent to another process is run in this one.

    Raises:
        ValueError: for a region with no pole, too few samples, repeated poles, an unknown
            method, more than 2²⁶ samples in a draw or 10¹⁰ in all, a `sigma` or an amplitude beyond
            1e±100, or another argument out of range. Nothing has been simulated by then.

    Example:
        >>> signal = Signal.of([0.95j, 0.95j * np.exp(0.3j)], [1, 1], n=40)
        >>> result = run_experiment(signal, 0.1, draws=3, methods=["fit"], workers=1)
        >>> result.scores["fit"].strict
        1.0
    """
    named = checked_methods(methods)
    seed = checks.whole("seed", seed, 0)
    draws = checks.whole("draws", draws, 1, MOST_DRAWS)
    null = checks.one_of("null", null, NULLS)
    progress = checks.flag("progress", progress)
    if workers != -1:
        checks.whole("workers, if it is not -1,", workers, 1)
    setup = checked_setup(signal, sigma, replicates, region, phases, named, draws)

    if setup.pair.size:
        control = checked_null(setup, null)
        seeds = draw_seeds(seed, draws)
        tasks = [(setup, each, named, i == 0) for i, each in enumerate(seeds)]
        tasks += [(control, each, named, False) for each in seeds]
        # For one draw, starting other processes would take longer than the work.
        outcomes = _run(tasks, 1 if draws == 1 else min(workers, len(tasks)), progress)
        real, false = outcomes[:draws], outcomes[draws:]
        remarks = notes.conditions(control, null, named) + notes.handicaps(setup, named)
    else:
        control = setup
        real, false = _run([(setup, seed, named)], workers=1, progress=False), []
        remarks = ["The region holds only one pole, so there is no pair to score."]

    scored_methods = named if false else {}
    return Experiment(
        signal=signal,
        sigma=setup.sigma,
        replicates=setup.replicates,
        region=setup.region,
        draws=len(real),
        pair=setup.pair,
        null=control.stand_in,
        scores={name: score_of(real, false, name) for name in scored_methods},
        pictures={name: seen.picture for name, seen in real[0].items() if seen.picture is not None},
        notes=(*notes.failures(real, false), *remarks),
        version=VERSION,
        seed=seed,
        phases=setup.phases,
        outcomes={name: _shown(real, false, name) for name in scored_methods},
    )


def _run(tasks: Sequence[tuple[Any, ...]], workers: int, progress: bool) -> list[Draw]:
    try:
        return run_draws(run_draw, tasks, workers=workers, progress=progress)
    except TerminatedWorkerError:
        raise  # Whatever killed a worker would kill this process too.
    except (PicklingError, BrokenExecutor):
        # A caller's function holds something like a lock, or the workers cannot import its module.
        return run_draws(run_draw, tasks, workers=1, progress=progress)


def _shown(real: Sequence[Draw], null: Sequence[Draw], method: str) -> Index:
    """Return a row for each draw: loose, strict, and the same two under the null control."""
    pairs = [(one[method], other[method]) for one, other in zip(real, null, strict=True)]
    return np.array([(seen.loose, seen.strict, false.loose, false.strict) for seen, false in pairs])


def score_of(real: Sequence[Draw], null: Sequence[Draw], method: str) -> Score:
    """Return the shares of the draws in which one method showed the pair."""
    return Score(
        loose=float(np.mean([draw[method].loose for draw in real])),
        strict=float(np.mean([draw[method].strict for draw in real])),
        null_loose=float(np.mean([draw[method].loose for draw in null])),
        null_strict=float(np.mean([draw[method].strict for draw in null])),
        draws=len(real),
    )
