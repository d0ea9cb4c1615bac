"""When a larger model is worth its extra modes."""

from dataclasses import dataclass

import numpy as np

from ceapnb.arrays import Complex
from ceapnb.digits import resolution
from ceapnb.fitting.projection import Model

_EPS = np.finfo(float).eps

EVIDENCE = 6.5
"""Asked of every mode. It is set on pure noise, where one or two records in a hundred pass."""


def price(model: Model, n: int) -> float:
    """Return the evidence asked of a model: for each mode, EVIDENCE + log(places to find it).

    Noise offers about n independent places for a false mode. Only about m/ρ² of them overlap
    one of the m modes by ρ or more, so a close neighbour is less likely to be a fluke.
    """
    return model.order * EVIDENCE + model.places(n)


def arithmetic_error(y: Complex) -> float:
    """Bound the ν of an exact signal computed in double precision, whose phase drifts with k."""
    return float(np.sum((_EPS * (16 + np.arange(len(y))) * np.abs(y)) ** 2))


def storage_error(record: Complex, unit: float) -> float:
    """Bound the ν, in the given unit, of an exact signal stored with the digits it shows.

    A record with only a few levels, such as a square wave, is taken as meant.
    """
    values = np.concatenate([record.real, np.imag(record)])
    step = resolution(values).max() / unit
    return float(np.count_nonzero(values) * (step / 2) ** 2) if step < 0.1 else 0.0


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

    def noise(self, nu: float, order: int) -> float:
        """Return the best estimate of the noise variance, given a model's residual."""
        if self.freedom == np.inf:
            return self.variance
        return (self.variance * self.freedom + nu) / max(self.freedom + self.n - 2 * order, 1)

    def exact(self, model: Model) -> bool:
        """Tell whether the model is right to double precision."""
        if model.nu > 1e-13 * self.energy:
            return False
        m = model.order  # Large amplitudes that cancel carry their own rounding error.
        parts = np.sum(np.abs(model.triangle[:m, :m] * model.amplitudes) ** 2)
        return bool(model.nu <= self.arithmetic + (4 * _EPS) ** 2 * parts)

    def complete(self, model: Model) -> bool:
        """Tell whether the model leaves nothing that rounding does not explain."""
        return model.nu <= self.storage or self.exact(model)

    def asked(self, small: Model, large: Model) -> float:
        """Return the evidence that the larger model must bring."""
        least = (large.order - small.order) * EVIDENCE
        return self.caution * max(price(large, self.n) - price(small, self.n), least)

    def prefers(self, small: Model, large: Model) -> bool:
        """Tell whether the larger model should replace the smaller.

        With σ known, the evidence is the fall in ν over the noise variance. Otherwise it is
        the log-ratio that has the same exponential law under noise.
        """
        if self.complete(small):
            # Exact integer sequences, such as Fibonacci's, also pass for rounded ones.
            return large.order == small.order + 1 and self.exact(large) and not self.exact(small)
        if small.nu < 1e-20 * self.energy and large.nu > small.nu / 30:
            return False  # So close to exact, what is left is patterned rounding, not noise.
        asked = self.asked(small, large)
        if self.freedom == np.inf:
            return small.nu - large.nu > asked * self.variance
        pooled = self.variance * self.freedom + _EPS**2 * self.energy
        evidence = np.log((pooled + small.nu) / (pooled + large.nu))
        return bool((self.freedom + self.n - 2 * large.order) * evidence > asked)
