"""The old home of the results. Pickles name the modules of this folder."""

from ceapnb.beyond.fitting.result import Fit
from ceapnb.beyond.reading.result import Samples
from ceapnb.density.result import Density
