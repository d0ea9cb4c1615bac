"""What the public functions return. Each result can draw and tabulate itself."""

from ceapnb.results.density import Density
from ceapnb.results.fit import Fit
from ceapnb.results.samples import Samples

__all__ = ["Density", "Fit", "Samples"]
