"""The paper's estimate under each way of reading Sections 5 and 6."""

from dataclasses import replace
from typing import Any

import numpy as np

from ceapnb.common.arrays import Real
from ceapnb.density.estimator import Estimate, Estimator


def printed_beta(n: Any, sigma: Any) -> Any:
    """Return Section 6's β, for numbers or for symbols."""
    return 5 * n * sigma**2


def readings(steps: Estimator) -> dict[str, Estimate]:
    """Return the estimate as shipped, then with one printed choice restored, then with all.

    "All" keeps our solver and our E[G], since the printed ones give no number.
    """
    count, n = steps.data.shape
    printed = replace(steps, beta=printed_beta(n, steps.sigma))
    vars(printed).update(spectra=steps.spectra, kernels=steps.kernels)  # β changes neither.

    def weigh(source: Estimator, sums: Real, times: Real, equally: bool = False) -> Estimate:
        sizes = np.bincount(source.labels)
        weights = sizes.mean() / sizes if equally else np.ones(len(sizes))
        return Estimate(np.tensordot(weights, sums, 1) / steps.spectra.size, times * steps.sigma**2)

    def over_p(estimate: Estimate) -> Estimate:
        ratio = estimate.values / steps.kernels.p
        return replace(estimate, values=ratio * steps.mass / steps.grid.integral(ratio))

    parts = steps.cluster_sums(1.0, adapt=True)
    all_parts = printed.cluster_sums(None, adapt=True, shared_start=True, count=count)
    shipped = weigh(steps, *parts)
    everything = weigh(printed, *all_parts, equally=True)
    return {
        "as shipped": shipped,
        "pilot time from the variance": steps.diffusion(None),
        "start from the cluster": steps.diffusion(shared_start=True),
        "β = 5nσ²": printed.diffusion(),
        "equal weight for each cluster": weigh(steps, *parts, equally=True),
        "h/p drawn": over_p(shipped),
        "all as printed": everything,
        "all as printed, h/p drawn": over_p(everything),
    }
