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

DMD stands for *dynamic mode decomposition*, which fits a linear recurrence to shifted copies of a record. BOPDMD goes on to
refine those poles by least squares. Where we call it *primed*, that refinement starts from the poles of HankelDMD.

## One draw

Here are two of the tools on the paper's signal, in its heavier noise. The users of hlsvdpropy usually ask it for more poles
than they expect, and then sort the real ones from the false by eye. So we give it the true order, and also the order 20 that
its own example uses.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
sigma = 5.0  # The noise in the section "Another level of noise".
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

import matplotlib.pyplot as plt
import pandas as pd

from ceapnb.density.grid import inside
from ceapnb.experiment.methods import scored
from ceapnb.experiment.paper import FIGURES, REPLICATES, paper_setup
from ceapnb.experiment.random_study import random_density_draw, random_pole_draw
from ceapnb.experiment.scores import confidence, interval, match, near
from ceapnb.plots.style import BLUE
from ceapnb_book.chapter.claims import check
from ceapnb_book.chapter.download import download
from ceapnb_book.chapter.drawing import cloud, row, square
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    rate,
    say,
    show,
    table,
    warn_of_wait,
)
from ceapnb_book.chapter.studies import variations
from ceapnb_book.chapter.studies.experiments import Experiments
from ceapnb_book.chapter.studies.peers import (
    FINDERS,
    bop_dmd,
    fitted_poles,
    hankel_dmd,
    hlsvd,
)
from ceapnb_book.chapter.studies.shared import once

size = begin(profile, strict)
experiments = Experiments(profile, seed, workers)

figure, axes = row(len(found), 3.1, sharey=True)
for ax, (name, poles) in zip(axes, found.items(), strict=True):
    cloud(ax, poles, square(0j, 1.2), SIGNAL.poles, name, markersize=7, zorder=6)
    ax.label_outer()
show(
    figure,
    """The poles that each tool returns (dots), and the true poles (crosses).""",
    "Views of the unit circle, with five true poles and the poles that a tool found",
    provided=ONLY_DESCRIBES,
)

# %% [markdown]
r"""
Spare poles make it likelier that every true pole has a dot nearby, but the user must then tell which dots are false. We shall
have to count both.

## How much noise can each method stand?

Now we repeat that over many draws, and every method sees the same noise. Someone who wants numbers needs the poles in the right
places. So on this page a method must show the pair by the
[strict standard](../paper/resolution.py#What-counts-as-showing-a-pair), with an estimate within half a spacing of each pole.
A picture may offer only its highest peaks, while a tool offers every pole that it returns. There is no null control here, so
remember that [on the damped pair](../paper/resolution.py#A-verdict-on-each-figure) a single pole often fools the diffusion.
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
def shows_pair(method, region, level):
    """Tell in which draws a method met the strict standard."""
    setup = paper_setup(region, level)
    if method in FINDERS:
        return [scored(setup, poles).strict for poles in poles_found(method, level)]
    counts = {"diffusion": experiments.count(setup), "resampled": resampled_draws}
    draws = experiments.draws(setup, [method], counts.get(method, pole_draws))
    return [each[method].strict for each in draws]


def levels_of(method):
    """The densities are slow, so they are run only at the paper's two levels."""
    return (1.0, 3.0) if method in ("resampled", "diffusion") else LEVELS


def scores_of(method, region):
    """Return a row for each noise level, with the score and the ends of its interval."""
    rows = []
    for level in levels_of(method):
        outcomes = shows_pair(method, region, level)
        strict_share, low, high = confidence(np.array(outcomes))
        about = {
            "pair": PAIRS[region],
            "method": method,
            "sigma": level,
            "draws": len(outcomes),
        }
        rows.append(
            about | {"strict": strict_share, "strict_low": low, "strict_high": high}
        )
    return rows


EVERY_METHOD = ["diffusion", "resampled", "periodogram", *FINDERS]
drawn = ["diffusion", "periodogram", "hlsvdpropy, order 8", "fit"]
figure, axes = plt.subplots(
    2, len(drawn), figsize=(8.4, 4.4), sharex=True, sharey=True
)
for ax, (region, method) in zip(axes.flat, product(PAIRS, drawn), strict=True):
    scores = pd.DataFrame(scores_of(method, region))
    ax.plot(scores.sigma, 100 * scores.strict, "o-", color=BLUE)
    ax.vlines(
        scores.sigma,
        100 * scores.strict_low,
        100 * scores.strict_high,
        color=BLUE,
        alpha=0.35,
    )
    ax.set(
        xlabel="noise σ",
        ylabel=f"{PAIRS[region]}\nshown (%)",
        xlim=(0, 3.3),
        xticks=[0, 1, 2, 3],
    )
    ax.label_outer()
for ax, method in zip(axes[0], drawn, strict=True):
    ax.set_title(method)
show(
    figure,
    f"""How often four of the methods show each pair, by the strict standard, as the noise grows. The upright
    lines are 95% intervals. The diffusion has {experiments.counts_in_words()} draws at each point, and the
    others have {pole_draws}.""",
    "A chart of the score against the noise, for each of four methods and each of two pairs",
    provided=ONLY_DESCRIBES,
)
download(
    "scores-by-noise.csv",
    chain(
        *(
            scores_of(method, region)
            for region, method in product(PAIRS, EVERY_METHOD)
        )
    ),
    "Download these scores, with those of every other method",
)

