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

One figure shows one draw of the noise. Here we repeat the paper's experiment with many seeds and at
several noise levels. Every method sees the same data. Brackets hold 95% Wilson intervals, and the
profile `full` makes them narrower.

| Method | From | What it is told |
|---|---|---|
| empirical, gaussian | the paper | the records and the region |
| pilot, diffusion | the paper, [as mended](../paper/section5) | the records, the region and $\sigma$ |
| resampled | [ours](../beyond/fit) | the records, the region and $\sigma$ |
| fit | [ours](../beyond/fit) | the records |
| HankelDMD | PyDMD | the mean record, and $n/2$ delays; it picks its own rank |
| hlsvdpropy | Brian Soher's package | the mean record and **the true order** |
"""

# %% tags=["hide-input"]
from functools import partial
from itertools import chain, product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from ceapnb.density.estimator import METHODS
from ceapnb.experiment import study
from ceapnb.experiment.draws import run_draws
from ceapnb.experiment.example import FIGURES, REPLICATES, SIGNAL, Case
from ceapnb.experiment.scores import confidence
from ceapnb.experiment.truth import simulated_truth
from ceapnb.model import white_noise
from ceapnb_book.claims import HOLDS, NOT_REPRODUCED, check
from ceapnb_book.page import begin, rate, say, show, table
from ceapnb_book.peers import hankel_dmd, hlsvd, our_fit

# %% tags=["parameters"]
profile = "quick"
seed = 0  # The first of the seeds.
workers = -1  # One for each core.
sigma = 5.0  # The noise of the last table.

# %% tags=["remove-cell"]
size = begin(profile)


# %% tags=["remove-stderr"]
def gather(function, tasks):
    return pd.DataFrame(chain(*run_draws(function, tasks, workers=workers)))


def seeds(quick, full):
    return range(seed, seed + size(quick, full))


levels = size((1.0, 2.0, 3.0), (0.5, 1.0, 1.5, 2.0, 3.0))
parts = run_draws(
    simulated_truth, product(levels, [size(2_000, 20_000)], [seed]), workers=workers
)
truths = {case: truth for part in parts for case, truth in part.items()}

# %% tags=["remove-stderr"]
few, many = seeds(16, 100), seeds(200, 400)
finders = {
    "fit": our_fit,
    "HankelDMD": hankel_dmd,
    "hlsvdpropy": partial(hlsvd, order=5),
}
densities = gather(
    study.density_draw, [(c, s, truths[c]) for c in truths for s in few]
)
poles = gather(study.pole_draw, product(levels, many, [finders]))

# %% [markdown]
r"""
## Resolving the pairs

A pair is *resolved* if each of its poles has an estimate within half the distance between them. For
a density, the estimates are its highest interior peaks: three in region 1 and two in region 2.
"""

# %% tags=["hide-input"]
everything = pd.concat([densities, poles], ignore_index=True)
names = [*METHODS, *finders]
MARKERS = dict(zip(names, "xv^osD<>", strict=True))
COLOURS = dict(
    zip(names, ["C7", "C4", "C3", "C1", "C5", "C0", "C2", "C6"], strict=True)
)
PAIR = {1: "Pair 1–2", 2: "Pair 3–4"}


def pick(frame, case, method):
    return frame.query(
        "region == @case.region and sigma == @case.sigma and method == @method"
    )


def by_case(frame, methods, cell, cases=None):
    cases = cases or FIGURES.values()
    header = ["", *(f"{PAIR[case.region]}, σ = {case.sigma:g}" for case in cases)]
    table(
        header,
        [[m, *(cell(pick(frame, case, m)) for case in cases)] for m in methods],
    )


def share(case, method, frame=everything):
    return confidence(pick(frame, case, method).resolved.to_numpy(bool))


figure, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharey=True)
for ax, region in zip(axes, PAIR, strict=True):
    for shift, name in enumerate(names[1:], -3):
        mid, low, high = (
            100 * np.array([share(Case(region, s), name) for s in levels]).T
        )
        x = np.array(levels) + 0.025 * shift
        ax.plot(
            x,
            mid,
            marker=MARKERS[name],
            color=COLOURS[name],
            label=name,
            linewidth=1.2,
        )
        ax.vlines(x, low, high, color=COLOURS[name], alpha=0.35, linewidth=1)
    ax.set(title=PAIR[region], xlabel="σ", xticks=levels)
axes[0].set_ylabel("draws resolved (%)")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")
show(
    figure,
    f"Resolution against noise, with 95% intervals: {len(few)} draws for each density and "
    f"{len(many)} for each of the other methods.",
    "Two charts of resolution rate falling with noise, in which the fit stays highest",
)
by_case(everything, names, lambda rows: rate(rows.resolved))

# %% tags=["remove-input"]
hard = [FIGURES[3], FIGURES[4]]
easy = [FIGURES[1], FIGURES[2]]
say(
    """
    At σ = 1 the resampled density resolves both pairs more often than the paper's estimate. At σ = 3
    `fit` resolves both more often than either peer, although hlsvdpropy is told the order. Where a density's
    rate is low, some of its successes are luck, as the section on fairness shows.
    """,
    provided=[share(c, "resampled")[0] > share(c, "diffusion")[0] for c in easy]
    + [
        share(c, "fit")[0] > share(c, peer)[0]
        for c in hard
        for peer in list(finders)[1:]
    ],
)

# %% [markdown]
r"""
## Filtering the noise

