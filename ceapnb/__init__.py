"""Poles of noisy damped signals, after Barone's paper on density estimation via diffusion.

The names in `__all__` are the public interface. The submodules serve them and the book.

- `model`, `pencil`, `residual` and `noise` are the paper's foundations: the signal, its
  eigenvalues, ν and p.
- `theory` is its Sections 1 and 2, `density` its Sections 3 to 5, and `experiment` its Section 6.
- `beyond` is what we added for measured data. It is loaded only when one of its names is used.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ceapnb.common.checks import DataWarning
from ceapnb.common.version import VERSION
from ceapnb.density.api import estimate_density
from ceapnb.density.result import Density
from ceapnb.experiment.result import Experiment
from ceapnb.experiment.run import run_experiment
from ceapnb.experiment.scores import Score
from ceapnb.model import Signal

if TYPE_CHECKING:
    from ceapnb.beyond.fitting.api import fit
    from ceapnb.beyond.fitting.result import Fit
    from ceapnb.beyond.pair_test.api import one_or_two
    from ceapnb.beyond.pair_test.result import PairTest
    from ceapnb.beyond.reading import read_samples
    from ceapnb.beyond.reading.result import Samples

__version__ = VERSION

__all__ = [
    "DataWarning",
    "Density",
    "Experiment",
    "Fit",
    "PairTest",
    "Samples",
    "Score",
    "Signal",
    "estimate_density",
    "fit",
    "one_or_two",
    "read_samples",
    "run_experiment",
]

# Python looks here for the modules that earlier releases had, such as `ceapnb.results`.
__path__.append(str(Path(__file__).parent / "_released" / "paths"))

_BEYOND = {
    "Fit": "fitting.result",
    "PairTest": "pair_test.result",
    "Samples": "reading.result",
    "fit": "fitting.api",
    "one_or_two": "pair_test.api",
    "read_samples": "reading",
}
"""The module of `beyond` in which each of its public names lives."""


def __getattr__(name: str) -> Any:
    """Load a name of `beyond`, or a submodule, when it is first used."""
    if name in _BEYOND:
        return getattr(import_module(f"{__name__}.beyond.{_BEYOND[name]}"), name)
    if name.isidentifier() and not name.startswith("_") and find_spec(f"{__name__}.{name}"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
