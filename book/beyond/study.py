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
# Every method, over many draws

**How often does each method succeed, and how near does it come to what is possible?**

Every method sees the same draws of the paper's experiment. Brackets hold 95% Wilson intervals. DMD is *dynamic mode decomposition*, which fits a linear
recurrence to delayed copies of the record.

| Method | From | What it is told |
|---|---|---|
| diffusion | the paper, [as mended](../paper/section5) | the records, the region and $\sigma$ |
| cross-validated, resampled | [ours](../beyond/fit) | the same |
| fit | [ours](../beyond/fit) | the records |
| HankelDMD | PyDMD | the mean record and $n/2$ delays; it picks its own rank |
| BOPDMD | PyDMD, whose documentation advises it for noisy data | the same, or **the true order** as its rank; no bagging. *Primed*, it starts from HankelDMD's poles |
| hlsvdpropy | Brian Soher's package | the mean record and an order: **the true one**, a few more, or the 20 of its own example |

hlsvdpropy is usually asked for spare poles, and the user sorts the real from the false.
"""

# %% tags=["hide-input"]
from functools import partial
from itertools import chain, product

import numpy as np
import pandas as pd

from ceapnb.experiment import study
from ceapnb.experiment.draws import run_draws
from ceapnb.experiment.example import FIGURES, REPLICATES, SIGNAL, Case
from ceapnb_book.claims import check
from ceapnb_book.figures import study as draw
from ceapnb_book.page import begin, rate, say, show, table
from ceapnb_book.peers import FINDERS, bop_dmd, fitted_poles, hankel_dmd, hlsvd
from ceapnb_book.scoreboard import by_case, heading
from ceapnb_book.simulations import Simulations, pick

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0  # The first of the seeds.
workers = -1  # One for each core.
sigma = 5.0  # The noise of the last table.

# %% tags=["remove-cell"]
size = begin(profile)

# %% tags=["remove-stderr", "hide-input"]
simulations = Simulations(profile, seed, workers)
densities = simulations.with_errors(simulations.densities(FIGURES.values()))
poles = simulations.poles([0.4, 1, 2, 3])

# %% [markdown]
r"""
## Resolving the pairs