CASES = [(region, level) for level in (1.0, 3.0) for region in PAIRS]
HEADINGS = [f"{PAIRS[region]}, σ\u00a0=\u00a0{level:g}" for region, level in CASES]


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def false_poles(method, region, level):
    """Return the mean number of poles in the region that lie far from every true one."""
    setup, counts = paper_setup(region, level), []
    for poles in poles_found(method, level):
        local = poles[inside(poles, setup.region)]
        counts.append(np.sum(~near(local, setup.poles, setup.spacing)))
    return np.mean(counts)


def share(method, region, level):
    return np.mean(shows_pair(method, region, level))


generous = "hlsvdpropy, order 20"
say(
    """
    No method wins everywhere. Here is what stands out among all of those that we ran.

    - **On the close pair in heavy noise, the periodogram is best.** That is the luck of this pair's phase,
      as the chapter on close poles shows. On the damped pair it cannot meet the standard at all, because
      its peaks lie on the unit circle and those poles lie well inside it.
    - **Among the tools that also give decay rates, `fit` does best on the close pair**, although it is not
      told the order.
    - **On the damped pair in heavy noise, hlsvdpropy beats `fit`** when it is given 20 poles. It pays for
      that with false ones.
    - **At σ = 1, the resampled density shows both pairs more often than the paper's estimate does.**
      The fit beats the paper's estimate there too.
    """,
    provided=[
        share("periodogram", 2, 3.0) >= share("fit", 2, 3.0),
        share("periodogram", 1, 1.0) == 0,
        *(share("fit", 2, 3.0) >= share(name, 2, 3.0) for name in FINDERS),
        share(generous, 1, 3.0) > share("fit", 1, 3.0),
        false_poles(generous, 1, 3.0) > false_poles("fit", 1, 3.0),
        *(share("resampled", k, 1.0) > share("diffusion", k, 1.0) for k in PAIRS),
        *(share("fit", k, 1.0) > share("diffusion", k, 1.0) for k in PAIRS),
    ],
)

# %% [markdown]
r"""
### Every tool, and its false poles (may be skipped)

Here is every way in which we ran the tools. Both kinds of DMD get $n/2$ shifted copies of the record, and BOPDMD runs without
its option of averaging over fits to random subsets of the data.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
say(
    """
    The first table gives the scores in the paper's four cases, with their 95% confidence intervals. A
    score may differ from that in an earlier chapter, if the number of draws does.
    """
)
table(
    ["Strict standard", *HEADINGS],
    [
        [method, *(rate(shows_pair(method, *case)) for case in CASES)]
        for method in EVERY_METHOD
    ],
)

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

overflowed = [
    not poles.size
    for level, name in product(LEVELS, FINDERS)
    for poles in poles_found(name, level)
    if name.startswith("BOPDMD")
]
say(
    f"BOPDMD's iteration overflowed in {np.mean(overflowed):.0%} of its runs, and we count those as failures."
)

# %% [markdown]
r"""
### Another level of noise (may be skipped)

This table has the noise `sigma` that is set at the top of the page.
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

# %% [markdown]
r"""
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
    return pd.DataFrame(chain(*once(function, tasks, workers)))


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
    f"""
    On the hardest signals, `fit` is right in only {right["fit", 0.6]:.0%} of the draws. Left to itself, it drops any
    pole that noise could have made, and there that includes true poles. Told the order, it is right in
    {right["fit, told the order", 0.6]:.0%}, and hlsvdpropy, told the same, in {right["hlsvdpropy, told the order", 0.6]:.0%}.
    **If you know the order, give it.** That also removes the extra pole that `fit` finds now and then on an easy signal.
    """,
    provided=[
        right["fit", 0.6] < 0.4,
        right["fit", 0.6] < right["fit, told the order", 0.6],
    ],
)

# %% [markdown]
r"""
### The pictures, on random signals (may be skipped)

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
    Each row of the table is one kind of picture, on the same {picture_draws} random signals. The brackets hold
    95% confidence intervals. With only {picture_draws} signals, even a perfect score may hide a true rate as low as
    {interval(picture_draws, picture_draws)[0]:.0%}. So the table can expose a picture that is broken, but do not
    use it to rank those whose intervals overlap.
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
## Choosing the bandwidth

One question about the paper's method remains, which is when to stop the diffusion. That stopping time is its bandwidth.
[Chapter 5](../paper/section5.py#Choosing-the-time-from-the-data)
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
"""

# %% [markdown]
r"""
## The answer

No method wins everywhere, but for the poles themselves a fit of the mean record serves better than a picture. In moderate noise
[our fit](fit.py) comes close to the limit that no unbiased method can pass, and it needs to be told nothing. On the hardest signals it helps to
give it the order. HankelDMD and hlsvdpropy do nearly as well on easy signals, and on short records they are
[much quicker](../reference/speed.py), because they do not search.

All the noise on this page was white. For noise that is not, see [Measured signals](measured.py) in the reference. To run a study
too large for one machine, see [Larger studies](../reference/cluster.md).
"""
