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
# From a density to poles: the fit

**The paper asks for the order, the poles and the amplitudes. Can its own $\nu$ deliver them?**

Someone still has to read the poles off a density. But $\nu$ already says how well *any* set of poles explains the
data. The paper moves one eigenvalue at a time. We move all the poles together, to the bottom of $\nu$.

:::{admonition} We added
:class: added
Everything on this page is ours. Minimising $\nu$ is known as
variable projection {cite:p}`golub1973`. In white Gaussian noise it gives the maximum-likelihood poles.
:::
"""

# %% tags=["hide-input"]
import numpy as np

import ceapnb
from ceapnb.experiment.example import SIGNAL, Case
from ceapnb.experiment.scores import match, recovered
from ceapnb.experiment.signals import random_trial
from ceapnb.fitting.criterion import EVIDENCE
from ceapnb.model import DISC_95, white_noise
from ceapnb.residual import nu, nu_fields
from ceapnb_book.figures import fit as draw
from ceapnb_book.figures.common import fields
from ceapnb_book.page import begin, rate, say, show
from ceapnb_book.peers import fitted_poles, quiet_fit

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
sigma = 3.0  # The noise of the last table.

# %% tags=["remove-cell"]
size = begin(profile)

# %% [markdown]
r"""
## One call

We give `fit` the paper's ten records at $\sigma=1$, and nothing else.
"""

# %%
data = SIGNAL.replicates(sigma=1.0, count=10, seed=seed)
result = ceapnb.fit(data)
result

# %% tags=["hide-input"]
show(
    result.plot(),
    "What result.plot() draws. At this noise level the error discs are hardly larger than the dots.",
    "Four panels: data with the model, their spectra, a featureless residual and five poles",
)

# %% [markdown]
r"""
Each row is one *mode*: a pole with its amplitude. The quality factor, headed Q, is about $\pi$ times the number
of cycles in which the mode fades by a factor $e$. *Energy* is its share of the signal. The modes that the others
can least replace come first.

## How it works

The mean of $R$ records holds all that they say about the signal, and its noise is
$\sigma/\sqrt R$. So the fit works on the mean, and uses the scatter of the records to measure
$\sigma$. With one record, $\sigma$ comes from the residual.

**Descent.** The unknowns are $\log\xi_j$, as the amplitudes can be solved for. Gauss–Newton steps
lead to the nearest minimum of $\nu$.

**Starts.** There are many minima, so each order is started in up to four ways: from the paper's
pencil, cut down to that rank; from the order below, plus the pole that best matches its residual;
from the order below, with one pole split in two; and from the order above, less its weakest pole. The
split is what finds close pairs.

**Order.** One more pole always lowers $\nu$. It is kept only if the fall, in units of the mean's
noise variance, is more than noise could have brought.
"""

# %%
mean, noise = data.mean(axis=0), result.sigma**2 / len(data)
orders = range(1, 9)
left_over = [nu(mean, fitted_poles(data, order)) / noise for order in orders]

# %% tags=["hide-input"]
grid, last = Case(2, 1.0).grid, np.array([result.order - 1])
(valley,), _ = nu_fields(mean, result.poles, last, grid.points)
price = EVIDENCE + np.log(SIGNAL.n)
show(
    draw.well_and_price(grid, valley / noise, -np.diff(left_over), price),
    "Left: ν has a narrow well at a true pole. Right: real poles earn far more than their price, and "
    "further ones do not.",
    "A heat map of the residual with one deep well, and the gain of each order against a threshold",
)
say(
    rf"""
    The price of a pole is ${EVIDENCE} + \log N$. The constant is set on pure noise, and $N$ counts the
    places in which noise could have put a false pole. A lone pole has $N = n$, so here it costs
    {price:.1f}. A pole right beside one of the $m$ others is less likely to be a fluke, as there are
    only about $m$ such places: with five poles it costs about {EVIDENCE + np.log(5):.1f}. When $\sigma$
    is unknown, the residual stands in for it. The gain is then the log of the ratio of the two
    residuals, times the number of samples less the number of unknowns.
    """
)

# %% [markdown]
r"""
## Can the order and the errors be trusted?

