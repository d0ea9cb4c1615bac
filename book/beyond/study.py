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
# Every method, over many draws

**How often does each method succeed, and how near does it come to the best that is possible?**

The paper compares its method with three other pictures of the eigenvalues. Someone who wants the poles of a signal
would more likely reach for a standard tool. So on this page we set the paper's method, and our own additions, beside
the tools that people use now.

The methods are not all told the same things, and that matters when you compare their scores. The **order** of a model
is its number of poles. Some tools choose the order for themselves, and others must be given it.

| Method | Whose it is | What it is told |
|---|---|---|
| diffusion | The paper's, [as we mended it](../paper/section5.py) | The records, the region and $\sigma$ |
| resampled | [Ours](fit.py#The-resampled-density) | The records, the region and $\sigma$ |
| fit | [Ours](fit.py) | Only the records |
| periodogram | [The Fourier transform](../paper/resolution.py#The-simplest-rival) | The mean record and the region |
| HankelDMD | The package PyDMD | The mean record. It chooses its own order. |
| BOPDMD | The package PyDMD, which advises it for noisy data | The mean record, and in some runs the true order, which it calls the rank |
| hlsvdpropy | Brian Soher's package for spectroscopy | The mean record and an order |

DMD stands for *dynamic mode decomposition*, which fits a linear recurrence to shifted copies of a record. We give it $n/2$
copies. BOPDMD goes on to refine the poles by least squares, and we run it without its option of averaging over
fits to random subsets of the data. Where we call it
*primed*, that refinement starts from the poles of HankelDMD.

## One draw

Here are two of the tools on the paper's signal, in its heavier noise. The users of hlsvdpropy usually ask it for more poles
than they expect, and then sort the real ones from the false by eye. So we give it the true order, and also the order 20 that
its own example uses.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
sigma = 5.0  # The noise of the last table.
workers = -1  # How many processes to use. -1 is one for each core.
profile = "quick"  # With "full", the study uses many more draws.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["remove-stderr"]
import hlsvdpropy
import numpy as np

import ceapnb
from ceapnb.experiment.paper import SIGNAL

records = SIGNAL.replicates(sigma=3.0, count=10, seed=seed)

found = {"fit": ceapnb.fit(records).poles}
for order in (5, 20):
    _, _, frequencies, dampings, *_ = hlsvdpropy.hlsvdpro(records.mean(axis=0), order)
    found[f"hlsvdpropy, order {order}"] = np.exp(dampings + 2j * np.pi * frequencies)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from functools import cache, partial
from itertools import chain, product

import pandas as pd

from ceapnb.density.grid import inside
from ceapnb.experiment.draws import run_draws
from ceapnb.experiment.methods import scored
from ceapnb.experiment.paper import FIGURES, REPLICATES, paper_setup
from ceapnb.experiment.random_study import random_density_draw, random_pole_draw
from ceapnb.experiment.scores import confidence, match, near
from ceapnb_book.chapter.claims import check
from ceapnb_book.chapter.drawing import cloud, row, square
from ceapnb_book.chapter.page import begin, rate, say, show, table, warn_of_wait
from ceapnb_book.chapter.studies import variations
from ceapnb_book.chapter.studies.experiments import Experiments
from ceapnb_book.chapter.studies.peers import (
    FINDERS,
    bop_dmd,
    fitted_poles,
    hankel_dmd,
    hlsvd,
)

size = begin(profile, strict)
experiments = Experiments(profile, seed, workers)

figure, axes = row(len(found), 3.1, sharey=True)
for ax, (name, poles) in zip(axes, found.items(), strict=True):
    cloud(ax, poles, square(0j, 1.2), SIGNAL.poles, name, markersize=7, zorder=6)
    ax.label_outer()
show(
    figure,
    """The poles that each tool returns (dots), and the true poles (crosses). Spare poles make it
    likelier that every true pole has a dot nearby, but the user must then tell which dots are false.""",
    "Three views of the unit circle, with five true poles and the poles that a tool found",
)

# %% [markdown]
r"""
## Resolving the pairs

Now we repeat that over many draws, and every method sees the same noise. A method **resolves** a pair if it meets the
[strict standard](../paper/resolution.py#What-counts-as-showing-a-pair): each of the two poles has an estimate within half of
the distance between them. A picture may offer only its highest peaks, as many as there are poles in the region, while a
tool offers every pole that it returns.
All the scores in this section use that standard, so they are lower than the loose scores on which
the paper's figures were judged. The scoring is that of the earlier pages, but the number of draws is not, so the same score may differ
by several points from page to page. Trust the one with the narrower interval.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about a minute", "about ten minutes"))
PAIRS = {1: "Damped pair", 2: "Close pair"}
LEVELS = (0.4, 1.0, 2.0, 3.0)
pole_draws, resampled_draws = size(32, 400), size(4, 60)
# BOPDMD is slow, so it gets all its draws only at σ = 3, where the tools differ most.
fewer_draws = size(8, 400)


@cache
def poles_found(name, level, count=None):
    """Return the poles that a tool found in each draw. They serve for both regions."""
    if count is None:
        is_spared = name.startswith("BOPDMD") and level != 3
        count = fewer_draws if is_spared else pole_draws
    setup = paper_setup(2, level)
    draws = experiments.repeat(variations.finders_draw, setup, count, (name,))
    return [each[name] for each in draws]


@cache
def resolved(method, region, level):
    """Tell in which draws a method met the strict standard."""
    setup = paper_setup(region, level)
    if method in FINDERS:
        return [scored(setup, poles).strict for poles in poles_found(method, level)]
    counts = {"diffusion": experiments.count(setup), "resampled": resampled_draws}
    draws = experiments.draws(setup, [method], counts.get(method, pole_draws))
    return [each[method].strict for each in draws]


drawn = ["fit", "periodogram", "hlsvdpropy, order 8", "BOPDMD, rank 5", "BOPDMD"]
drawn += ["resampled", "diffusion"]
figure, axes = row(2, 4.3, sharey=True)
for ax, (region, title) in zip(axes, PAIRS.items(), strict=True):
    for i, method in enumerate(drawn):
        # The densities are slow, so they are run only at the paper's two levels.
        levels = (1.0, 3.0) if method in ("resampled", "diffusion") else LEVELS
        outcomes = [np.array(resolved(method, region, level)) for level in levels]
        share, low, high = 100 * np.array([confidence(each) for each in outcomes]).T
        # Shift each method a little, so that no marker is hidden.
        places = np.array(levels) + 0.025 * (i - len(drawn) / 2)
        style = {"marker": "osD^v<>"[i], "color": f"C{i}", "linewidth": 1.2}
        ax.plot(places, share, label=method, **style)
        ax.vlines(places, low, high, color=f"C{i}", alpha=0.35, linewidth=1)
    ax.set(title=title, xlabel="noise σ")
axes[0].set_ylabel("draws that meet the strict standard (%)")
figure.legend(
    *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4
)
spared = (
    f"To save time, the quick profile gives BOPDMD only {fewer_draws} below σ = 3."
)
show(
    figure,
    f"""How often each pair is resolved as the noise grows, with 95% intervals. The markers are shifted a little
    sideways, so that none is hidden. The diffusion has
    {experiments.counts_in_words()} draws, the resampled density has {resampled_draws}, and each of the
    other methods has {pole_draws}. {size(spared, "")}""",
    "Two charts in which the share of draws resolved falls as the noise grows",
)

CASES = [(region, level) for level in (1.0, 3.0) for region in PAIRS]
HEADINGS = [f"{PAIRS[region]}, σ\u00a0=\u00a0{level:g}" for region, level in CASES]
say(
    """
    The table gives the same scores in the paper's four cases, for every way in which we ran the tools.
    The brackets hold 95% confidence intervals.
    """
)
table(
    ["Strict standard", *HEADINGS],
    [
        [method, *(rate(resolved(method, *case)) for case in CASES)]
        for method in ["diffusion", "resampled", "periodogram", *FINDERS]
    ],
)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def false_poles(method, region, level):
    """Return the mean number of poles in the region that lie far from every true one."""
    setup, counts = paper_setup(region, level), []
    for poles in poles_found(method, level):
        local = poles[inside(poles, setup.region)]
        counts.append(np.sum(~near(local, setup.poles, setup.spacing)))
    return np.mean(counts)


def share(method, region, level):
    return np.mean(resolved(method, region, level))


say(
    """
    A tool can buy a high score by returning many poles, so we also count the false ones. A pole is false
    if it lies in the paper's region for that pair, but more than one spacing from every true pole. Poles
    outside the region are not counted. This table gives their mean
    number in a draw.
    """
)
table(
    ["False poles", *HEADINGS],
    [
        [name, *(f"{false_poles(name, *case):.2f}" for case in CASES)]
        for name in FINDERS
    ],
)

generous = "hlsvdpropy, order 20"
overflowed = [
    not poles.size
    for level, name in product(LEVELS, FINDERS)
    for poles in poles_found(name, level)
    if name.startswith("BOPDMD")
]
say(
    f"""
    No method wins everywhere.

    - **On the close pair in heavy noise, the periodogram is best.** That is the luck of this pair's phase,
      as the chapter on close poles shows. On the damped pair it cannot meet the standard at all, because
      its peaks lie on the unit circle and those poles lie well inside it.
    - **Among the tools that also give decay rates, `fit` does best on the close pair**, although it is not
      told the order.
    - **On the damped pair in heavy noise, hlsvdpropy beats `fit`** when it is given 20 poles. It pays for
      that with false ones.
    - **At σ = 1, the resampled density resolves both pairs more often than the paper's estimate does.**

    BOPDMD's iteration overflowed in {np.mean(overflowed):.0%} of its runs, and we count those as failures.
    """,
    provided=[
        share("periodogram", 2, 3.0) >= share("fit", 2, 3.0),
        share("periodogram", 1, 1.0) == 0,
        *(share("fit", 2, 3.0) >= share(name, 2, 3.0) for name in FINDERS),
        share(generous, 1, 3.0) > share("fit", 1, 3.0),
        false_poles(generous, 1, 3.0) > false_poles("fit", 1, 3.0),
        *(share("resampled", k, 1.0) > share("diffusion", k, 1.0) for k in PAIRS),
    ],
)

# %% [markdown]
r"""
## Choosing the bandwidth

The bandwidth of the diffusion is the time for which it runs. [Chapter 5](../paper/section5.py#Choosing-the-time-from-the-data)
has two rules for choosing it, the paper's plug-in rule as we mended it, and our cross-validation. We judge a rule by the
[squared error](../paper/section6.py#Does-it-filter-the-noise?) of the density that it leads to.

The table gives each error as a share of the error of the Gaussian kernel estimate, so smaller is better. The last row is a
yardstick that no real rule could reach. It looks at the true density, and in each draw it picks the best of the ten times that
cross-validation tries.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about half a minute", "a few minutes"))
density_draws = size(3, 60)


def errors_in(setup):
    """Return the mean squared error of each rule in one of the paper's cases."""
    error = experiments.truth(setup).squared_error
    panels = experiments.draws(setup, ["gaussian", "diffusion"], density_draws)
    ladders = experiments.repeat(variations.bandwidths_draw, setup, density_draws)
    gaussians = [each["gaussian"].picture for each in panels]
    errors = {
        "Gaussian": [error(picture.values) for picture in gaussians if picture],
        "Plug-in": [error(each["diffusion"].picture.values) for each in panels],
        "Cross-validated": [error(each["cross-validated"]) for each in ladders],
        "The best time": [min(map(error, each["tried"])) for each in ladders],
    }
    return {rule: np.mean(values) for rule, values in errors.items()}


errors = pd.DataFrame(errors_in(setup) for setup in FIGURES.values())
relative = errors.drop(columns="Gaussian").div(errors["Gaussian"], axis=0)
table(
    ["Rule", *HEADINGS],
    [[rule, *(f"{value:.2f}" for value in relative[rule])] for rule in relative],
)
plug_in, validated, best = (relative[rule] for rule in relative)
check(
    "cross-validation",
    "simulated",
    f"""We ran {density_draws} draws of each of the paper's four cases. In its worst case, cross-validation
    has {max(validated / best):.2f} times the squared error of the best time. The plug-in rule has
    {max(plug_in / best):.2f} times that error in its own worst case.""",
    max(validated) < min(max(plug_in), size(0.85, 0.7)),
    max(validated / best) < size(1.5, 1.3),
)

# %% [markdown]
r"""
This comparison may flatter cross-validation a little. The way in which it averages its best times was chosen on this same
signal, though with other draws of the noise.

## Against the limit

So far we have asked only whether an estimate is near enough. We can also ask how near it could possibly be. The
[Cramér–Rao bound](../paper/primer.py#The-Cramér–Rao-bound) is the least root-mean-square error that any unbiased estimate of a
pole can have. Every tool here works on the mean record, so we take the bound for its noise, which is $\sigma/\sqrt{10}$.

We take every draw in which a tool returned at least five poles, and match each true pole with an estimate of its own. The table
gives the root-mean-square error as a multiple of the bound, so 1 is the best that can be expected. The numbers come from a
limited number of draws, so some fall a little below 1. Look also at how many draws were kept. A tool that chooses its own order
returns too few poles when a draw is hard, so only its easier draws are kept, and that flatters it.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def kept_draws(level, name):
    return [poles for poles in poles_found(name, level) if len(poles) >= 5]


def efficiency(level, name):
    complete = kept_draws(level, name)
    misses = [
        np.abs(poles[match(poles, SIGNAL.poles)] - SIGNAL.poles) for poles in complete
    ]
    bounds = SIGNAL.cramer_rao(level / REPLICATES**0.5)
    return np.sqrt(np.mean(np.square(misses), axis=0)) / bounds


compared = ["fit", "HankelDMD", "BOPDMD, rank 5, primed", "hlsvdpropy, order 5"]
rows = []
for level, name in product((1.0, 2.0), compared):
    kept = f"{len(kept_draws(level, name))} of {len(poles_found(name, level))}"
    ratios = [f"{value:.2f}" for value in efficiency(level, name)]
    rows.append([name, level, kept, *ratios])
table(["Method", "σ", "Draws kept", *(f"Pole {j}" for j in range(1, 6))], rows)
say(
    """
    At σ = 1, `fit` stays close to the bound for every pole. Where a figure is very large, a few draws
    went wrong altogether, and those outweigh all the others in a mean of squares.
    """,
    provided=efficiency(1.0, "fit") < 1.3,
)

# %% [markdown]
r"""
## Random signals

One signal could favour one tool, so we also try random ones. Each has 2 to 6 poles, 48 to 160 samples and 1 to 12 records.

To make them comparable, we set the noise of each signal by a number that we call its **hardness**. Every pole has a natural
scale, which is its decay rate plus $\pi/n$. That is about the width of its peak in the spectrum, measured in radians. If the
next pole is nearer than that, we take the distance between the two as the scale. The hardness is the
pole's Cramér–Rao bound divided by that scale, for the pole where this is greatest. At hardness 0.1 every pole can be placed
well. At hardness 0.6 the hardest one can barely be placed at all.

A method is **right** if it returns the true number of poles, and each estimate is nearer to its own pole than half the way to
the next. The periodogram gives no list of poles, so it is not in this table. BOPDMD is primed.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about half a minute", "a few minutes"))


def gather(function, tasks):
    return pd.DataFrame(chain(*run_draws(function, tasks, workers=workers)))


own_order = {"fit": fitted_poles, "HankelDMD": hankel_dmd}
told = {
    "fit, told the order": fitted_poles,
    "BOPDMD, told the order": partial(bop_dmd, primed=True),
    "hlsvdpropy, told the order": hlsvd,
}
hardnesses = (0.1, 0.25, 0.6)
tasks = product(hardnesses, experiments.seeds(size(30, 300)), [own_order], [told])
groups = gather(random_pole_draw, tasks).groupby(["method", "hardness"])

rows = []
for name in [*own_order, *told]:
    rates = [rate(groups.get_group((name, each)).right) for each in hardnesses]
    misses = np.hstack([*groups.get_group((name, 0.1)).misses])
    rows.append([name, *rates, f"{np.sqrt(np.mean(misses**2)):.2f}"])
headings = [f"Right at hardness {each}" for each in hardnesses]
table(["Method", *headings, "Error / bound, at hardness 0.1"], rows)

right = groups.right.mean()
say(
    """
    At hardness 0.6, `fit` loses to the tools that are told the order. Left to itself, it drops any pole that noise could have made. On the hardest
    signals that includes true poles, so a tool that is told the order is right more often. **If you know the
    order, give it.** That also removes the extra pole that `fit` finds now and then on an easy signal.

    It also loses on speed. On short records HankelDMD and hlsvdpropy are much quicker, because they do not
    search. The reference page on speed has the figures.
    """,
    provided=[
        right["fit", 0.6] < right["fit, told the order", 0.6],
        right["fit", 0.6] < right["hlsvdpropy, told the order", 0.6],
    ],
)

# %% [markdown]
r"""
A picture gives no list of poles that we could mark right or wrong, so we ask less of it. We draw it round one pole of a random signal of hardness
0.1, and see whether its highest peak lies within 0.03 of a true pole. To be fair to the periodogram, we also ask the same of the
angle alone, which is the frequency.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
picture_draws = size(4, 100)
tasks = product([0.1], experiments.seeds(picture_draws))
random_peaks = gather(random_density_draw, tasks)
say(
    f"""
    Each row of the table is one kind of picture, on the same {picture_draws} random signals. The
    brackets hold 95% confidence intervals.
    """
)
table(
    ["Picture", "Within 0.03 of a pole", "Within 0.03 radians", "No peak at all"],
    [
        [
            name,
            rate(rows.miss < 0.03),
            rate(rows.angle_miss < 0.03),
            f"{np.isinf(rows.miss).mean():.0%}",
        ]
        for name, rows in random_peaks.groupby("method", sort=False)
    ],
)

# %% [markdown]
r"""
All the noise on this page was white. [Measured signals](measured.py) tries noise that is not.

## Larger studies

The draws run side by side through the package joblib. Each has its own seed and uses one thread, so the results do not depend
on the number of workers. To spread them over a Dask cluster, install `dask[distributed]` and tell joblib to use it. Every machine
in the cluster needs `ceapnb`.

```python
import joblib
from dask.distributed import Client, LocalCluster

cluster = LocalCluster(
    host="127.0.0.1", dashboard_address=None, threads_per_worker=1
)
with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
    result = ceapnb.run_experiment(SIGNAL, sigma=3.0, draws=1000)
```

In a script, put these lines under `if __name__ == "__main__":`.

## Something to vary

The last table uses the noise `sigma` that is set at the top of this page. How much noise does it take before no method resolves
a pair in half of the draws?
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
last = ("fit", "BOPDMD, rank 5, primed", "hlsvdpropy, order 8", generous)
last_draws = size(16, 400)
setups = [paper_setup(region, sigma) for region in PAIRS]
rows = []
for name in last:
    found_poles = poles_found(name, sigma, last_draws)
    outcomes = [
        [scored(setup, poles).strict for poles in found_poles] for setup in setups
    ]
    rows.append([name, *map(rate, outcomes)])
by_fourier = [
    experiments.draws(setup, ["periodogram"], last_draws) for setup in setups
]
outcomes = [[each["periodogram"].strict for each in draws] for draws in by_fourier]
rows.append(["periodogram", *map(rate, outcomes)])
table([f"Strict standard at σ = {sigma:g}", *PAIRS.values()], rows)
