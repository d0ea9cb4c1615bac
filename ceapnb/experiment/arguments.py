"""Check the arguments of `run_experiment`, and its limits, before anything is simulated."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ceapnb.common import checks
from ceapnb.density.api import MOST_DENSITY_SAMPLES
from ceapnb.density.grid import written
from ceapnb.experiment.methods import DEFAULT_METHODS, EXPERIMENT_METHODS, Method, has_density
from ceapnb.experiment.setups import PHASES, Setup, default_region
from ceapnb.model import Signal

MOST_DRAWS = 100_000
"""Every draw's outcome is kept. With this many, a score is already known to 0.3%."""

MOST_IN_A_DRAW = 2**26
"""The most numbers in one draw's records, or in ESPRIT's matrix of them: a gigabyte."""

MOST_IN_ALL = 10**10
"""The most samples in all the draws together. Even the periodogram takes hours over more."""

SANE_SIZE = 1e100
"""The methods square the samples and σ. Beyond this, or its inverse, they would overflow."""

MOST_SIGNAL_TO_NOISE = 1e50
"""The diffusion takes the fourth power of the samples in units of σ."""


def checked_methods(methods: Any) -> dict[str, Method]:
    """Return the methods by the names under which they are reported."""
    if methods is None:
        methods = DEFAULT_METHODS
    if isinstance(methods, Mapping):
        named = dict(methods)
    elif isinstance(methods, str) or callable(methods) or not np.iterable(methods):
        named = _named([methods])
    else:
        named = _named(list(methods))

    if not named:
        raise ValueError(f"methods is empty; name some of {', '.join(EXPERIMENT_METHODS)}")
    for name, method in named.items():
        if not isinstance(name, str):
            raise ValueError(f"each key of methods must be a name to report, not {name!r}")
        if not callable(method):
            checks.one_of("each method that is not a function", method, EXPERIMENT_METHODS)
    return named


def _named(methods: Sequence[Any]) -> dict[str, Method]:
    """Name each method of a list once. A function whose name is taken gets a number after it."""
    built_in = {method for method in methods if isinstance(method, str)}
    named: dict[str, Method] = {}
    for method in methods:
        if isinstance(method, str):
            named[method] = method
        elif not any(method is earlier for earlier in named.values()):
            name = plain = _name_of(method)
            number = 1
            while name in named or name in built_in:
                number += 1
                name = f"{plain} ({number})"
            named[name] = method
    return named


def _name_of(function: object) -> str:
    if isinstance(function, partial) and not hasattr(function, "__name__"):
        return _name_of(function.func)
    return str(getattr(function, "__name__", type(function).__name__))


def checked_setup(
    signal: Signal,
    sigma: float,
    replicates: int,
    region: Sequence[float] | None,
    phases: str,
    methods: Mapping[str, Method],
    draws: int,
) -> Setup:
    """Return what is to be simulated."""
    _check_signal(signal)
    replicates = checks.whole("replicates", replicates, 1)
    phases = checks.one_of("phases", phases, PHASES)
    _check_counts(signal.n, replicates, draws, phases, methods)
    sigma = _checked_sigma(sigma)
    _check_sizes(signal, sigma)

    if region is None:
        # Twelve digits keep the edges where they are, and print 0.075 as 0.075.
        region = [float(f"{edge:.12g}") for edge in default_region(signal, sigma)]
    setup = Setup(signal, sigma, replicates, checks.rectangle(region), phases=phases)
    if not setup.poles.size:
        places = ", ".join(f"{pole:.3g}" for pole in signal.poles)
        raise ValueError(
            f"the region {written(setup.region)} holds no pole of the signal, whose poles are "
            f"{places}; give it as (x_min, x_max, y_min, y_max), or leave it out"
        )
    return setup


def checked_null(setup: Setup, kind: str) -> Setup:
    """Return the null control. A merged pole is far away, or nowhere, if the amplitudes cancel."""
    if kind == "imitation":
        return setup.null()
    try:
        with np.errstate(divide="ignore", invalid="ignore"):
            null = setup.null(kind)
        _check_sizes(null.source, setup.sigma)
    except ValueError:
        raise ValueError(
            f"null={kind!r} does not exist for this pair, as its amplitudes cancel or nearly so; "
            "use null='imitation'"
        ) from None
    return null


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


def _check_counts(
    n: int, replicates: int, draws: int, phases: str, methods: Mapping[str, Method]
) -> None:
    has_esprit = "esprit" in methods.values()
    if has_density(methods) or has_esprit:
        most, purpose = MOST_DENSITY_SAMPLES, "a density or ESPRIT"
    else:
        most, purpose = checks.MOST_FIT_SAMPLES, "an experiment"
    if n > most:
        raise ValueError(f"n is {n:,}, over the limit of {most:,} samples for {purpose}")

    most_replicates = MOST_IN_A_DRAW // n
    purpose = f"records of {n:,} samples"
    if has_esprit and phases == "random":
        most_replicates = min(most_replicates, MOST_IN_A_DRAW // (n // 2) ** 2)
        purpose = f"stacked ESPRIT on {purpose}"
    if replicates > most_replicates:
        raise ValueError(
            f"replicates is {replicates:,}, over the limit of {most_replicates:,} for {purpose}"
        )
    if draws * replicates * n > MOST_IN_ALL:
        raise ValueError(
            f"draws × replicates × n is {draws * replicates * n:,}, over the limit of "
            f"{MOST_IN_ALL:,} samples in one experiment; use fewer draws or replicates"
        )


def _checked_sigma(sigma: Any) -> float:
    is_huge = isinstance(sigma, int) and sigma > SANE_SIZE  # It may be too large for a float.
    if is_huge or not 1 / SANE_SIZE <= checks.positive("sigma", sigma) <= SANE_SIZE:
        raise ValueError(_out_of_range("sigma"))
    return float(sigma)


def _check_sizes(signal: Signal, sigma: float) -> None:
    with np.errstate(over="ignore", invalid="ignore"):
        sizes = np.abs(signal.amplitudes)
        largest = np.abs(signal.samples).max()
    if sizes.min() < 1 / SANE_SIZE or sizes.max() > SANE_SIZE:
        raise ValueError(_out_of_range("the size of each amplitude"))
    if not largest <= len(sizes) * SANE_SIZE:  # It may be NaN.
        raise ValueError(
            f"the signal overflows within its {signal.n} samples; a pole outside the unit circle "
            "grows, so for a decay rate and a frequency use exp(-decay + 2j * pi * frequency)"
        )
    if largest > MOST_SIGNAL_TO_NOISE * sigma:
        raise ValueError(
            f"sigma is {sigma:g} and the signal reaches {largest:.3g}, so rounding would lose all "
            f"the noise; their ratio must be under {MOST_SIGNAL_TO_NOISE:g}"
        )


def _out_of_range(subject: str) -> str:
    return (
        f"{subject} must lie between {1 / SANE_SIZE:g} and {SANE_SIZE:g}; only the ratio of "
        "sigma to the amplitudes matters, so scale them together"
    )
