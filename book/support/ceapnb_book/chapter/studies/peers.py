"""The tools that we compare with. Each takes replicates, shape (R, n), and returns poles."""

import warnings
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

import ceapnb
from ceapnb.common.arrays import Complex
from ceapnb.experiment.esprit import stacked_esprit as stacked_esprit
from ceapnb.experiment.random_study import Finder


def hlsvdpropy() -> ModuleType:
    """Import hlsvdpropy, whose use of pkg_resources draws a notice that readers cannot act on."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*pkg_resources")
        import hlsvdpropy as module
    return module


def hlsvd(data: Complex, order: int) -> Complex:
    """hlsvdpropy on the mean record. It must be told the order."""
    _, _, frequencies, dampings, *_ = hlsvdpropy().hlsvdpro(data.mean(axis=0), order)
    return np.exp(dampings + 2j * np.pi * frequencies)


def hankel_dmd(data: Complex, order: int = 0) -> Complex:
    """PyDMD's HankelDMD on the mean record, with n/2 delays. Order 0 lets it choose."""
    from pydmd import HankelDMD  # PyDMD is slow to import.

    model = HankelDMD(svd_rank=order, d=data.shape[1] // 2)
    with warnings.catch_warnings():
        # Its notices of a poor condition or an empty rank concern draws that are scored anyway.
        warnings.simplefilter("ignore")
        return np.asarray(model.fit(data.mean(axis=0)[None]).eigs, complex)


def bop_dmd(data: Complex, order: int = 0, primed: bool = False) -> Complex:
    """PyDMD's BOPDMD, which its authors advise for noisy data. Order 0 lets it choose.

    `primed` starts it from HankelDMD's poles. Its own start is poor for fast oscillations.

    On a few draws its iteration overflows, and LAPACK would then never return. Those draws are
    stopped at the overflow, and give no poles.
    """
    from pydmd import BOPDMD
    from pydmd.preprocessing import hankel_preprocessing

    n = data.shape[1]
    start = np.log(hankel_dmd(data, order)) if primed else None
    model = hankel_preprocessing(BOPDMD(svd_rank=order, init_alpha=start), d=n // 2)
    with warnings.catch_warnings(), np.errstate(over="raise", invalid="raise"):
        warnings.simplefilter("ignore")
        try:
            model.fit(data.mean(axis=0)[None], t=np.arange(n - n // 2 + 1.0))
        except (FloatingPointError, np.linalg.LinAlgError):
            return np.empty(0, complex)
    return np.exp(model.eigs)


def quiet_fit(data: Complex, **options: Any) -> ceapnb.Fit:
    """Call `ceapnb.fit` without its warnings. They stay on the result, as its `doubts`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ceapnb.DataWarning)
        return ceapnb.fit(data, **options)


def fitted_poles(data: Complex, order: int | None = None) -> Complex:
    """`ceapnb.fit`. A study scores its poles whether or not it has doubts."""
    return quiet_fit(data, order=order).poles


FINDERS: dict[str, Finder] = {
    "fit": fitted_poles,
    "HankelDMD": hankel_dmd,
    "BOPDMD": bop_dmd,
    "BOPDMD, rank 5": partial(bop_dmd, order=5),
    "BOPDMD, rank 5, primed": partial(bop_dmd, order=5, primed=True),
    **{f"hlsvdpropy, order {order}": partial(hlsvd, order=order) for order in (5, 8, 20)},
}
"""Each tool, in the set-ups that suit the paper's signal of five poles."""
