"""The five estimates of the condensed density, on data that has been checked."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from tqdm import tqdm

from ceapnb.arrays import Complex, Index, Real
from ceapnb.density.chebyshev import Chebyshev
from ceapnb.density.clusters import cluster
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.gaussian import gaussian_density
from ceapnb.density.grid import Grid, inside
from ceapnb.density.kernels import Kernels, coefficients
from ceapnb.density.pilot import pilot_density
from ceapnb.density.solver import Solver
from ceapnb.model import white_noise
from ceapnb.noise import noise_density
from ceapnb.pencil import eigenvalues

METHODS = ("empirical", "pilot", "gaussian", "diffusion", "resampled")
SOLVERS: dict[str, Callable[[Grid], Solver]] = {
    "finite-volume": FiniteVolume,
    "chebyshev": Chebyshev,
}

PSEUDO_REPLICATES = 20
PSEUDO_NOISE = 0.7
"""The pseudo-replicates' added noise, as a share of the noise already in the mean."""

MOST_COEFFICIENTS = 2**27
"""Most kernels × cells: a gigabyte of coefficients."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values [y, x] of a density, and the bandwidths that made them."""

    values: Real
    bandwidths: Real = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class Estimator:
    """The steps of Sections 5 and 6 for one data set, shape (R, n), and one grid.

    Each step is computed when first needed, and kept. Every estimate has the same mass:
    the share of its eigenvalues that lie in the region.
    """

    data: Complex
    sigma: float
    grid: Grid
    seed: int = 0
    beta: float | None = None
    solver: Callable[[Grid], Solver] = FiniteVolume
    noise_model: Callable[[Complex, int], Real] = noise_density
    progress: bool = False

    @cached_property
    def spectra(self) -> Complex:
        """The eigenvalues of every replicate, shape (R, P)."""
        return self._spectra(self.data)

    @cached_property
    def points(self) -> Complex:
        """The eigenvalues in the region, pooled."""
        return self.spectra[self._chosen(self.spectra)]

    @property
    def mass(self) -> float:
        return self.points.size / self.spectra.size

    @cached_property
    def labels(self) -> Index:
        """The cluster of each point. There are as many clusters as the pilot has maxima."""
        return cluster(self.points, len(self.grid.peaks(self._pilot)), self.seed)

    @cached_property
    def kernels(self) -> Kernels:
        """The kernel of each point, with time in units of σ²."""
        return self._kernels(self.spectra, self.sigma)

    def estimate(self, method: str) -> Estimate:
        """Return the estimate that one of `METHODS` names."""
        return getattr(self, method)()

    def empirical(self) -> Estimate:
        self._chosen(self.spectra)
        return Estimate(self.grid.histogram(self.spectra))

    def pilot(self) -> Estimate:
        return Estimate(self.mass * self._pilot)

    def gaussian(self) -> Estimate:
        values, widths = gaussian_density(self.points, self.grid)
        return Estimate(self.mass * values, widths)

    def diffusion(
        self, time: float | None = 1.0, *, adapt: bool = True, shared_start: bool = False
    ) -> Estimate:
        """Return the paper's estimate.

        Args:
            time: the pilot time in units of σ², or None for each cluster's variance.
            adapt: take the plug-in step. Without it, `time` is the bandwidth itself.
            shared_start: start every kernel from its whole cluster, as Section 5 reads.
        """
        kernels = self.kernels
        total, times = 0 * kernels.p, []
        for label in self._bar(range(self.labels.max() + 1), "cluster"):
            members = np.flatnonzero(self.labels == label)
            # A lone eigenvalue has no variance, so a cell's area is the least allowed.
            spread = max(float(self.points[members].var()), self.grid.cell_area)
            first = spread / self.sigma**2 if time is None else time
            part, last = kernels.smooth(members, first, adapt=adapt, shared_start=shared_start)
            total += part
            times.append(last)
        values = kernels.solver.on_grid(total) / self.spectra.size
        return Estimate(values, np.array(times) * self.sigma * self.sigma)

    def resampled(self) -> Estimate:
        """Return our estimate: the same kernels, on pseudo-replicates drawn round the mean."""
        noise = self.sigma / np.sqrt(len(self.data))
        shape = (PSEUDO_REPLICATES, self.data.shape[1])
        # The second entry keeps this stream apart from data drawn with the same seed.
        jitter = white_noise(shape, (self.seed, 1), real=np.isrealobj(self.data))
        spectra = self._spectra(self.data.mean(axis=0) + PSEUDO_NOISE * noise * jitter)
        kernels = self._kernels(spectra, noise)
        flows = kernels.flows(np.arange(len(kernels.centres)))
        total = 0 * kernels.p
        for _, flow in zip(self._bar(range(len(kernels.centres)), "kernel"), flows, strict=True):
            total += flow.at(1.0)
        return Estimate(kernels.solver.on_grid(total) / spectra.size, np.array([noise * noise]))

    @cached_property
    def _pilot(self) -> Real:
        return pilot_density(self.data, self.sigma, self.grid, self.beta)

    def _bar(self, items: range, unit: str) -> tqdm:
        return tqdm(items, f"{unit}s", unit=unit, leave=False, disable=not self.progress)

    def _spectra(self, records: Complex) -> Complex:
        return np.array([eigenvalues(records[r]) for r in self._bar(range(len(records)), "pencil")])

    def _chosen(self, spectra: Complex) -> Index:
        chosen = inside(spectra, self.grid.region)
        if not chosen.any():
            raise ValueError(
                f"the region {self.grid.region} is empty: no eigenvalue lies in it; "
                "choose a larger region, or one nearer the unit circle"
            )
        return chosen

    def _kernels(self, spectra: Complex, unit: float) -> Kernels:
        chosen = self._chosen(spectra)
        if chosen.sum() * self.grid.size**2 > MOST_COEFFICIENTS:
            raise ValueError(
                f"{chosen.sum()} eigenvalues on a grid of {self.grid.size} exceed the limit of "
                f"{MOST_COEFFICIENTS:,} kernels × cells; use a smaller region or grid"
            )
        solver = self.solver(self.grid)
        p = self.noise_model(solver.points, self.data.shape[1])
        mean = self.data.mean(axis=0) / unit
        a = coefficients(mean, spectra, chosen, solver.points, p, self.progress)
        return Kernels(solver, spectra[chosen], a, p)
