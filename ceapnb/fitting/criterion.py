"""The one cost by which accounts of a record are compared: their misfit, plus their price."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ceapnb.arrays import Complex, Real
from ceapnb.digits import resolution
from ceapnb.fitting.projection import Model

_EPS = np.finfo(float).eps

EVIDENCE = 6.5
"""Asked of every mode. It is set on pure noise, where one or two records in a hundred pass."""

PLAIN = 40
"""A mode that gains so many times the noise at its own frequency is no fluke, in any colour."""

STRONG = PLAIN**2
"""A mode that gains so many variances is real, even if the model of the noise is badly wrong."""

CLOSE = 6.5
"""An account that loses by less than the price of a mode is not ruled out."""

ONE_SAMPLE = 2.5  # A mode with a higher rate has under 1% of its energy beyond one sample.
_COPY = 1 - 1e-4  # Two modes that overlap by more are one pole twice over.
LINE_PRECISION = 1e-18  # A smooth line is fitted to this share of the energy, and no further.
_PATTERNED = 1e-20
"""What is left below this share of the energy is rounding, whose patterns look like modes. There a
mode counts only if it cuts ν by the factor `PLAIN`."""
_FEW_LEVELS = 0.1  # A record with steps so coarse, such as a square wave, is taken as meant.


@lru_cache(maxsize=128)  # A search weighs the same few models again and again.
def price(model: Model, n: int) -> float:
    """Return the evidence asked of a model: for each mode, EVIDENCE + log(places to find it).

    Noise offers about n independent places for a false mode. Only about m/ρ² of them overlap
    one of the m modes by ρ or more, so a close neighbour is less likely to be a fluke. A mode
    that fits one sample, or that all but copies another, is no plain exponential, and pays more.
    """
    places = np.minimum(model.order / (model.overlaps + 1e-100), n)
    odd = np.sum(np.abs(model.modes.theta.real) > ONE_SAMPLE) + np.sum(model.overlaps > _COPY)
    return float(np.sum(EVIDENCE + np.log(places)) + PLAIN * odd)


def arithmetic_error(y: Complex) -> float:
    """Bound the ν of an exact signal computed in double precision, whose phase drifts with k."""
    return float(np.sum((_EPS * (16 + np.arange(len(y))) * np.abs(y)) ** 2))


def storage_error(record: Complex, unit: float) -> float:
    """Bound the ν, in the given unit, of an exact signal stored with the digits it shows."""
    values = np.concatenate([record.real, np.imag(record)])
    step = resolution(values).max() / unit
    return float(np.count_nonzero(values) * (step / 2) ** 2) if step < _FEW_LEVELS else 0.0


@dataclass(frozen=True)
class Criterion:
    """What is known about the noise in the mean record, and the rule that follows from it."""

    n: int
    energy: float
    """ν of the empty model."""
    arithmetic: float
    storage: float = 0.0
    """With `arithmetic`, the ν that rounding alone can explain."""
    variance: float = 0.0
    freedom: float = 0.0
    """Degrees of freedom behind `variance`: none for one record, infinite if σ was given."""
    caution: float = 1.0
    """Multiplies every price, where the colour of the noise is only an estimate."""

    def spare(self, unknowns: int) -> float:
        """Return the degrees of freedom that are left to measure the noise by."""
        return self.freedom + self.n - unknowns

    def noise(self, nu: float, unknowns: int) -> float:
        """Return the best estimate of the noise variance, given a model's residual."""
        if self.freedom == np.inf:
            return self.variance
        return (self.variance * self.freedom + nu) / max(self.spare(unknowns), 1)

    def exact(self, model: Model) -> bool:
        """Tell whether the model is right to double precision."""
        return model.nu <= self.arithmetic

    def complete(self, model: Model) -> bool:
        """Tell whether the model leaves nothing that rounding does not explain."""
        return model.nu <= self.storage or self.exact(model)

    def negligible(self, model: Model) -> bool:
        """Tell whether what the model leaves is too faint to be anything but rounding."""
        return self.complete(model) or model.nu < _PATTERNED * self.energy

    def asked(self, small: Model, large: Model) -> float:
        """Return the evidence that the larger model must bring."""
        least = (large.order - small.order) * EVIDENCE
        return self.caution * max(price(large, self.n) - price(small, self.n), least)

    def evidence(self, before: float, after: float | Real, unknowns: int) -> float | Real:
        """Return the evidence in a fall of ν.

        With σ known, that is the fall over the noise variance. Otherwise it is the log-ratio that
        has the same exponential law under noise.
        """
        if self.freedom == np.inf:
            return (before - after) / self.variance
        pooled = self.variance * self.freedom + _EPS**2 * self.energy
        return self.spare(unknowns) * np.log((pooled + before) / (pooled + after))

    def prefers(self, small: Model, large: Model) -> bool:
        """Tell whether the larger model should replace the smaller."""
        if self.complete(small):
            # Exact integer sequences, such as Fibonacci's, also pass for rounded ones.
            return large.order == small.order + 1 and self.exact(large) and not self.exact(small)
        if self.negligible(small) and PLAIN * large.nu > small.nu:
            return False
        evidence = self.evidence(small.nu, large.nu, 2 * large.order)
        return bool(evidence > self.asked(small, large))