Three scores say how clean a picture is. A peak is *spurious* if it is farther from every pole than
the pair's two poles are from each other, and at least a quarter as high as the density's top. For a
method that returns poles, every such pole in the region counts. Mean numbers of spurious peaks:
"""

# %% tags=["hide-input"]
by_case(everything, names, lambda rows: f"{rows.spurious.mean():.2f}")

# %% [markdown]
r"""
The Gaussian estimate can win on this count by blurring. The diffusion estimate keeps a ridge along
the unit circle, and in heavy noise the ridge is high enough for its ripples to be counted.

Next, how often the highest peak lies at the pair, within that same distance of one of its poles:
"""

# %% tags=["hide-input"]
by_case(densities, METHODS, lambda rows: rate(rows.at_pair))

# %% [markdown]
r"""
And the mean integrated squared error, against a histogram of many fresh pencils. The histogram's own
noise is subtracted.
"""

# %% tags=["hide-input"]
by_case(densities, METHODS, lambda rows: rows.error.mean())


def mean_of(score, method):
    return np.array(
        [pick(densities, case, method)[score].mean() for case in FIGURES.values()]
    )


failures = densities.query("method == 'gaussian'").error.isna()
say(
    f"""
    The Gaussian bandwidth converged on {np.sum(~failures)} of {len(failures)} data sets. A failure
    resolves nothing, and is left out of the means. The resampled density has a larger error than the
    paper's, because it is sharper than the density at σ by design.
    """,
    provided=mean_of("error", "resampled") > mean_of("error", "diffusion"),
)
kept = mean_of("spurious", "diffusion") / mean_of("spurious", "empirical")
check(
    "filtering",
    "simulated",
    f"In the paper's four cases it has {kept.min():.0%} to {kept.max():.0%} as many spurious peaks as "
    f"the empirical density ({len(few)} draws each).",
    kept.max() < 0.5,
)
ratio = mean_of("error", "diffusion") / mean_of("error", "gaussian")
check(
    "beats-gaussian",
    "simulated",
    f"Its integrated squared error is {ratio.min():.2f} to {ratio.max():.2f} times the Gaussian "
    f"estimate's in the four cases, and {ratio.mean():.2f} times on average.",
    ratio.mean() < 0.8,
)
say(
    "The gain over the Gaussian kernel is greatest in heavy noise. For the close pair at σ = 1 "
    "there is little between them.",
    provided=[max(ratio[2:]) < ratio[1], 0.8 < ratio[1] < 1.25],
)

# %% [markdown]
r"""
## Is that fair to the paper?