We try pure noise, where the right order is 0, and the study's [random signals](#random-signals) at their
easiest. The standard errors come from the curvature of $\nu$ at its minimum. A disc of 1.73 standard errors
should hold the true pole 95 times in 100.
"""

# %% tags=["hide-input"]
draws = range(seed, seed + size(100, 1000))
quiet = {}
for R in (1, 10):
    quiet[R] = [quiet_fit(white_noise((R, 74), s)).order == 0 for s in draws]

# %% tags=["hide-input"]
right_poles, covered, alarms = [], [], 0
for trial in map(random_trial, draws):
    fitted, truth = quiet_fit(trial.data), trial.signal.poles
    alarms += bool(fitted.doubts)
    right_poles.append(recovered(fitted.poles, truth))
    if right_poles[-1]:
        own = match(fitted.poles, truth)
        misses = np.abs(fitted.poles[own] - truth)
        covered += list(misses < DISC_95 * fitted.pole_errors[own])

# %% tags=["remove-input"]
say(
    f"""
    Over {len(draws)} draws, with 95% intervals in brackets, pure noise gave order 0 in {rate(quiet[1])}
    with one record and in {rate(quiet[10])} with ten. The random signals had the right order and poles
    in {rate(right_poles)}. In those, the discs covered {rate(covered)} of the poles. `fit` warned on
    {alarms} signals, as it does when a close pair might be
    [one bent line](#lines-that-are-not-quite-exponential).
    """,
    provided=[np.mean(quiet[1] + quiet[10]) > 0.95, 0.9 < np.mean(covered) < 0.99],
)

# %% [markdown]
r"""
## Real data

A real signal's poles are real or come in conjugate pairs. The fit keeps that symmetry exactly, and
its errors allow for the noise being real. The table shows a pair as one cosine. Here is a growing
tone on a decaying baseline, from a single record of odd length.
"""

# %%
t = 0.01 * np.arange(301)
trace = 2 * np.exp(-1.5 * t) + 0.5 * np.exp(0.3 * t) * np.cos(2 * np.pi * 4 * t + 1)
ceapnb.fit(trace + 0.05 * white_noise(t.shape, seed, real=True), dt=0.01)

# %% [markdown]
r"""
Without noise, the fit stops once rounding explains what is left. It judges the rounding from the
digits that the numbers show, so integers and single precision do not breed false poles.

(the-resampled-density)=
## The resampled density

The paper's estimate [loses close pairs](../paper/resolution) in heavy noise, because it takes eigenvalues from single
records, whose noise is $\sigma$. Their mean has only $s=\sigma/\sqrt R$.

:::{admonition} We added
:class: added
`method="resampled"` makes 20 pseudo-records by adding fresh noise of size $0.7s$ to the mean. It runs
the paper's diffusion on their eigenvalues, to $t=s^2$. It needs no pilot and no clusters, and it
works on a single record. It shows where the poles are. It does **not** estimate the condensed density
at $\sigma$.
:::
"""

# %%
region = (0.1, 0.45, 0.8, 1.12)
paper = ceapnb.estimate_density(data, region)
ours = ceapnb.estimate_density(data, region, method="resampled")
single = ceapnb.estimate_density(data[0], region, method="resampled")

# %% tags=["hide-input"]
titles = ("Diffusion, ten records", "Resampled, ten records", "Resampled, one record")
views = {t: d.values for t, d in zip(titles, (paper, ours, single), strict=True)}
show(
    fields(views, region, SIGNAL.poles),
    "The close pair at σ = 1. The study says how often each estimate separates it.",
    "Three heat maps around two close poles; the resampled estimate from ten records is the sharpest",
)

# %% [markdown]
r"""
## Something to vary

Here is the fit at $\sigma=3$. Poles that the data can no longer tell apart merge into one,
whose errors do not allow for its hidden partner. Try `order=5` to insist on all five.
"""

# %% tags=["remove-stderr"]
ceapnb.fit(SIGNAL.replicates(sigma, count=10, seed=seed))
