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
# What the density can show

**Why does the estimate not resolve the close pair in heavy noise?**

It is not for want of a better smoother. An estimate of a density can at best return that density, and in
heavy noise the true density does not have a peak at each pole. The records do hold the pair apart, but
only if they are averaged *before* anything non-linear is done to them.

:::{admonition} We added
:class: added
The measurements on this page are ours. The paper does not draw the true density.
:::
"""

# %% tags=["hide-input"]
import numpy as np
import pandas as pd

from ceapnb.density.estimator import METHODS
from ceapnb.experiment.example import FIGURES, PAIRS, REPLICATES, SIGNAL, Case
from ceapnb.experiment.merging import merging_level, parting, resampled_levels
from ceapnb.model import DISC_95
from ceapnb_book.claims import NOT_REPRODUCED, check
from ceapnb_book.figures import resolution as draw
from ceapnb_book.page import begin, rate, say, show
from ceapnb_book.peers import FINDERS
from ceapnb_book.scoreboard import by_case
from ceapnb_book.simulations import Simulations, pick

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0

# %% tags=["remove-cell"]
size = begin(profile)

# %% tags=["hide-input", "remove-stderr"]
simulations = Simulations(profile, seed)
spectra, found = simulations.spectra(), simulations.poles([0.4, 1, 2, 3])
show(
    draw.story({level: spectra[level] for level in (0.4, 1.0, 3.0)}, found),
    f"""Poles 3 and 4. Above: {len(spectra[1]):,} simulated records at each noise level. Below:
    {simulations.pole_draws} draws of the paper's experiment, each fitted by least squares. The
    discs are the Cramér–Rao limit for 95% of the estimates.""",
    "Two peaks that merge into a crescent as noise grows, above two clouds that stay apart",
)

# %% [markdown]
r"""
## The true density

The two pairs are lost in different ways. Poles 3 and 4 are equally strong. As the noise grows, their peaks
bend inwards and run together into one crescent, which passes through neither.
"""

# %% tags=["hide-input"]
shown = {level: spectra[level] for level in (0.2, 0.4, 0.7, 1.0, 2.0, 3.0)}
show(
    draw.truths(shown, region=2),
    "The true density round poles 3 and 4. Each panel has its own linear colour scale.",
    "Six heat maps in which two spots spread and join into a crescent",
)

# %% [markdown]
r"""
Pole 1 dies quickly, so the data say less about it than about pole 2. Its peak keeps a valley, but slides
out to the unit circle, where the eigenvalues of the noise live.
"""

# %% tags=["hide-input"]
show(
    draw.truths(shown, region=1),
    "The true density round poles 1 (on the left) and 2.",
    "Six heat maps in which the left spot fades and slides away from its pole",
)

# %% [markdown]
r"""
## Where each pair is lost