We had to interpret the paper's algorithm, and might have chosen badly. So we rerun it under each
other reading, and with every kernel stopped at one fixed time, from very short to very long.
"""

# %% tags=["remove-stderr"]
times, cases = (0.01, 0.1, 0.3, 1.0, 10.0), (FIGURES[2], FIGURES[3], FIGURES[4])
tasks = [(case, s, truths[case], times) for case in cases for s in seeds(8, 100)]
readings = gather(study.readings_draw, tasks)

# %% tags=["hide-input"]
fixed = readings.method == "fixed"
readings.loc[fixed, "method"] = [
    f"fixed t = {time:g} σ²" for time in readings.time[fixed]
]
variants = list(readings.method.unique())
say("Draws resolved:")
by_case(readings, variants, lambda rows: rate(rows.resolved), cases)

# %% [markdown]
r"""
The last row needs care. After so long the estimate has nearly melted into $p$, a ridge along the unit
circle. A grid samples that ridge unevenly, and the ripples count as peaks. Two of them can happen to
lie near the poles. So we also ask for a real valley: between its two peaks the density must fall a
tenth below the lower one.
"""

# %% tags=["hide-input"]
say("Draws resolved with a valley, and then the mean integrated squared error:")
by_case(
    readings,
    variants,
    lambda rows: f"{rate(rows.distinct)}; {rows.error.mean():.2g}",
    cases,
)
chosen = readings.query("sigma == 3").groupby("method").time.median()
say(
    f"""
    At σ = 3 the plug-in rule gives a median bandwidth of {chosen["as shipped"]:.2g} σ² as shipped, and
    {chosen["pilot time from the variance"]:.1g} σ² from the variance. β changes only the number of
    clusters, and at σ = 1 its two readings are the same.
    """
)

# %% [markdown]
r"""
The paper concludes that its estimate finds both poles even at $\sigma=3$, and that it alone does so
for the close pair. We count a conclusion as reproduced if it is true of at least half the draws.
"""


# %% tags=["hide-input"]
def verdict(rates):
    return HOLDS if min(rates) >= 0.5 else NOT_REPRODUCED


shipped = [share(case, "diffusion") for case in hard]
best = [
    max(pick(readings, case, v).distinct.mean() for v in variants) for case in hard
]
check(
    "worst-case",
    "simulated",
    f"At σ = 3 it resolves pair 1–2 in {shipped[0][0]:.0%} of {len(few)} draws and pair 3–4 in "
    f"{shipped[1][0]:.0%}. With a valley between the peaks, the best reading or bandwidth reaches "
    f"{best[0]:.0%} and {best[1]:.0%}.",
    min(high for _, _, high in shipped) < 0.5,
    verdict=verdict(best),
)
rivals = {name: share(hard[1], name) for name in ("pilot", "gaussian", *finders)}
check(
    "only-method",
    "simulated",
    f"It resolves the close pair at σ = 3 in {shipped[1][0]:.0%} of draws. The others reach: "
    + ", ".join(f"{name} {rates[0]:.0%}" for name, rates in rivals.items())
    + ".",
    rivals["fit"][1] > shipped[1][2],
    verdict=verdict([shipped[1][0]]),
)

# %% [markdown]
r"""
"Not reproduced" is a statement about typical draws. A single draw can resolve a pair, and the paper's
may well have been one. Its claims about filtering stand.

## Against the limit

No unbiased estimate of a pole can have a smaller root-mean-square error than the Cramér–Rao bound.
We match each true pole with its own estimate, in every draw that returned at least five.
"""


# %% tags=["hide-input"]
def efficiency(level, name):
    misses = np.stack(pick(poles, Case(1, level), name).query("order >= 5").misses)
    return np.sqrt(np.mean(misses**2, axis=0)) / SIGNAL.cramer_rao(
        level / np.sqrt(REPLICATES)
    )


say("The error of each pole, as a multiple of its bound:")
table(
    ["", "σ", "Order 5", *(f"Pole {j}" for j in range(1, 6))],
    [
        [name, level, rate(pick(poles, Case(1, level), name).order == 5)]
        + [f"{value:.2f}" for value in efficiency(level, name)]
        for level in (1.0, 2.0)
        for name in finders
    ],
)
say(
    """
    At σ = 1, `fit` stays close to the bound for every pole. The very large figures come from
    a few draws that go wrong altogether, since those rule a mean square.
    """,
    provided=efficiency(1.0, "fit") < 1.2,
)

# %% [markdown]
r"""
## Other signals, and where our methods lose

