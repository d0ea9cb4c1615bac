# ---
# jupyter:
#   jupytext:
#     cell_markers: '"""'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown] tags=["remove-cell"]
r"""
*To run this notebook, install the package ceapnb: in a copy of its repository, run
`pip install ".[book]"`. Then change any number that you like, and run the cells again. The folded
cells draw the figures and check the text. Click on one to open it.*
"""

# %% [markdown]
r"""
# Speed

A time in seconds says as much about the machine as about the code. So every speed on this page is a ratio of two times that were measured
in the same run. A missed target is shown, but it does not fail the build. The quick profile measures only the first rows. The full profile
and `make bench` measure them all.
"""

# %% tags=["parameters", "remove-cell"] jupyter={"source_hidden": true}
profile = "quick"  # With "full", every row is measured.
strict = False  # No check on this page can fail.

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
import os
import time

from ceapnb_book.chapter.page import begin, say, table, warn_of_wait
from ceapnb_book.chapter.studies import bench

size = begin(profile, strict)
warn_of_wait(size("about ten seconds", "several minutes"))
table(bench.HEADER, bench.measure(repeats=size(1, 3), heavy=size(False, True)))
say(f"These were measured on {bench.machine()}. {bench.threads()}")

if began := os.environ.get("CEAPNB_BUILD_BEGAN"):
    minutes = (time.time() - float(began)) / 60
    say(
        f"On that machine, running all the notebooks in the {profile} profile took {minutes:.1f} minutes."
    )

# %% [markdown]
r"""
## How each row is measured

| Row | Method |
|---|---|
| Diffusion and closed-form estimates | We time one call of `estimate_density` on the paper's first region, with $\sigma=1$, ten records and $64\times64$ cells. The paper's algorithm begins with [the pilot](../paper/section5.py#The-pilot), which needs a QR factorisation for every record at every cell. The baseline does only that, in the plainest way. It forms $U_1-zU_0$ at every cell, and calls `numpy.linalg.qr` once for each record. The quickest run of each side counts. |
| Ten times the replicates | We time the diffusion estimate again with ten times as many records. Work that grows in step with the records gives a ratio of about 10, and work that grew with their square would give 100. We allow up to 15, because with more records a kernel often needs a second factorisation of its solver's matrix. |
| `fit` and its peers | We take the median over seeded draws at $\sigma=1$. The DMD methods get 37 delays and choose their own order. A draw on which BOPDMD overflows is cut short, which favours BOPDMD. Our time includes finding out whether the noise is white. |
| A tone and a pendulum | These are simulated records in low-pass noise, whose lines are [not quite exponential](../beyond/measured.py#Lines-that-are-not-quite-exponential). The baseline is our own fit with the order given, which still has to learn the noise. It may not use a bent line, so it need not be the quicker of the two. |
| A power swing | This is a simulated swing of four generators, with almost no noise, that is not quite a sum of exponentials. The baseline is our own fit when it is told that there are 64 poles and that the noise is white. |
| 50 lines | The lines have random frequencies and amplitudes from 1 to 5, in white noise of size 1. hlsvdpropy takes a full singular value decomposition. |
| A band | Three lines lie in complex white noise. harminv ([Mandelshtam and Taylor, 1997](bibliography.md)) is run as a program, so its time includes reading the samples as text. It is not a Python package. On Debian, `apt install harminv` gives it. |
| Long records | This is the paper's signal with more samples, in ten records, with no order given. |
| Memory | This is the peak that `tracemalloc` sees during the call. It counts NumPy's arrays, and not the interpreter. |
| Two workers | We time draws of the paper's experiment with every estimate of the density, on workers that have already been started. |

More threads gain nothing on matrices this small. So while `fit` and `estimate_density` run, they limit their linear algebra to one
thread, if its library lets them. The benchmarks ask the same of both sides, and the sentence below the first table says whether that worked. The docstrings of the packages `ceapnb.density` and `ceapnb.beyond.fitting` say where the
speed comes from, and the tests compare each fast form with its literal one.
"""
