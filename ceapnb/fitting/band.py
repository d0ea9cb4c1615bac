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

from ceapnb.arrays import Complex, Real
from ceapnb.fitting.columns import anchors, exponential

_LEAST_MARGIN = 24  # Bins on each side.
_TAIL_TERMS = 4
_ON_BIN = 2e-3  # In bins. Nearer to one than this, the geometric series loses its digits.


@dataclass(frozen=True)
class Frame:
    """How a short record's log-poles map to the record's. By default the two are one."""

    stride: float = 1.0  # Samples of the record to one of the short record.
    turn: float = 0.0  # The frequency that was moved to zero, in radians per sample.

    def restore(self, theta: Complex) -> Complex:
        return theta / self.stride + 1j * self.turn

    def shrink(self, theta: Complex) -> Complex:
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
        margin = max(_LEAST_MARGIN, 0.3 * (high - low) * n)
        first, last = low * n - margin, high * n + margin
        centre = float(round((first + last) / 2))
        if mirrored := real and (first < 2 or last > n / 2 - 2):
            centre = 0 if first < 2 else n / 2
        reach = int(np.ceil(max(last - centre, centre - first)))
        return cls(n, centre, reach, mirrored) if 2 * reach + 1 < 0.9 * n else None

    @property
    def size(self) -> int:
        return 2 * self.reach + 1

    @property
    def frame(self) -> Frame:
        return Frame(self.n / self.size, 2 * np.pi * self.centre / self.n)

    @cached_property
    def _offsets(self) -> Real:
        return fft.ifftshift(np.arange(-self.reach, self.reach + 1))

    def shorten(self, record: Complex) -> Complex:
        if self.centre % 1:
            record = record * (1 - 2.0 * (np.arange(self.n) % 2))
        bins = (0 if self.centre % 1 else int(self.centre)) + self._offsets
        short = fft.ifft(fft.fft(record)[bins % self.n]) / self.frame.stride
        return short.real if self.mirrored else short

    def sampled(self, signal: Callable[[Real], Complex]) -> Complex:
        """Return the short record of a signal that is given in the short record's own time.

        Its abrupt ends reach beyond the band, so it is sampled finely and then cut down.
        """
        fine = Band(min(self.n, 32 * self.size), 0, self.reach, mirrored=False)
        return fine.shorten(signal(np.arange(fine.n) / fine.frame.stride))

    @cached_property
    def tails(self) -> Real:
        """Short records whose transforms are the first few polynomials. They are real."""
        terms = np.polynomial.legendre.legvander(self._offsets / self.reach, _TAIL_TERMS - 1)
        return fft.ifft(terms * 1j ** np.arange(_TAIL_TERMS), axis=0).real

    def columns(self, theta: Complex, degree: int) -> list[Complex]:
        """Return what `columns.columns` gives for a whole record, but for this band of it."""
        start = anchors(theta, self.size)
        sums = self._sums(theta, start, degree)
        # A steady tone right on a bin makes 0/0. A mean round a small circle gives its limit.
        turn = theta * self.size / (2 * np.pi)
        if (on_bin := np.abs(turn - 1j * np.rint(turn.imag)) < _ON_BIN).any():
            circle = 0.06 / self.size * np.exp(2j * np.pi * np.arange(8) / 8)
            around = [self._sums(theta[on_bin] + shift, start[on_bin], degree) for shift in circle]
            sums[:, on_bin] = np.mean(around, axis=0)
        return [block.T for block in fft.ifft(sums / self.frame.stride, overwrite_x=True)]

    def _sums(self, theta: Complex, start: Real, degree: int) -> Complex:
        """Return the geometric series for each bin and its derivatives, [degree, mode, bin]."""
        step = np.expm1(
            (theta[:, None] - 2j * np.pi * self._offsets / self.size) / self.frame.stride
        )
        slope, inverse = (step + 1) / self.frame.stride, 1 / np.where(step == 0, 1, step)
        ends = np.array([-start, self.size - start])
        at_ends, sums = exponential(theta * ends), np.empty((degree + 1, *step.shape), complex)
        for d in range(degree + 1):  # Differentiate step × sum = the difference of the ends.
            rest = np.diff(ends**d * at_ends, axis=0).T
            if d:
                rest = rest - slope * (d * sums[d - 1] + (d == 2) * sums[0] / self.frame.stride)
            sums[d] = rest * inverse
        return sums
