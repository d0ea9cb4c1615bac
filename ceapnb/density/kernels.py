"""The diffusion kernels of Section 5: one for each eigenvalue in the region."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from tqdm import tqdm

from ceapnb.common.arrays import Complex, Index, Real
from ceapnb.density.bandwidth import Flow, plug_in
from ceapnb.density.chebyshev import Chebyshev
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.graded import FEWEST_CELLS, FEWEST_KERNELS, Graded
from ceapnb.residual import nu_fields_from, power_chunks

Solver = FiniteVolume | Chebyshev
"""A mesh, with `points` and `weights`, on which h_t = div(a ∇(h/p)) is solved with no flux through
the edge. `delta` gives a point mass, `flow` poses a problem, and `on_grid` returns to the grid."""

MOST_KEPT = 2**24
"""Bytes kept for reuse: the powers of z, the maps of ν, or a cluster's Cholesky factors between
its pilot run and its final one. A large cluster's bandwidth is far below its pilot time, and needs
new factors in any case."""


def diffusivity(nu: Real, gradient: Complex) -> Real:
    """Return a/p = ν/|∇ν|². Where ∇ν vanishes, it is huge in place of infinite."""
    least = np.finfo(float).eps * max(nu.max(), 1e-100)
    return np.maximum(nu, least) / np.maximum(gradient.real**2 + gradient.imag**2, least**2)


def nu_maps(
    signals: Complex,
    spectra: Complex,
    chosen: Index,
    z: Complex,
    progress: bool = False,
    with_gradient: bool = True,
) -> Iterator[tuple[Real, Complex]]:
    """Yield ν and its gradient at z for each of the eigenvalues `spectra[chosen]`.

    The replicate's other eigenvalues are held still. `signals` holds the signal against which ν
    is measured: either one for all the replicates, or one for each.
    """
    n = signals.shape[-1]
    signals = np.broadcast_to(signals, (len(spectra), n))
    rows = np.flatnonzero(chosen.any(axis=1))
    kept = list(power_chunks(z, n)) if 16 * z.size * n <= MOST_KEPT else None
    for row in tqdm(rows, "residuals", unit="replicate", leave=False, disable=not progress):
        moving = np.flatnonzero(chosen[row])
        chunks = kept or power_chunks(z, n)
        fields = nu_fields_from(signals[row], spectra[row], moving, chunks, z.shape, with_gradient)
        yield from zip(*fields, strict=True)


def coefficients(
    mean: Complex, spectra: Complex, chosen: Index, z: Complex, p: Real, progress: bool = False
) -> list[Real]:
    """Return a = pν/|∇ν|² at z for each of the `nu_maps`."""
    return [p * diffusivity(*pair) for pair in nu_maps(mean, spectra, chosen, z, progress)]


@dataclass(frozen=True, eq=False)
class Kernels:
    """Eigenvalues, the coefficient a of each, and the stationary density p."""

    solver: Solver
    centres: Complex
    a: list[Real]
    p: Real

    def flows(self, members: Index, shared_start: bool = False) -> Iterator[Flow]:
        """Start each member from its own eigenvalue, or all from the whole cluster."""
        return self._flows(self.solver, members, shared_start)

    @cached_property
    def _cheaper(self) -> Solver | Graded:
        """The solver for sums of kernels, which need less detail than a kernel seen alone."""
        is_dear = self.solver.grid.size >= FEWEST_CELLS and len(self.a) >= FEWEST_KERNELS
        if is_dear and isinstance(self.solver, FiniteVolume):
            return Graded(self.solver)
        return self.solver

    def _flows(self, solver: Solver | Graded, members: Index, shared_start: bool) -> Iterator[Flow]:
        delta, start = self.solver.delta, None
        if shared_start:
            start = sum((delta(z) for z in self.centres[members]), 0 * self.p) / len(members)
        for i in members:
            yield solver.flow(self.a[i], self.p, delta(self.centres[i]) if start is None else start)

    def smooth(
        self,
        members: Index,
        time: float,
        *,
        adapt: bool,
        shared_start: bool = False,
        count: int | None = None,
    ) -> tuple[Real, float]:
        """Sum one cluster's kernels, and return the sum with the time it was taken at.

        With `adapt`, `time` is the pilot time of one plug-in step, for a sample of `count`.
        """
        flows: Iterable[Flow] = self._flows(self._cheaper, members, shared_start)
        if adapt:
            keep = 4 * len(members) * self.p.size * len(self.p) <= MOST_KEPT
            pilots = list(flows) if keep else flows
            time = plug_in(pilots, self.solver.weights, time, count)
            flows = pilots if keep else self._flows(self._cheaper, members, shared_start)
        return sum((flow.at(time) for flow in flows), 0 * self.p), time