The distance between a pair's two poles is its **spacing**. We say that a picture **resolves** the pair if
each pole has a peak within half a spacing. A peak must stand out by a tenth, as in
[Section 6](#does-it-filter-the-noise).

So we measure two things on the true density: the depth of the valley between the peaks, and how far the
worse peak has drifted. For the uncertainty we redraw the simulated records with replacement, and vary the
slight blur of the histogram.
"""

# %%
partings = {k: {s: parting(z, PAIRS[k]) for s, z in spectra.items()} for k in PAIRS}
lost = {k: merging_level(partings[k]) for k in PAIRS}
redrawn = {k: resampled_levels(spectra, PAIRS[k], size(60, 200), seed) for k in PAIRS}
ranges = {k: np.quantile(redrawn[k], [0.025, 0.975]) for k in PAIRS}

# %% tags=["hide-input"]
show(
    draw.merging(partings, ranges),
    """A pair is lost where its curve first crosses a dashed line. The shaded bands are 95%
    intervals for that noise level.""",
    "The valley's depth falling and the peaks' drift rising with the noise, for both pairs",
)
level = {
    k: f"σ = {lost[k]:.2f} ({ranges[k][0]:.2f} to {ranges[k][1]:.2f})" for k in PAIRS
}
heavy = partings[1][3.0]
check(
    "merging",
    "simulated",
    f"""The peaks of poles 3 and 4 merge at {level[2]}. The peak of pole 1 leaves it at
    {level[1]}. At σ = 3 it survives as a bump on the unit circle, {heavy.drift:.1f} spacings
    from the pole.""",
    0.7 < lost[2] < 1 < lost[1] < 1.4,
    partings[2][3.0].depth < 0.1 < heavy.depth,
    0.6 < heavy.drift < 1,
    min(partings[k][0.4].margin for k in PAIRS) > 0.25,
)

# %% [markdown]
r"""
More records bring an estimate nearer to this density, and do nothing to the density itself. So at
$\sigma=3$ **the better the estimate, the more surely it fails to resolve the pairs**.

## Why averaging first is different

An eigenvalue is a strongly non-linear function of the samples. Noise does not only scatter it, but also
shifts it, and a shift does not average away. The samples themselves are the signal plus noise of mean zero.
So the mean of ten records is one record with $\sqrt{10}$ times less noise, and nothing has been lost.
[Least squares](../beyond/fit) on that mean then uses five poles in place of 37, and comes close to the
[Cramér–Rao bound](#the-cramer-rao-bound). Here and below, the brackets after a share hold its 95% Wilson
interval.
"""

# %% tags=["hide-input"]
fits = {level: pick(found, Case(2, level), "fit").resolved for level in (2.0, 3.0)}
radii = DISC_95 * SIGNAL.cramer_rao(REPLICATES**-0.5)[2:4]
touch = Case(2, 1).spacing / radii.sum()
check(
    "mean-record",
    "simulated",
    f"""The Cramér–Rao discs of poles 3 and 4 first touch at σ = {touch:.1f}. Fitting the mean
    resolves the pair in {rate(fits[2])} of draws at σ = 2, and {rate(fits[3])} at σ = 3.""",
    touch > 2 * lost[2],
    fits[2].mean() > 0.8,
    fits[3].mean() > 0.55,
)

# %% [markdown]
r"""
(the-papers-conclusions-by-two-standards)=
## The paper's conclusions, by two standards

Ten records do not give the true density, but a noisy version of it, and that may have two peaks where the
truth has one. The paper reports such pictures, and grants that its peaks are not perfectly placed. So
besides our **strict** standard, half a spacing, we use a **loose** one in its spirit: each pole has a peak
of its own within a *whole* spacing. Only the highest peaks take part, as many as the region has poles.
Otherwise a ragged picture would always win.

A score means little until we know how often it is reached with nothing to find. So every method also gets a
**null control**: the same noise, on a signal in which each pair is merged into one pole, with the summed
amplitude. Any pair "resolved" there is false.
"""

# %% tags=["hide-input", "remove-stderr"]
hard = [FIGURES[3], FIGURES[4]]
cases = [Case(k, 3.0, merged) for k in PAIRS for merged in (False, True)]
densities, readings = simulations.densities(cases), simulations.readings(cases)
scores = pd.concat([densities, readings, found, simulations.poles([3], merged=True)])
methods = [*METHODS, "cross-validated", *FINDERS]

# %% tags=["hide-input"]
say(
    f"""
    The first four methods are the paper's, the next three [ours](../beyond/fit), and the rest
    [other tools](../beyond/study). A density has {simulations.draws} draws, and the others
    {simulations.pole_draws}. Draws resolved by the **strict** standard:
    """
)
by_case(scores, methods, lambda rows: rate(rows.resolved), cases)
say("And by the **loose** one:")
by_case(scores, methods, lambda rows: rate(rows.roughly), cases)

# %% [markdown]
r"""
### Under every reading

We had to interpret the algorithm, and might have chosen badly. So we restore each printed choice of
[Section 5](section5) in turn, and then all at once. "All" also puts the number of records for $R$ in the
bandwidth. It keeps our solver and our estimate of $E[G]$, as the printed ones give no number, and it
clusters only the eigenvalues in the region. Each cell has the strict score, and then the loose one.
"""

# %% tags=["hide-input"]
variants = list(readings.method.unique())
times = list(densities.dropna(subset="fixed").method.unique())
by_case(
    scores,
    variants,
    lambda r: f"{r.resolved.mean():.0%}, {r.roughly.mean():.0%}",
    cases,
)

# %% [markdown]
r"""
### At every bandwidth

Last, we give up the rule and stop all kernels at one time, from short to long.
"""


# %% tags=["hide-input"]
def share(score, method, chosen):
    return np.mean([pick(scores, case, method)[score].mean() for case in chosen])


show(
    draw.control(scores, times),
    """The loose standard at σ = 3. A short time often shows two poles, whether or not there
    are two.""",
    "For each pair, two curves of success against bandwidth that fall together",
)
real, false = (share("roughly", times[0], cases[merged::2]) for merged in (0, 1))
fit_real, fit_false = (share("roughly", "fit", cases[merged::2]) for merged in (0, 1))
check(
    "null-control",
    "simulated",
    f"""At {times[0]} the diffusion estimate shows two poles in {real:.0%} of draws when there
    are two, and in {false:.0%} when there is one. For fit the figures are {fit_real:.0%} and
    {fit_false:.0%}.""",
    real > 0.5 and false > 0.5,
    fit_real > 0.5 and fit_false < 0.05,
)

# %% [markdown]
r"""
So pictures like those that the paper describes are not rare, and we do not doubt that it saw them. With
a short bandwidth they are *typical*. But a few eigenvalues near one strong pole also fall into two or three
clumps, and the estimate draws those just as readily. The two peaks are sampling noise.

## The verdicts

We count a conclusion as reproduced if, by either standard and under some reading or bandwidth, it holds in
most draws, and in twice as many as under the null control.

:::{admonition} The paper says {verdict}`worst-case`
:class: paper
The method identifies the two true exponentials even in the worst case.
:::

:::{admonition} The paper says {verdict}`only-method`
:class: paper
Of the estimates compared, it alone gives a reasonable answer for the close pair at $\sigma=3$.
:::
"""


# %% tags=["hide-input"]
def reproduced(score, method, region):
    real = share(score, method, [Case(region, 3.0)])
    false = share(score, method, [Case(region, 3.0, merged=True)])
    return real > max(0.5, 2 * false)


tried = [(score, m) for score in ("resolved", "roughly") for m in variants + times]
strict = [share("resolved", "diffusion", [case]) for case in hard]
loose = [share("roughly", "diffusion", [case]) for case in hard]
best = max(share("resolved", method, hard) for method in variants + times)
check(
    "worst-case",
    "simulated",
    f"""At σ = 3 it resolves pair 1–2 in {strict[0]:.0%} of {simulations.draws} draws and pair 3–4
    in {strict[1]:.0%}, or {loose[0]:.0%} and {loose[1]:.0%} by the loose standard. The best
    reading or bandwidth averages {best:.0%} by the strict one. Where the loose one is usually met,
    merged poles meet it too. The true density resolves neither pair.""",
    max(strict) < 0.25,
    not any(reproduced(*way, 1) and reproduced(*way, 2) for way in tried),
    max(partings[k][3.0].margin for k in PAIRS) < 0,
    verdict=NOT_REPRODUCED,
)
rivals = {method: share("roughly", method, hard[1:]) for method in METHODS[:3]}
check(
    "only-method",
    "simulated",
    f"""By the loose standard it resolves the close pair in {loose[1]:.0%} of draws. The paper's
    own rivals reach {rivals["pilot"]:.0%} (pilot), {rivals["gaussian"]:.0%} (Gaussian) and
    {rivals["empirical"]:.0%} (empirical). Under the null control the pilot has
    {share("roughly", "pilot", cases[3:]):.0%}.""",
    rivals["pilot"] > loose[1],
    not any(
        reproduced(score, method, 2) for score, method in tried if method in variants
    ),
    verdict=NOT_REPRODUCED,
)

# %% [markdown]
r"""
The paper's claims about filtering stand. Its estimate is a good estimate of the condensed density. The
limit lies in what that density can show.

## Exercises

**1.** Suppose that we average the ten records first, and then take the eigenvalues of that one pencil. Up to
what $\sigma$ would *their* density keep poles 3 and 4 apart?
"""

# %% tags=["hide-cell"]
say(
    rf"""
    The mean is a record with the noise $\sigma/\sqrt{{10}}$, so the limit moves from {lost[2]:.2f} to
    {lost[2] * REPLICATES**0.5:.1f}. That is the idea of our
    [resampled density](#the-resampled-density), which spends a little of the gain on
    fresh noise in order to have a cloud to draw.
    """
)

# %% [markdown]
r"""
**2.** How many records at $\sigma=3$ would keep the 95% Cramér–Rao discs of poles 1 and 2 from touching?
How many would the paper's method need?
"""

# %% tags=["hide-cell"]
needed = (DISC_95 * SIGNAL.cramer_rao(3.0)[:2].sum() / Case(1, 3).spacing) ** 2
say(
    rf"""
    The discs shrink as $1/\sqrt R$, so {np.ceil(needed):.0f} records are enough. For the paper's
    method no number is enough, since its estimate tends to a density that has no peak at pole 1.
    """,
    provided=heavy.margin < 0,
)
