"""Read samples from NumPy, MATLAB and text files."""

from ceapnb.reading.files import read_samples

__all__ = ["read_samples"]