Each random signal has 2 to 6 poles, 48 to 160 samples and 1 to 12 records. Its *hardness* sets the
noise. It is the largest Cramér–Rao deviation of a pole, over that pole's line width or its distance
from the next, whichever is less. A method is *right* if it returns the true order, with each estimate
nearest to its own pole.
"""

# %% tags=["remove-stderr"]
own_order = {"fit": our_fit, "HankelDMD": hankel_dmd}
told_order = {"fit, told the order": our_fit, "hlsvdpropy": hlsvd}
hardness = (0.1, 0.25, 0.6)
tasks = product(hardness, seeds(80, 500), [own_order], [told_order])
random_poles = gather(study.random_pole_draw, tasks)
random_peaks = gather(study.random_density_draw, product([0.1], seeds(16, 100)))

# %% tags=["hide-input"]
groups = random_poles.groupby(["method", "hardness"])
right = groups.right.mean()
table(
    [
        "Right order and poles",
        *(f"Hardness {h}" for h in hardness),
        "Error / bound at 0.1",
    ],
    [
        [name, *(rate(groups.get_group((name, h)).right) for h in hardness)]
        + [
            f"{np.sqrt(np.mean(np.hstack([*groups.get_group((name, 0.1)).misses]) ** 2)):.2f}"
        ]
        for name in [*own_order, *told_order]
    ],
)
say(
    f"""
    **Faint poles.** Left to itself, `fit` drops a pole that noise could have made. On the hardest
    signals it is right in {right["fit", 0.6]:.0%} of draws, against {right["hlsvdpropy", 0.6]:.0%} for
    hlsvdpropy, which is told the order. If you know the order, say so. That also removes the rare extra
    pole that `fit` finds on easy signals.
    """,
    provided=right["fit", 0.6] < right["fit, told the order", 0.6],
)
say(
    "For random signals of hardness 0.1, how often a density's highest peak lies near a pole:"
)
table(
    ["", "Within 0.03", "No peak, or no estimate"],
    [
        [name, rate(rows.miss < 0.03), f"{np.isinf(rows.miss).mean():.0%}"]
        for name, rows in random_peaks.groupby("method", sort=False)
    ],
)

# %% [markdown]
r"""
**A wrong model.** `fit` trusts that the signal is a sum of exponentials and that the noise is white.
When either is false it explains the difference with extra poles. Here is one line, spoilt in two ways.
"""

# %%
k = np.arange(128)
line, noise = 5 * np.exp((1j - 0.02) * k), white_noise((size(20, 100), 1, 128), seed)
spoilt = {
    "Nothing wrong": line + 0.3 * noise,
    "Noise with correlation 0.8": line + 0.3 * lfilter([0.6], [1, -0.8], noise),
    "A Gaussian envelope": 5 * np.exp(1j * k - (k / 40) ** 2) + 0.3 * noise,
}
orders = {
    n: [np.mean([len(f(d)) for d in v]) for f in own_order.values()]
    for n, v in spoilt.items()
}

# %% tags=["hide-input"]
table(
    ["Mean order found for one line", *own_order],
    [[n, *found] for n, found in orders.items()],
)
say(
    """
    HankelDMD is misled too. [Measured data](measured) shows the warning that `fit` gives. Last,
    **speed**: on short records both peers are [much quicker](../reference/speed), as they do not search.
    """,
    provided=[min(found) > 1.1 for found in list(orders.values())[1:]],
)

# %% [markdown]
r"""
## Larger studies

Draws run through joblib. Each has its own seed and one BLAS thread, so the results do not depend on
the number of workers. To use a Dask cluster, install `dask[distributed]` and switch the back end. Every
machine in the cluster needs `ceapnb`.

```python
import joblib
from dask.distributed import Client, LocalCluster

cluster = LocalCluster(host="127.0.0.1", dashboard_address=None, threads_per_worker=1)
with cluster, Client(cluster), joblib.parallel_config(backend="dask"):
    rows = run_draws(study.pole_draw, product([3.0], range(1000), [finders]))
```

For a cluster that is already running, give `Client` its address. In a script, put these lines under
`if __name__ == "__main__":`.

## Something to vary

Change `sigma`. How much noise does it take before no method beats a coin toss?
"""

# %% tags=["remove-stderr"]
varied = gather(study.pole_draw, product([sigma], seeds(40, 200), [finders]))
by_case(
    varied,
    finders,
    lambda rows: rate(rows.resolved),
    [Case(1, sigma), Case(2, sigma)],
)
