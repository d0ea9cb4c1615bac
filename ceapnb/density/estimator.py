"""The six estimates of the condensed density, on data that has been checked."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from tqdm import tqdm

from ceapnb.common import checks
from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.common.messages import Message, option
from ceapnb.density.chebyshev import Chebyshev
from ceapnb.density.closed_form import closed_form_kernel
from ceapnb.density.clusters import cluster
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.gaussian import gaussian_density
from ceapnb.density.grid import Grid, inside, written
from ceapnb.density.kernels import MOST_KEPT, Kernels, Solver, diffusivity, nu_maps
from ceapnb.density.pilot import pilot_density
from ceapnb.density.validation import FEWEST_EIGENVALUES, Ladder, climb
from ceapnb.model import scatter, white_noise
from ceapnb.noise import noise_density
from ceapnb.pencil import eigenvalues

METHODS = ("empirical", "pilot", "gaussian", "diffusion", "resampled")
"""Released notebooks pair these five with five markers, so this tuple must not grow."""
ALL_METHODS = (*METHODS, "closed-form")
DIFFUSED = ("diffusion", "resampled")
BANDWIDTHS = ("plug-in", "cross-validated")
AMPLITUDE_KINDS = ("shared", "separate")
SOLVERS: dict[str, Callable[[Grid], Solver]] = {
    "finite-volume": FiniteVolume,
    "chebyshev": Chebyshev,
}

PSEUDO_REPLICATES = 20
PSEUDO_NOISE = 0.7
"""The pseudo-replicates' added noise, as a share of the noise already in the mean. It must be
enough to scatter the spare eigenvalues, and it raises the whole noise by only about a fifth."""

SEPARATE_TIME = 2.0
"""The diffusion's own bandwidth with separate amplitudes, in units of σ². See `Estimator`."""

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

    The paper's records share their `amplitudes`, and it measures every ν against their mean.
    With `"separate"`, which is our extension, they need share only their poles. Each eigenvalue's
    ν is then measured against its own record, and `sigma` must not come from the records' scatter.

    The diffusion then stops at the time 2σ², and takes no plug-in step. A kernel knows only its own
    record, and is to foretell where another record's eigenvalue will fall. Running for the time t
    does what noise of variance t does, and two records' noises differ by a variance of 2σ². A
    shorter time leaves the eigenvalues of one pole standing apart, as if they were several poles.
    """

    data: Complex
    sigma: float
    grid: Grid
    seed: int = 0
    beta: float | None = None
    solver: Callable[[Grid], Solver] = FiniteVolume
    noise_model: Callable[[Complex, int], Real] = noise_density
    progress: bool = False
    amplitudes: str = "shared"
    _kept_nus: list[Real] = field(default_factory=list, init=False, repr=False)

    def __post_init__(self) -> None:
        checks.one_of("amplitudes", self.amplitudes, AMPLITUDE_KINDS)

    @cached_property
    def references(self) -> Complex:
        """What ν is measured against: one row with the mean record, or else all the records."""
        if self.amplitudes == "separate":
            return self.data
        return self.data.mean(axis=0, keepdims=True)

    @property
    def _averaged(self) -> int:
        """The number of records in each of the `references`, whose noise has variance σ²/that."""
        return len(self.data) // len(self.references)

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
        self._foresee(self.data)
        return self._kernels(self.references / self.sigma, self.spectra, keep_nus=True)

    def estimate(self, method: str, bandwidth: str | float = "plug-in") -> Estimate:
        """Return the estimate that one of `ALL_METHODS` names.

        `bandwidth` is one of `BANDWIDTHS` or a time in units of σ². The first of those leaves
        every method to its own rule.
        """
        if bandwidth == "plug-in" and method == "diffusion" and self.amplitudes == "separate":
            return self.at_time(SEPARATE_TIME)
        if bandwidth == "plug-in":
            return getattr(self, method.replace("-", "_"))()
        if method == "closed-form" and not isinstance(bandwidth, str):
            return self.closed_form(bandwidth)
        if method != "diffusion":
            cause = (
                f" {bandwidth} is a choice of the diffusion method, which {method!r} does not have"
            )
            if method == "closed-form":
                cause += "; give a number"
            raise ValueError(Message(option("bandwidth"), cause))
        if isinstance(bandwidth, str):
            return self.cross_validated()
        return self.at_time(bandwidth)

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
        sums, times = self.cluster_sums(time, adapt=adapt, shared_start=shared_start)
        values = self.kernels.solver.on_grid(sums.sum(axis=0)) / self.spectra.size
        return Estimate(values, times * self.sigma * self.sigma)

    def cluster_sums(self, time: float | None, **reading: Any) -> tuple[Real, Real]:
        """Return the sum of each cluster's kernels, and its time in units of σ²."""
        kernels, parts = self.kernels, []
        for label in self._bar(range(self.labels.max() + 1), "cluster"):
            members = np.flatnonzero(self.labels == label)
            # A lone eigenvalue has no variance, so a cell's area is the least allowed.
            spread = max(float(self.points[members].var()), self.grid.cell_area)
            first = spread / self.sigma**2 if time is None else time
            parts.append(kernels.smooth(members, first, **reading))
        sums, times = map(np.array, zip(*parts, strict=True))
        return sums, times

    def at_time(self, time: float) -> Estimate:
        """Stop every kernel at one time, in units of σ². That needs no pilot and no clusters."""
        return self._summed(self.kernels, self.spectra.size, time, self.sigma)

    @cached_property
    def ladder(self) -> Ladder:
        """The scores from which cross-validation picks a time."""
        if not scatter(self.data):
            raise ValueError(
                Message(
                    "cross-validation leaves out one record at a time, so it needs at least two "
                    "records that differ; for one record, give a number as the ",
                    option("bandwidth"),
                )
            )
        kernels = self.kernels
        owners = np.nonzero(self._chosen(self.spectra))[0]
        if len(owners) < FEWEST_EIGENVALUES or len(set(owners)) < 2:
            raise ValueError(
                Message(
                    f"too few eigenvalues to cross-validate: the region holds {len(owners)}, and "
                    f"it takes {FEWEST_EIGENVALUES} from two or more records; use a larger ",
                    option("region"),
                    " or more records, or give a number as the ",
                    option("bandwidth"),
                )
            )
        return climb(kernels, owners, len(self.data), self._bar(range(len(owners)), "trial"))

    def cross_validated(self) -> Estimate:
        """Return the diffusion estimate at the time that cross-validation picks."""
        return self.at_time(self.ladder.best_time())

    def nus(self) -> Iterator[Real]:
        """Yield each point's map of ν on the grid, in units of σ²."""
        if self._kept_nus:
            return iter(self._kept_nus)
        signals = self.references / self.sigma
        chosen = self._chosen(self.spectra)
        maps = nu_maps(
            signals, self.spectra, chosen, self.grid.points, self.progress, with_gradient=False
        )
        return (nu for nu, _ in maps)

    def closed_form(self, time: float | None = None) -> Estimate:
        """Add up Section 4's kernels at a time in units of σ².

        By default that is the noise of the `references`: 1/R for the mean, and 1 for one record.
        """
        time = time or 1 / self._averaged
        total = sum(closed_form_kernel(nu, time, self.grid) for nu in self.nus())
        return Estimate(np.divide(total, self.spectra.size), np.array([time * self.sigma**2]))

    def resampled(self) -> Estimate:
        """Return our estimate: the same kernels, on pseudo-replicates round the `references`."""
        noise = self.sigma / np.sqrt(self._averaged)
        copies = math.ceil(PSEUDO_REPLICATES / len(self.references))
        signals = np.repeat(self.references, copies, axis=0)
        # The second entry keeps this stream apart from data drawn with the same seed.
        jitter = white_noise(signals.shape, (self.seed, 1), real=np.isrealobj(self.data))
        records = signals + PSEUDO_NOISE * noise * jitter
        self._foresee(records)
        spectra = self._spectra(records)
        return self._summed(self._kernels(signals / noise, spectra), spectra.size, 1.0, noise)

    def peaks(self, values: Real, diffused: bool) -> Complex:
        """Return an estimate's distinct peaks. A diffused one has the ridge of p under it."""
        if not diffused:
            return self.grid.distinct_peaks(values)
        n, z = self.data.shape[1], self.grid.points
        reach = (self.grid.dx * np.abs(z.real) + self.grid.dy * np.abs(z.imag)) / 2
        reach /= np.maximum(np.abs(z), 1e-9)
        nearest = np.clip(1, np.abs(z) - reach, np.abs(z) + reach)  # The cell's radius nearest 1.
        lift = self.noise_model(nearest, n) / self.noise_model(z, n)
        return self.grid.distinct_peaks(values, values * np.maximum(lift, 1))

    def _summed(self, kernels: Kernels, eigenvalues: int, time: float, unit: float) -> Estimate:
        total = kernels.smooth(self._bar(range(len(kernels.centres)), "kernel"), time, adapt=False)
        values = kernels.solver.on_grid(total[0]) / eigenvalues
        return Estimate(values, np.array([time * unit * unit]))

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
                Message(
                    f"the region {written(self.grid.region)} is empty: no eigenvalue lies in it; "
                    "choose a larger ",
                    option("region"),
                    ", or one nearer the unit circle",
                )
            )
        return chosen

    def _foresee(self, records: Complex) -> None:
        """Refuse before the pencils are solved, if p says that the limit is sure to be passed."""
        count, n = records.shape
        arc = inside(np.exp(2j * np.pi * np.arange(n) / n), self.grid.region).mean()
        if arc * count * (n // 2) * self.grid.size**2 > MOST_COEFFICIENTS:
            radii = np.exp(np.linspace(-20, 20, 81) / n)  # Nearly all of p lies among these.
            z = radii[:, None] * np.exp(2j * np.pi * np.arange(2048) / 2048)
            masses = self.noise_model(radii, n) * radii**2
            share = masses @ inside(z, self.grid.region).mean(axis=1) / masses.sum()
            self._limit(round(share * count * (n // 2)), "about ")

    def _limit(self, eigenvalues: int, hedge: str = "") -> None:
        if eigenvalues * self.grid.size**2 > MOST_COEFFICIENTS:
            raise ValueError(
                Message(
                    f"{hedge}{eigenvalues} eigenvalues on a grid of {self.grid.size} exceed the "
                    f"limit of {MOST_COEFFICIENTS:,} kernels × cells; use a smaller ",
                    option("region"),
                    " or ",
                    option("grid"),
                )
            )

    def _kernels(self, signals: Complex, spectra: Complex, keep_nus: bool = False) -> Kernels:
        chosen = self._chosen(spectra)
        self._limit(int(chosen.sum()))
        solver = self.solver(self.grid)
        p = self.noise_model(solver.points, self.data.shape[1])
        maps: Iterable[tuple[Real, Complex]]
        maps = nu_maps(signals, spectra, chosen, solver.points, self.progress)
        if keep_nus and solver.points is self.grid.points and chosen.sum() * p.nbytes <= MOST_KEPT:
            maps = list(maps)
            self._kept_nus[:] = [nu for nu, _ in maps]  # The closed form needs the same maps.
        a = [p * diffusivity(nu, gradient) for nu, gradient in maps]
        return Kernels(solver, spectra[chosen], a, p)
