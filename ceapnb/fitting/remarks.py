"""What a fit assumed about the noise, in words and as curves."""

import numpy as np

from ceapnb.arrays import Real
from ceapnb.fitting.solution import Solution, frame_of


def noise_kind(solution: Solution) -> str:
    noise = solution.found.problem.noise
    if solution.found.deviance is not None:
        return "poisson"
    kinds = ["coloured"] * bool(noise.lags) + ["varying"] * (noise.scale is not None)
    return " and ".join(kinds) or "white"


def noise_note(solution: Solution) -> str:
    found, noise, problem = solution.found, solution.found.problem.noise, solution.found.problem
    if found.deviance is not None:
        spare = f"about {len(solution.mean) - found.model.modes.unknowns} degrees of freedom"
        return f"Noise: Poisson counts, with deviance {found.deviance:.0f} on {spare}."
    if noise.scale is not None and not noise.knots:
        return "Noise: independent, with the sigma given for each sample."
    traits = []
    if noise.lags:
        power = noise.spectrum(np.linspace(-np.pi, np.pi, 1025))
        span = 10 * np.log10(power.max() / power.min())
        traits.append(
            f"coloured (autoregressive of order {noise.lags}, its spectrum spanning {span:.0f} dB)"
        )
    if noise.scale is not None:
        traits.append(
            f"varying along the record by a factor of {noise.scale.max() / noise.scale.min():.3g}"
        )
    where = " within the band" * (problem.band is not None)
    if not traits:
        return f"Noise: taken to be white{where}."
    source = "differences between the replicates" if problem.count > 1 else "residual"
    return f"Noise{where}: {' and '.join(traits)}, as learnt from the {source}."


def noise_curves(solution: Solution) -> tuple[Real, Real]:
    """Return the mean record's noise at each sample, and the size of its Fourier transform.

    The second has two rows: frequencies in cycles per sample, and the size at each.
    """
    found, n = solution.found, len(solution.mean)
    noise, frame = found.problem.noise, frame_of(found)
    levels = solution.unit * np.sqrt(found.variance) * noise.levels(len(found.problem.y))
    level, angles = np.hypot.reduce(levels) / len(levels) ** 0.5, np.linspace(-np.pi, np.pi, 513)
    shape = np.sqrt(n * noise.spectrum(angles)) if noise.lags else np.full(513, n**0.5)
    level, angles = level * frame.stride**0.5, frame.restore(1j * angles).imag
    spectrum = np.array([angles / (2 * np.pi), level * shape])
    return np.broadcast_to(level, n) if found.problem.band else levels, spectrum
