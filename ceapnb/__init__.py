"""Poles of noisy damped signals, after Barone's paper on density estimation via diffusion.

The names below are the public interface. The submodules serve them and the book.
"""

from ceapnb.api import estimate_density, fit
from ceapnb.checks import DataWarning
from ceapnb.reading import read_samples
from ceapnb.results import Density, Fit, Samples

__all__ = ["DataWarning", "Density", "Fit", "Samples", "estimate_density", "fit", "read_samples"]
