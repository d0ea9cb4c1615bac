"""What a fit assumed about the noise, in words and as curves."""

import numpy as np

from ceapnb.beyond.fitting.report.solution import Solution
from ceapnb.common.arrays import Real

_CURVE_POINTS = 513


def noise_kind(solution: Solution) -> str:
    """Return the name that `Fit.noise` gives."""
    if solution.found.is_poisson:
        return "poisson"
    noise = solution.found.problem.noise
    kinds = []
    if noise.lags:
        kinds.append("coloured")
    if noise.scale is not None:
        kinds.append("varying")
    return " and ".join(kinds) or "white"


def noise_note(solution: Solution) -> str:
    """Return the sentence that goes under the table."""
    found = solution.found
    problem = found.problem
    noise = problem.noise
    if found.is_poisson:
        spare = f"about {len(solution.mean) - found.model.modes.unknowns} degrees of freedom"
        return f"Noise: Poisson counts, with deviance {found.deviance:.0f} on {spare}."
    if noise.scale is not None and not noise.knots:
        return "Noise: independent, with the sigma given for each sample."

    where = "" if problem.band is None else " within the band"
    if noise.white:
        return f"Noise: taken to be white{where}."

    traits = []
    if noise.lags:
        power = noise.spectrum(np.linspace(-np.pi, np.pi, 2 * _CURVE_POINTS - 1))
        span = 10 * np.log10(power.max() / power.min())
        traits.append(
            f"coloured (autoregressive of order {noise.lags}, its spectrum spanning {span:.0f} dB)"
        )
    if noise.scale is not None:
        factor = noise.scale.max() / noise.scale.min()
        traits.append(f"varying along the record by a factor of {factor:.3g}")
    source = "differences between the replicates" if problem.replicates > 1 else "residual"
    return f"Noise{where}: {' and '.join(traits)}, as learnt from the {source}."


def separate_note(solution: Solution, found_to_differ: bool) -> str:
    """Return the sentence that says that the records were not averaged, and why."""
    sigmas = solution.sigmas
    note = f"Each of the {len(sigmas)} records has separate amplitudes"
    note += ", since they differ by more than noise." if found_to_differ else "."
    if sigmas.max() > sigmas.min():
        note += f" Their noise runs from {sigmas.min():.3g} to {sigmas.max():.3g}."
    return note


def noise_curves(solution: Solution, unit: float) -> tuple[Real, Real]:
    """Return a record's noise at each sample, and the size of its Fourier transform.

    The second has two rows: frequencies in cycles per sample, and the size at each.
    `unit` is what the record was divided by.
    """
    problem = solution.found.problem
    n = len(solution.mean)
    levels = unit * np.sqrt(solution.found.variance) * problem.noise.levels(len(problem.y))
    # White noise that has this level within a band is larger over the whole spectrum.
    overall = np.hypot.reduce(levels) / len(levels) ** 0.5 * problem.frame.stride**0.5
    if problem.band is not None:
        levels = np.broadcast_to(overall, n)

    angles = np.linspace(-np.pi, np.pi, _CURVE_POINTS)
    power = problem.noise.spectrum(angles) if problem.noise.lags else np.ones(_CURVE_POINTS)
    frequencies = problem.frame.restore(1j * angles).imag / (2 * np.pi)
    return levels, np.array([frequencies, overall * np.sqrt(n * power)])
