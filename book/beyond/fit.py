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
# From a density to poles: the fit

**The paper sets out to find the number of poles, their values and their amplitudes. Can its own $\nu$ deliver them?**

The paper's method ends with a picture, and someone still has to read the poles off it. But recall the residual $\nu$. It is the sum of the
squares of what is left of a record, once a set of poles has been fitted to it. So it already says how
well *any* set of poles explains the data. The paper moves one eigenvalue at a time and maps $\nu$ as it goes. Here we move all
the poles together, until $\nu$ is as small as it can be.

> **We added**
>
> Everything on this page is ours, though the idea is an old one. Minimising $\nu$ over the poles is known as *variable
> projection* ([Golub and Pereyra, 1973](../reference/bibliography.md)). In white Gaussian noise, it gives the poles that make
> the data most likely.

## One call

We make the paper's ten records at $\sigma=1$, and give them to `ceapnb.fit`. We tell it nothing else.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
sigma = 3.0  # The noise in the exercise.
profile = "quick"  # With "full", the checks use more draws.
strict = False  # With True, a sentence that no longer holds stops the notebook.

# %%
import numpy as np

import ceapnb

decay_rates = np.array([0.1, 0.05, 0.0001, 0.0001, 0.3])
frequencies = np.array([-0.3, -0.28, 0.2, 0.21, -0.35])
poles = np.exp(-decay_rates + 2j * np.pi * frequencies)
signal = ceapnb.Signal.of(poles, amplitudes=[6, 3, 1, 1, 20], n=74)

records = signal.replicates(sigma=1.0, count=10, seed=seed)
result = ceapnb.fit(records)
result

# %% [markdown]
r"""
Each row of the table is one **mode**, which is a pole together with its amplitude. The number after each ± is its standard error,
so you can compare the frequencies and decay rates with those that we put in. The modes that matter most come first.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from ceapnb.beyond.fitting.order.penalties import EVIDENCE
from ceapnb.experiment.paper import FIGURES, SIGNAL
from ceapnb.experiment.scores import match, recovered
from ceapnb.experiment.signals import random_trial
from ceapnb.model import DISC_95, white_noise
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREY
from ceapnb.residual import nu, nu_fields
from ceapnb_book.chapter.drawing import fields, row
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    rate,
    say,
    show,
    solution,
    table,
    warn_of_wait,
    worked,
)
from ceapnb_book.chapter.studies.experiments import Experiments
from ceapnb_book.chapter.studies.peers import fitted_poles, quiet_fit

size = begin(profile, strict)
show(
    result.plot(),
    """This is what result.plot() draws. The data are the mean of the records. The residual is what
    the model leaves of that mean, and it
    should look like plain noise. Each pole has a disc for its error, which may be too small to see.""",
    "Four panels: the data with the model, their spectra, the residual, and the poles",
    provided=ONLY_DESCRIBES,
)

# %% [markdown]
r"""
### The other columns (may be skipped)

The column headed Q is the *quality factor*. It is about $\pi$ times the number of cycles in which the mode fades by a factor $e$,
and it is negative for a mode that grows. A dash stands there when the mode does not clearly fade or grow, or does not oscillate.
The column headed *energy* is the mode's share of the signal. In ranking the modes, each counts only the part of its energy that
the others could not imitate.

## How it works

If $R$ records repeat one signal, [which the fit tests](averaging.py), their mean holds everything that they have to say about the signal, and its noise is only $\sigma/\sqrt R$. So the
fit works on the mean record. It uses the scatter of the records about their mean to measure $\sigma$. If there is only one record,
it measures $\sigma$ from the residual instead.

The number of poles is called the **order**. The fit tries one order after another. It goes a little beyond the best one so far,
in case two poles together are worth more than either alone, and then it comes back down. At each order it has three things to do.

### It goes downhill

For any set of poles, the best amplitudes follow from linear least squares. So $\nu$ depends on the poles alone. From a first guess
at the poles, the fit takes Gauss–Newton steps, which lead to the nearest minimum of $\nu$.

### It starts from several places

The nearest minimum need not be the lowest, because $\nu$ has many. So the fit makes up to four first guesses at each order, and
keeps the one that ends lowest.

1. The eigenvalues of the paper's pencil, after the pencil has been cut down to its strongest singular vectors.
2. The best poles of the order below, with one more where the residual most looks like an exponential.
3. The best poles of the order below, with one of them split in two. This is the guess that finds close pairs.
4. The best poles of the order above, without the weakest.

### It decides whether one more pole is worth having

Adding a pole always lowers $\nu$, even when there is only noise left to fit. So a fall in $\nu$ is not enough. It must be a greater
fall than noise could have brought. We call the fall the pole's **gain**, and measure it in units of the variance of the noise in the
mean record:

$$ \text{gain} = \frac{\nu_{\text{without}} - \nu_{\text{with}}}{\sigma^2/R}. $$

