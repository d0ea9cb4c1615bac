"""Names for the array types that the package passes around."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Real: TypeAlias = NDArray[Any]
"""An array of float64."""

Complex: TypeAlias = NDArray[Any]
"""An array of complex128. Samples of a real signal may stay float64."""

Index: TypeAlias = NDArray[Any]
"""An array of integers or booleans that selects from another array."""

Region: TypeAlias = tuple[float, float, float, float]
"""A rectangle of the complex plane: (x_min, x_max, y_min, y_max)."""
