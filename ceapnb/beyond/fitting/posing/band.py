"""A range of frequencies, as a short record of its own.

Keep the Fourier bins of the range, with a margin, and transform them back. White noise stays
white, and what becomes of an exponential is known exactly. Lines in the margin are fitted like
any other. Those beyond it leave smooth tails, which a polynomial in frequency takes up.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ceapnb.beyond.fitting.posing.exponentials import anchors, exponential
from ceapnb.common.arrays import Complex, Real

_MARGIN = 0.3  # On each side, as a share of the range. The tails are smooth only farther in.
_LEAST_MARGIN = 24  # Bins. A narrow range still needs samples for the tails and the noise.
_NEAR_END = 2  # Bins. So near 0 or the Nyquist frequency, a real line meets its own conjugate.
_MOST_OF_SPECTRUM = 0.9  # A band that keeps a larger share of the bins saves nothing.
_TAIL_TERMS = 4  # A cubic.
_OVERSAMPLING = 32  # Enough that what folds back into the band from a signal's ends is slight.
_ON_BIN = 2e-3  # In bins. Nearer to one than this, the geometric series loses its digits.
_CIRCLE_RADIUS = 0.06  # In radians over the record: about five times `_ON_BIN`.
_CIRCLE_POINTS = 8


@dataclass(frozen=True)
class Frame:
    """How a short record's log-poles map to the record's. By default the two are one."""

    stride: float = 1.0  # Samples of the record to one of the short record.
    turn: float = 0.0  # The frequency that was moved to zero, in radians per sample.

    def restore(self, theta: Complex) -> Complex:
        """Map from the short record to the record."""
        return theta / self.stride + 1j * self.turn

    def shrink(self, theta: Complex) -> Complex:
        """Map from the record to the short record."""
        return (theta - 1j * self.turn) * self.stride


@dataclass(frozen=True)
class Band:
    """The 2 × `reach` + 1 bins round `centre`, of a record of n samples."""

    n: int
    centre: float
    """In bins. It is whole, except at the Nyquist frequency of an odd record."""
    reach: int
    mirrored: bool
    """Whether the bins are symmetric, so that a real record gives a real short one."""

    @classmethod
    def around(cls, low: float, high: float, n: int, real: bool) -> "Band | None":
        """Cover a range in cycles per sample. Return None if that takes the whole spectrum."""
        margin = max(_LEAST_MARGIN, _MARGIN * (high - low) * n)
        first = low * n - margin
        last = high * n + margin

        centre: float
        if real and first < _NEAR_END:
            centre, mirrored = 0, True
        elif real and last > n / 2 - _NEAR_END:
            centre, mirrored = n / 2, True
        else:
            centre, mirrored = float(round((first + last) / 2)), False

        reach = int(np.ceil(max(last - centre, centre - first)))
        if 2 * reach + 1 >= _MOST_OF_SPECTRUM * n:
            return None
        return cls(n, centre, reach, mirrored)

    @property
    def size(self) -> int:
        """The length of the short record."""
        return 2 * self.reach + 1

    @property
    def frame(self) -> Frame:
        return Frame(self.n / self.size, 2 * np.pi * self.centre / self.n)

    @cached_property
    def _offsets(self) -> Real:
        """The bins, counted from the centre, in the order that the FFT uses."""
        return fft.ifftshift(np.arange(-self.reach, self.reach + 1))

    def shorten(self, record: Complex) -> Complex:
        """Return the short record."""
        if self.centre % 1:
            # The centre lies between two bins. Alternating the signs moves it to bin 0.
            record = record * (1 - 2.0 * (np.arange(self.n) % 2))
            bins = self._offsets
        else:
            bins = int(self.centre) + self._offsets
        short = fft.ifft(fft.fft(record)[bins % self.n]) / self.frame.stride
        return short.real if self.mirrored else short

    def sampled(self, signal: Callable[[Real], Complex]) -> Complex:
        """Return the short record of a signal that is given in the short record's own time.

        Its abrupt ends reach beyond the band, so it is sampled finely and then cut down.
        """
        fine = Band(min(self.n, _OVERSAMPLING * self.size), 0, self.reach, mirrored=False)
        return fine.shorten(signal(np.arange(fine.n) / fine.frame.stride))

    @cached_property
    def tails(self) -> Real:
        """Short records whose transforms are the first few polynomials. They are real."""
        terms = np.polynomial.legendre.legvander(self._offsets / self.reach, _TAIL_TERMS - 1)
        return fft.ifft(terms * 1j ** np.arange(_TAIL_TERMS), axis=0).real

    def columns(self, theta: Complex, degree: int) -> list[Complex]:
        """Return what `exponentials.columns` gives for a whole record, but for this band of it."""
        anchor = anchors(theta, self.size)
        spectra = self._spectra(theta, anchor, degree)

        # A steady tone right on a bin makes 0/0. A mean round a small circle gives its limit.
        in_bins = theta * self.size / (2 * np.pi)
        on_bin = np.abs(in_bins - 1j * np.rint(in_bins.imag)) < _ON_BIN
        if on_bin.any():
            directions = np.exp(2j * np.pi * np.arange(_CIRCLE_POINTS) / _CIRCLE_POINTS)
            circle = _CIRCLE_RADIUS / self.size * directions
            around = [self._spectra(theta[on_bin] + z, anchor[on_bin], degree) for z in circle]
            spectra[:, on_bin] = np.mean(around, axis=0)
        return [block.T for block in fft.ifft(spectra / self.frame.stride, overwrite_x=True)]

    def _spectra(self, theta: Complex, anchor: Real, degree: int) -> Complex:
        """Return each mode's Fourier transform and up to two derivatives, [degree, mode, bin].

        The transform is a geometric series, so (ratio - 1) × sum = the difference between the
        terms at its two ends. The derivatives follow by differentiating that identity.
        """
        stride = self.frame.stride
        step = np.expm1((theta[:, None] - 2j * np.pi * self._offsets / self.size) / stride)
        step_derivative = (step + 1) / stride
        inverse_step = 1 / np.where(step == 0, 1, step)
        ends = np.array([-anchor, self.size - anchor])
        at_ends = exponential(theta * ends)

        sums = np.empty((degree + 1, *step.shape), complex)
        for d in range(degree + 1):
            known = np.diff(ends**d * at_ends, axis=0).T
            if d == 1:
                known = known - step_derivative * sums[0]
            elif d == 2:
                known = known - step_derivative * (2 * sums[1] + sums[0] / stride)
            sums[d] = known * inverse_step
        return sums