A pair is *resolved* if it meets the [strict standard](#the-papers-conclusions-by-two-standards): each pole has an
estimate within half a spacing.
"""

# %% tags=["hide-input"]
scores = pd.concat([densities, poles])
drawn = ["fit", "BOPDMD, rank 5", "hlsvdpropy, order 8", "BOPDMD"]
drawn += ["resampled", "diffusion"]
show(
    draw.resolution(scores, drawn),
    f"""Resolution against noise, with 95% intervals: {simulations.draws} draws for each density
    and {simulations.pole_draws} for each of the other methods.""",
    "Two charts of resolution rate falling with noise, in which the fit stays highest",
)
by_case(
    scores, ["diffusion", "resampled", *FINDERS], lambda rows: rate(rows.resolved)
)

# %% tags=["hide-input"]
say("The price of a high rate can be false poles. Their mean number in the region is")
by_case(scores, FINDERS, lambda rows: f"{rows.spurious.mean():.2f}")


def mean(score, figure, method):
    return pick(scores, FIGURES[figure], method)[score].mean()


peers, generous = list(FINDERS)[1:], "hlsvdpropy, order 20"
stopped = poles[poles.method.str.startswith("BOPDMD")].order == 0
say(
    f"""
    At σ = 1 the resampled density resolves both pairs more often than the paper's estimate. At
    σ = 3, `fit` resolves the close pair 3–4 more often than any peer, told the order or not. On the
    damped pair 1–2 it is beaten by hlsvdpropy at order 20, which also returns
    {mean("spurious", 3, generous):.1f} false poles in that region. BOPDMD's iteration overflowed
    in {stopped.mean():.0%} of its runs, and those count as failures.
    """,
    provided=[
        mean("resolved", k, "resampled") > mean("resolved", k, "diffusion")
        for k in (1, 2)
    ]
    + [mean("resolved", 4, "fit") > mean("resolved", 4, peer) for peer in peers]
    + [mean("resolved", 3, generous) > mean("resolved", 3, "fit")],
)

# %% [markdown]
r"""
(choosing-the-bandwidth)=
## Choosing the bandwidth

The table has each rule's mean integrated squared error, as a share of the Gaussian estimate's. The last row
looks at the truth, to pick the best of the ten times that cross-validation tries.
"""

# %% tags=["hide-input"]
ladders = densities.dropna(subset="fixed")
rules = {"Plug-in": "diffusion", "Cross-validated": "cross-validated"}
errors = {}
for name, method in rules.items():
    errors[name] = np.array([mean("error", k, method) for k in FIGURES])
least = [ladders[ladders.case == c].groupby("seed").error for c in FIGURES.values()]
errors["The best time"] = np.array([draws.min().mean() for draws in least])
gaussian = np.array([mean("error", k, "gaussian") for k in FIGURES])
table(
    ["Bandwidth", *map(heading, FIGURES.values())],
    [
        [name, *(f"{r:.2f}" for r in error / gaussian)]
        for name, error in errors.items()
    ],
)
plug_in, validated, best = errors.values()
check(
    "cross-validation",
    "simulated",
    f"""In the paper's four cases, over {simulations.draws} draws, its squared error is at most
    {max(validated / best):.2f} times that of the best time, and the plug-in rule's
    {max(plug_in / best):.2f}.""",
    max(validated / gaussian) < min(max(plug_in / gaussian), size(0.85, 0.7)),
    max(validated / best) < size(1.5, 1.3),
)

# %% [markdown]
r"""
We settled how cross-validation weights those times by trials on this same signal, with other draws of the noise.

## Against the limit

No unbiased estimate of a pole can have a smaller root-mean-square error than the
[Cramér–Rao bound](#the-cramer-rao-bound). We match each true pole with its own estimate, in
every draw that returned at least five, and give the error as a multiple of the bound.
"""


# %% tags=["hide-input"]
def efficiency(level, name):
    misses = np.stack(pick(poles, Case(1, level), name).query("order >= 5").misses)
    bounds = SIGNAL.cramer_rao(level / REPLICATES**0.5)
    return np.sqrt(np.mean(misses**2, axis=0)) / bounds


compared = ["fit", "HankelDMD", "BOPDMD, rank 5, primed", "hlsvdpropy, order 5"]
table(
    ["Method", "σ", *(f"Pole {j}" for j in range(1, 6))],
    [
        [m, s, *(f"{v:.2f}" for v in efficiency(s, m))]
        for s in (1, 2)
        for m in compared
    ],
)
say(
    """
    At σ = 1, `fit` stays close to the bound for every pole. The very large figures come from
    a few draws that go wrong altogether, since those rule a mean square.
    """,
    provided=efficiency(1, "fit") < 1.25,
)

# %% [markdown]
r"""
(random-signals)=
## Other signals, and where our methods lose

Each random signal has 2 to 6 poles, 48 to 160 samples and 1 to 12 records. Its *hardness* sets the
noise. At hardness 0.1, the Cramér–Rao bound of the hardest pole is a tenth of its line width, or of its
distance from the next pole if that is less. A method is *right* if it returns the true order, with each estimate
nearest to its own pole. BOPDMD is primed.
"""


# %% tags=["remove-stderr", "hide-input"]
def gather(function, tasks):
    return pd.DataFrame(chain(*run_draws(function, tasks, workers=workers)))


def seeds(quick, full):
    return range(seed, seed + size(quick, full))


own_order = {"fit": fitted_poles, "HankelDMD": hankel_dmd}
told = {"fit": fitted_poles, "BOPDMD": partial(bop_dmd, primed=True)}
told["hlsvdpropy"] = hlsvd
told = {f"{name}, told the order": finder for name, finder in told.items()}
hardness = (0.1, 0.25, 0.6)
tasks = product(hardness, seeds(30, 300), [own_order], [told])
groups = gather(study.random_pole_draw, tasks).groupby(["method", "hardness"])
random_peaks = gather(study.random_density_draw, product([0.1], seeds(6, 100)))

# %% tags=["hide-input"]
rows = []
for name in [*own_order, *told]:
    rates = [rate(groups.get_group((name, h)).right) for h in hardness]
    misses = np.hstack([*groups.get_group((name, 0.1)).misses])
    rows.append([name, *rates, f"{np.sqrt(np.mean(misses**2)):.2f}"])
table(["Right", *(f"Hardness {h}" for h in hardness), "Error / bound at 0.1"], rows)
right = groups.right.mean()
say(
    f"""
    **Faint poles.** Left to itself, `fit` drops a pole that noise could have made. On the hardest
    signals it is right in {right["fit", 0.6]:.0%} of draws, against
    {right["hlsvdpropy, told the order", 0.6]:.0%} for hlsvdpropy. If you know the order, say so.
    That also removes the rare extra pole that `fit` finds on easy signals.

    **Speed.** On short records HankelDMD and hlsvdpropy are [much quicker](../reference/speed), as
    they do not search.
    """,
    provided=right["fit", 0.6] < right["fit, told the order", 0.6],
)

# %% tags=["hide-input"]
say("**Densities.** At hardness 0.1, how often the highest peak lies near a pole:")
table(
    ["Method", "Within 0.03", "No peak, or no estimate"],
    [
        [name, rate(rows.miss < 0.03), f"{np.isinf(rows.miss).mean():.0%}"]
        for name, rows in random_peaks.groupby("method", sort=False)
    ],
)

# %% [markdown]
r"""
[Measured signals](measured) tries noise that is not white.

## Larger studies

Draws run through joblib. Each has its own seed and one BLAS thread, so the results do not depend on
the number of workers. To use a Dask cluster, install `dask[distributed]` and switch the back end. Every
machine in the cluster needs `ceapnb`.

```python
import joblib
from dask.distributed import Client, LocalCluster

cluster = LocalCluster(
    host="127.0.0.1", dashboard_address=None, threads_per_worker=1
)
with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
    rows = run_draws(study.pole_draw, product([3.0], range(1000), [FINDERS]))
```

In a script, put these lines under
`if __name__ == "__main__":`.

## Something to vary

These are the rates at $\sigma=5$. How much noise does it take before no method resolves a pair half of the time?
"""

# %% tags=["remove-stderr", "hide-input"]
varied = simulations.poles([sigma], draws=size(16, 400))
by_case(
    varied,
    ["fit", "BOPDMD, rank 5, primed", "hlsvdpropy, order 8", generous],
    lambda rows: rate(rows.resolved),
    [Case(1, sigma), Case(2, sigma)],
)