A pole is kept if its gain exceeds a **penalty**. The figure shows a well of $\nu$ for the paper's records, and beside it the gains.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
setup = FIGURES[2]
paper_records = setup.data(seed)
paper_fit = quiet_fit(paper_records)
mean = paper_records.mean(axis=0)
variance = paper_fit.sigma**2 / len(paper_records)

moved = np.abs(paper_fit.poles - setup.pair[0]).argmin(keepdims=True)
(well,), _ = nu_fields(mean, paper_fit.poles, moved, setup.grid.points)
orders = np.arange(1, 9)
least = [np.sum(np.abs(mean) ** 2)]  # With no pole, the whole record is left over.
least += [nu(mean, fitted_poles(paper_records, order)) for order in orders]
gains = -np.diff(least) / variance
penalty = EVIDENCE + np.log(SIGNAL.n)

figure, (left, right) = row(2)
title, label = "One pole moves, and the rest stay", "ν / noise variance"
draw_field(
    left, well / variance, setup.region, title, SIGNAL.poles, label, cmap="viridis"
)
right.semilogy(orders, gains, "o", color=BLUE, label="gain of that pole")
right.axhline(penalty, color=GREY, linestyle="--", label="penalty")
right.set(
    xlabel="order", ylabel="noise variances", title="Is the next pole worth it?"
)
right.legend()
show(
    figure,
    """On the left, ν has a narrow, dark well at a true pole. On the right, each of the five true poles
    gains far more than the penalty, and further poles gain less. The dashed line is the penalty for a pole
    that stands alone.""",
    "A heat map of the residual with one dark well, and the gain of each order against a threshold",
    provided=[
        abs(setup.grid.points.flat[well.argmin()] - setup.pair[0])
        < setup.spacing / 2,
        gains[:5].min() > penalty,
        gains[5:].max() < penalty,
    ],
)

# %% [markdown]
r"""
### How large the penalty is (may be skipped)

The penalty must be a little more than the best gain that noise alone is likely to bring.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
say(
    rf"""
    The penalty is ${EVIDENCE} + \log N$, where $N$ is the number of places in which noise could have made
    a false pole. The more places there are to try, the better the luckiest of them looks. The constant
    {EVIDENCE} was chosen so that pure noise seldom yields a pole.

    A pole that stands alone could have been at any of about $n$ frequencies, so $N=n$. For our
    {SIGNAL.n} samples that makes the penalty {penalty:.1f}. A pole that lies so near one of $m$ others that
    their peaks in the spectrum overlap is less likely to be a fluke, because there are only about $m$ such places. With five other poles, its
    penalty is about {EVIDENCE + np.log(5):.1f}.
    """
)

# %% [markdown]
r"""
With a single record, $\sigma$ is not known in advance, and the residual must stand in for it. A model with $m$ poles has
$2m$ complex unknowns, counting the amplitudes. With $n$ complex samples, the gain is then

$$ \text{gain} = (n-2m)\,\log\frac{\nu_{\text{without}}}{\nu_{\text{with}}}. $$

For a small fall this is the same as before, with $\nu_{\text{with}}/(n-2m)$ as the variance of the noise.

## Can the order and the errors be trusted?

