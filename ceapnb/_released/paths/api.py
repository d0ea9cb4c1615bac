"""The old home of `estimate_density` and `fit`."""

from ceapnb.beyond.fitting.api import *
from ceapnb.density.api import *
