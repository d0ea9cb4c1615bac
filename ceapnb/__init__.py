"""Poles of noisy damped signals, after Barone's paper on density estimation via diffusion.

The names below are the public interface. The submodules serve them and the book.
"""

from ceapnb.api import estimate_density, fit
from ceapnb.checks import DataWarning
from ceapnb.experiment.result import Experiment
from ceapnb.experiment.run import run_experiment
from ceapnb.experiment.scores import Score
from ceapnb.model import Signal
from ceapnb.reading import read_samples
from ceapnb.results import Density, Fit, Samples

__all__ = [
    "DataWarning",
    "Density",
    "Experiment",
    "Fit",
    "Samples",
    "Score",
    "Signal",
    "estimate_density",
    "fit",
    "read_samples",
    "run_experiment",
]
