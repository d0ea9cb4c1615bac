"""Released notebooks import this name from here. It lives in `noise.colour`."""

from ceapnb.fitting.noise.colour import autocorrelation

__all__ = ["autocorrelation"]
