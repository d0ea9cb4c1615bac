"""The diffusion kernels of Section 5: one for each eigenvalue in the region."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from tqdm import tqdm

from ceapnb.arrays import Complex, Index, Real
from ceapnb.density.bandwidth import plug_in
from ceapnb.density.solver import Flow, Solver
from ceapnb.residual import nu_fields

_MOST_KEPT = 2**28
"""Bytes of Cholesky factors kept between a cluster's pilot run and its final one."""


def diffusivity(nu: Real, gradient: Complex) -> Real:
    """Return a/p = ν/|∇ν|². Where ∇ν vanishes, it is huge in place of infinite."""
    least = np.finfo(float).eps * max(nu.max(), 1e-100)
    return np.maximum(nu, least) / np.maximum(gradient.real**2 + gradient.imag**2, least**2)


def coefficients(
    mean: Complex, spectra: Complex, chosen: Index, z: Complex, p: Real, progress: bool = False
) -> list[Real]:
    """Return a = pν/|∇ν|² at z for each of the eigenvalues `spectra[chosen]`.

    ν is that of the mean signal, with the replicate's other eigenvalues held still.
    """
    fields: list[Real] = []
    rows = np.flatnonzero(chosen.any(axis=1))
    for row in tqdm(rows, "coefficients", unit="replicate", leave=False, disable=not progress):
        values, gradients = nu_fields(mean, spectra[row], np.flatnonzero(chosen[row]), z)
        fields += [p * diffusivity(*pair) for pair in zip(values, gradients, strict=True)]
    return fields


@dataclass(frozen=True, eq=False)
class Kernels:
    """Eigenvalues, the coefficient a of each, and the stationary density p."""

    solver: Solver
    centres: Complex
    a: list[Real]
    p: Real

    def flows(self, members: Index, shared_start: bool = False) -> Iterator[Flow]:
        """Start each member from its own eigenvalue, or all from the whole cluster."""
        delta, start = self.solver.delta, None
        if shared_start:
            start = sum((delta(z) for z in self.centres[members]), 0 * self.p) / len(members)
        for i in members:
            yield self.solver.flow(
                self.a[i], self.p, delta(self.centres[i]) if start is None else start
            )

    def smooth(
        self, members: Index, time: float, *, adapt: bool, shared_start: bool = False
    ) -> tuple[Real, float]:
        """Sum one cluster's kernels, and return the sum with the time it was taken at.

        With `adapt`, `time` is the pilot time of one plug-in step.
        """
        flows = self.flows(members, shared_start)
        if adapt:
            kept = list(flows)
            room = _MOST_KEPT // (4 * self.p.size * len(self.p))
            time = plug_in(_releasing(kept, room), self.solver.weights, time)
            flows = _releasing(kept, 0)
        return sum((flow.at(time) for flow in flows), 0 * self.p), time


def _releasing(flows: list[Flow], keep: int) -> Iterator[Flow]:
    """Yield the flows, and release all but the first `keep` once each has been used."""
    for index, flow in enumerate(flows):
        yield flow
        if index >= keep:
            flow.release()
