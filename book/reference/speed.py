# ---
# jupyter:
#   jupytext:
#     cell_markers: '"""'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
r"""
# Speed

Every speed here is a ratio of two times from the same run, so that it says more about the code than the
machine. A missed target does not fail the build. The profile `quick` measures only the first rows, and
`full` and `make bench` measure all.
"""

# %% tags=["remove-cell"]
import os
import time

from ceapnb_book import bench
from ceapnb_book.page import begin, say, table

# %% tags=["parameters", "remove-cell"]
profile = "quick"

# %% tags=["hide-input"]
size = begin(profile)
table(bench.HEADER, bench.measure(repeats=size(1, 3), heavy=size(False, True)))
say(f"Measured on {bench.machine()}.")

# %% tags=["remove-input"]
say(
    """
    On two cores, `make book` aims to run the notebooks in three minutes and `make test` to take two and a half,
    once `.venv` is set up. Both print their time.
    """
)
if began := os.environ.get("CEAPNB_BUILD_BEGAN"):
    minutes = (time.time() - float(began)) / 60
    say(
        f"Running all the notebooks of this {profile} build took {minutes:.1f} minutes."
    )

# %% [markdown]
r"""
## Method

| Row | How it is measured |
|---|---|
| Diffusion and closed-form estimates | One call of `estimate_density` for region 1 at $\sigma=1$, with $64^2$ cells and $R=10$. The baseline forms $U_1-zU_0$ at every cell, and calls `numpy.linalg.qr` once per record, for the R factors only. Each side's best time counts. |
| Ten times the replicates | A kernel takes one factorisation in a small cluster and two in a large one. So linear growth shows as 10 to 15 times, and quadratic growth would show as 100. |
| `fit` and its peers | The median over seeded draws at $\sigma=1$. The DMD methods get 37 delays and choose their own rank. A draw on which BOPDMD overflows is cut short, which favours BOPDMD. Our time includes the test of the noise. |
| A tone and a pendulum | The simulated records of [Measured signals](../beyond/measured), in low-pass noise. The baseline has the order given, and learns the noise too. |
| 50 lines | Random frequencies, amplitudes from 1 to 5 and unit white noise. hlsvdpropy takes a full singular value decomposition. |
| A band | Three lines in complex white noise. harminv {cite:p}`mandelshtam1997` is run as a program, so its time includes reading the samples as text. |
| Long records | The paper's signal with more samples, $R=10$, and no order given. |
| Memory | The peak that `tracemalloc` sees during the call. It counts NumPy's arrays, and not the interpreter. |
| Two workers | Draws of the density study, on workers that are already started. |

Both sides of every ratio use one BLAS thread. More gain nothing on matrices this small, so `fit` and
`estimate_density` set that limit while they run.
The docstrings of `density` and `fitting` say where the speed comes from, and the tests compare each fast form
with its literal one.
"""