We test the order in two ways. Pure noise should give order 0, and the [random signals](study.py#Random-signals) of the study, at
their easiest, should give the order that they were made with.

We test the errors too. They come from the curvature of $\nu$ at its minimum, since a narrow well pins a pole down and a broad one
does not. A pole can be wrong in two directions, its frequency and its decay rate. Its standard error, `result.pole_errors`, combines
the two, and is the root-mean-square distance that we expect between it and the truth. If that error is honest, a disc whose radius is
1.73 times as large holds the true pole 95 times in 100.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about ten seconds", "a few minutes"))
seeds = Experiments(profile, seed).seeds(size(100, 1000))
empty = {}
for count in (1, 10):
    empty[count] = [
        quiet_fit(white_noise((count, 74), each)).order == 0 for each in seeds
    ]

right_poles, covered, doubted = [], [], []
for trial in map(random_trial, seeds):
    fitted, truth = quiet_fit(trial.data), trial.signal.poles
    doubted.append(bool(fitted.doubts))
    right_poles.append(recovered(fitted.poles, truth))
    if right_poles[-1]:
        own = match(fitted.poles, truth)
        misses = np.abs(fitted.poles[own] - truth)
        covered += list(misses < DISC_95 * fitted.pole_errors[own])

table(
    [f"In {len(seeds)} draws", "Share (95% interval)"],
    [
        ["One record of pure noise gives order 0", rate(empty[1])],
        ["Ten records of pure noise give order 0", rate(empty[10])],
        ["A random signal gives the right order and poles", rate(right_poles)],
        ["When it does, a pole's disc holds the true pole", rate(covered)],
        ["The fit warns about a random signal", rate(doubted)],
    ],
)
say(
    """
    So the fit seldom invents a pole, and its errors are about as large as they should be. It warns when
    it has a doubt, for example when a close pair might really be one line that is not quite an
    exponential. The reference page on measured signals explains that doubt.
    """,
    provided=[np.mean(empty[1] + empty[10]) > 0.95, 0.9 < np.mean(covered) < 0.99],
)

# %% [markdown]
r"""
## Real-valued signals (may be skipped)

Most instruments record real numbers. A real oscillation is the sum of two complex ones, whose poles are each other's complex
conjugates. The fit keeps that symmetry exactly, and its table shows each such pair as one cosine.

Here is a growing tone on top of a decaying baseline, in a single record. We pass the time step `dt` in seconds, so the frequencies
come out in hertz. Because the baseline does not oscillate, the table gains a column for the *lifetime*, which is one over the decay rate.
"""

# %%
seconds = 0.01 * np.arange(301)
baseline = 2 * np.exp(-1.5 * seconds)
tone = 0.5 * np.exp(0.3 * seconds) * np.cos(2 * np.pi * 4 * seconds + 1)
noise = np.random.default_rng(seed).normal(0, 0.05, len(seconds))
ceapnb.fit(baseline + tone + noise, dt=0.01)

# %% [markdown]
r"""
A record with no noise at all still has rounding errors. The fit judges their size from the digits that the numbers show, and stops
adding poles once rounding explains what is left. So whole numbers and single precision do not lead to false poles.

## The resampled density

Averaging first can improve the paper's picture too. The paper's estimate [loses close pairs](../paper/resolution.py) in heavy noise,
because it takes its eigenvalues from single records, whose noise is $\sigma$. The mean record has only the noise $s=\sigma/\sqrt R$.
But one mean record gives only one eigenvalue for each pole, and that is too few to make a density.

> **We added**
>
> With `method="resampled"`, we make 20 artificial records by adding fresh noise of size $0.7s$ to the mean. That is enough to scatter the
> spare eigenvalues, and it raises the whole noise by only about a fifth. We then run the paper's
> diffusion on their eigenvalues, for the time $t=s^2$. Since that time is fixed, the
> [extra steps that choose one](../paper/section5.py#Choosing-the-time-from-the-data) are not needed. This works even on a single record. In
> that case it takes $\sigma$ from the residual of the fit, unless you give it. It
> shows where the poles are, but it is **not** an estimate of the paper's density at the noise $\sigma$.
"""

# %%
region = (0.1, 0.45, 0.8, 1.12)
diffusion = ceapnb.estimate_density(records, region)
resampled = ceapnb.estimate_density(records, region, method="resampled")
from_one = ceapnb.estimate_density(records[0], region, method="resampled")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
views = {
    "Diffusion, all records": diffusion.values,
    "Resampled, all records": resampled.values,
    "Resampled, one record": from_one.values,
}
show(
    fields(views, region, signal.poles),
    """Three pictures of the same region, each with its own colour scale. Crosses mark the true poles.""",
    "Three heat maps: the diffusion, and the resampled density from all the records and from one",
    provided=ONLY_DESCRIBES,
)
longer = from_one.bandwidths[0] / resampled.bandwidths[0]
say(
    f"""
    The picture from one record looks cleaner than the one from all {len(records)}, but do not be taken in. One
    record has more noise than the mean, so its diffusion runs about {longer:.0f} times as long, and that irons out the
    lumps. Besides, its artificial records all share that one record's noise. They agree with each other, and so they
    cannot show how far that noise has moved the peaks. A smooth picture is not always an accurate one.
    """,
    provided=[
        longer > 2,
        len(from_one.peaks) < len(resampled.peaks),
        from_one.values.max() < resampled.values.max(),
    ],
)

# %% [markdown]
r"""
To judge these pictures we must count over many draws, and [the study](study.py#How-much-noise-can-each-method-stand?) does that.

## The answer

The paper's $\nu$ can deliver the poles. Its lowest point gives their values and amplitudes, the size of each fall in it gives their
number, and its curvature gives their errors. The [next chapter](study.py) sets this fit beside the tools that people use now.

## Exercise

What happens when the noise hides a pole? Fit ten records with the noise `sigma` that is set at the top of the page. Then fit them
again with `order=5`, which insists on five poles. Print each frequency with the standard error of its pole, and compare them with the
true frequencies.
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
def in_heavier_noise():
    noisy = signal.replicates(sigma, count=10, seed=seed)
    fits = [ceapnb.fit(noisy), ceapnb.fit(noisy, order=5)]
    print("True frequencies:", np.sort(frequencies))
    for each in fits:
        rising = np.argsort(each.frequencies)
        print(f"Order {each.order}")
        print("  frequencies:", each.frequencies[rising])
        print("  pole errors:", each.pole_errors[rising])
    return fits


with solution():
    free, forced = worked(in_heavier_noise)
    if free.order >= len(signal.poles):
        say(f"At σ = {sigma:g}, this draw hides no pole from the fit.")
    else:
        say(
            f"""
            At σ = {sigma:g} the fit keeps only {free.order} of the {len(signal.poles)} poles. When the data can no longer tell two poles apart,
            it reports them as one, and that pole's error does not allow for its hidden partner. With five poles the
            largest error is greater, which is a fairer account of what the data know.
            """,
            provided=0 < free.pole_errors.max(initial=0) < forced.pole_errors.max(),
        )
