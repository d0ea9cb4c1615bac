"""A model of the noise, as the linear map that makes it white."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ceapnb.common.arrays import Complex, Real


@dataclass(frozen=True, eq=False)
class Noise:
    """An autoregressive process, driven by shocks that may each have a scale of their own.

    The first gives the noise a colour, and the second lets it vary along the record. The map has
    determinant 1, so the ν of fits under different models can be compared. The overall level is
    no part of the model: it is the deviation of the whitened noise.
    """

    reflections: Complex = field(default_factory=lambda: np.empty(0))
    """The partial autocorrelations of the process, one for each lag."""
    scale: Real | None = None
    """The size of each sample's shock. Its geometric mean is 1."""
    knots: int = 0
    """How many numbers were fitted to describe the scale. It is 0 if the scale was given."""

    @classmethod
    def scaled(cls, sigmas: Real) -> tuple["Noise", float]:
        """Return independent noise with the given deviations, and its level once whitened."""
        level = float(np.exp(np.log(sigmas).mean()))
        return cls(scale=sigmas / level), level

    @property
    def lags(self) -> int:
        return len(self.reflections)

    @property
    def unknowns(self) -> int:
        """How many numbers were learnt from the data."""
        return self.lags + self.knots

    @property
    def white(self) -> bool:
        return not self.lags and self.scale is None

    @cached_property
    def _predictors(self) -> tuple[Complex, Real]:
        """The prediction-error filters of each length, by Levinson's recursion.

        Row k, applied to samples 0 to k, leaves what the earlier ones cannot predict of the last.
        With it comes the variance of what is left, for a process of variance 1.
        """
        rows = np.eye(self.lags + 1, dtype=self.reflections.dtype)
        for k, reflection in enumerate(self.reflections, 1):
            rows[k, 1 : k + 1] = rows[k - 1, :k]
            rows[k, :k] -= reflection * rows[k - 1, :k][::-1].conj()
        variances = np.cumprod(np.append(1, 1 - np.abs(self.reflections) ** 2))
        return rows, variances

    def gain(self, n: int) -> float:
        """Return the deviation of n samples of the process, if it is 1 once they are whitened."""
        _, variances = self._predictors
        logs = np.log(variances)
        log_determinant = logs[:-1].sum() + (n - self.lags) * logs[-1]
        return float(np.exp(-log_determinant / (2 * n)))

    def filters(self, n: int) -> tuple[Complex, Complex]:
        """Return the matrix that whitens the first `lags` samples, and the taps for the rest."""
        rows, variances = self._predictors
        rows = rows / (self.gain(n) * np.sqrt(variances[:, None]))
        return rows[:-1, :-1], rows[-1]

    def whiten(self, values: Complex) -> Complex:
        """Apply the map along the first axis. No sample is lost."""
        if self.lags and values.size:
            head, taps = self.filters(len(values))
            first = head @ values[: self.lags]
            columns = values.reshape(len(values), -1).T
            rest = np.array([np.convolve(column, taps[::-1], "valid") for column in columns]).T
            values = np.concatenate([first, rest.reshape(-1, *values.shape[1:])])
        if self.scale is not None:
            values = (values.T / self.scale).T
        return values

    def levels(self, n: int) -> Real:
        """Return each sample's deviation, if that of the whitened noise is 1."""
        scale = np.ones(n) if self.scale is None else self.scale
        return self.gain(n) * scale

    def spectrum(self, angles: Real) -> Real:
        """Return the power at these radians per sample, where white noise as large has 1."""
        rows, variances = self._predictors
        response = np.polyval(rows[-1][::-1], np.exp(1j * angles))
        return variances[-1] / np.abs(response) ** 2


WHITE = Noise()
