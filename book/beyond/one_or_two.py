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
# One pole or two?

**Your spectrum shows one peak. Could there be two poles under it, and how would you know?**

The chapter on [close poles](../paper/resolution.py) scored each method against poles that we knew, because we had
put them there. With a measurement you have only the records. This chapter gives a test that needs nothing else. It is our
addition, and is not in the paper.

## A record to try it on

We take the paper's signal, at the larger of its two levels of noise. Its close pair is the two steady tones near the
frequency 0.2. We turn the phase of the second, so that the two are in step at the middle of the record. That is the hard
case, because their sum then looks much like a single tone.
"""

# %% tags=["parameters"]
sigma = 3.0  # The noise of one record.
gap = 0.01  # Between the two tones, in cycles per sample. With 0 they are one pole.
draws = 199  # How many records the test simulates.
seed = 0  # Another number draws other noise.
profile = "quick"  # With "full", the last table uses more measurements.
strict = False  # With True, a check that fails stops the notebook.

# %%
import numpy as np

import ceapnb

n = 74
rates = np.array([0.1, 0.05, 0.3, 0.0001, 0.0001])
frequencies = np.array([-0.3, -0.28, -0.35, 0.2, 0.2 + gap])
in_step = np.exp(-2j * np.pi * gap * n / 2)

poles = np.exp(-rates + 2j * np.pi * frequencies)
signal = ceapnb.Signal.of(poles, [6, 3, 20, 1, in_step], n)
records = signal.replicates(sigma, count=10, seed=seed)

# %% [markdown]
r"""
## The idea

We [fit](fit.py) the records twice. The first fit has one pole near the frequency in question, and the second has two. Both
also have poles for whatever other lines stand out from the noise, and are free to move them.

The second fit is always at least as close, since it has more to adjust. We measure its advantage by the *gain*, which is the logarithm of the factor by which it makes
the records more likely. In complex white noise, that is the fall in the sum of the squared residuals, divided by the
variance of the noise. We fit the mean of the $R$ records, so that variance is $\sigma^2/R$.

A second pole gains something even when it has nothing but noise to follow. So we must ask how large a gain the noise
could give by itself, and we can find that out by trying. We take the one-pole fit for the truth, add fresh noise like that of
the records, and fit the result in the same two ways. Doing so many times shows what gains to expect when there is only one pole.

If there really is one pole, then the measured gain is just one more of these, and is as likely to come first among them as in any other place.
Its place gives the *p-value*:

$$
p = \frac{1 + \text{the number of simulations that gain at least as much}}{1 + \text{the number of simulations}}.
$$

A single pole gives $p \le 0.05$ about one time in twenty. We say "about" because the simulations come from a fitted pole, and not from the true one. One call does all
of this.
"""

# %% tags=["remove-stderr"]
test = ceapnb.one_or_two(records, near=0.205, draws=draws, seed=seed + 1)
test

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from scipy import stats

from ceapnb.experiment.paper import REPLICATES
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    rate,
    say,
    show,
    table,
    warn_of_wait,
)
from ceapnb_book.chapter.studies import pair_trials

size = begin(profile, strict)
show(
    test.plot(),
    """On the left is the spectrum of the mean record, with those of its two fits. On the right are the gains
    of the records that were simulated with one pole, and in blue the gain of our own.""",
    "Three spectra round the frequency in question, beside a histogram of simulated gains",
    provided=ONLY_DESCRIBES,
)

rejected = test.p_value <= 0.05
if rejected:
    meaning = "One pole and noise would seldom do that, so we reject one pole."
elif draws < 19:
    meaning = (
        "It takes at least 19 simulations to reach 0.05, so we cannot yet decide."
    )
else:
    meaning = "One pole and noise would do that too often for us to reject one pole."
say(
    f"""
    In our records the second pole gains {test.gain:.1f}. That was matched by {test.as_large or "none"}
    of the {test.draws} simulations, which gives $p$ = {test.p_value:.3g}. {meaning}
    """
)
say(
    f"""
    The signal has three other tones, and the fits hold only {test.one.order - 1} other lines. In so much noise, one line does
    for both poles of the damped pair. That does little harm, as they are far from the frequency in question.
    """,
    provided=test.one.order == 3,
)
if any("departs from an exponential" in doubt for doubt in test.doubts):
    say(
        """
        The result also has a *doubt*, which is a warning under its table. It says that a single line which is not quite
        an exponential would fit as well as two poles do. We know better only because we made these records, and we shall
        come back to that.
        """
    )

# %% [markdown]
r"""
## Why not look the gain up in a table?

A course in statistics offers a short cut, Wilks's theorem. It says that twice the gain follows a $\chi^2$ law, with one degree of freedom
for each unknown that was added. A complex pole and its amplitude would add four. But the theorem assumes that there is just one
setting of the new unknowns that gives back the simpler model. Here there are many. If the second amplitude is zero, then the second pole may
be anywhere at all, and the signal is the same. So the fit is free to put that pole wherever the noise happens to look most like a line. The gain
is then the best of many tries, and its law depends on how many places there were to try, of which the $\chi^2$ law knows nothing.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
one_place = -np.log(0.05)
every_place = -np.log(1 - 0.95 ** (1 / n))
misled = 1 - (1 - np.exp(-stats.chi2.ppf(0.95, 3) / 2)) ** n
say(
    rf"""
    A small calculation shows how much that matters. Call the gain that noise alone exceeds one time in twenty the *bar*.
    In pure noise, a steady tone at one given frequency gains more than
    $g$ with the probability $e^{{-g}}$, so its bar is {one_place:.1f}. Only the complex amplitude is unknown there, and the $\chi^2$ law with two
    degrees of freedom gives the same bar. Now let the frequency be unknown too. The $\chi^2$ law counts one more degree of freedom, and
    says {stats.chi2.ppf(0.95, 3) / 2:.1f}. But the $n$ frequencies of
    a Fourier transform are independent tries, so the best of them stays below $g$ with the probability $(1 - e^{{-g}})^n$. For our $n$ = {n},
    that raises the bar to {every_place:.1f}. Pure noise would pass the bar of the $\chi^2$ law in {misled:.0%} of the records.

    Our test tries only the neighbourhood of the line, but it tries every rate of decay there, and its
    simulations put the bar at {np.quantile(test.simulated_gains, 0.95):.1f}. With four unknowns, the $\chi^2$ law would put it at
    {stats.chi2.ppf(0.95, 4) / 2:.1f}, however wide the search. For one record the two may happen to be close, but only the simulation can tell us so.
    """
)

# %% [markdown]
r"""
## How to read the result

**A large p-value does not prove that there is one pole.** It says only that these records do not need a second. Two poles
that are close enough, or a second one that is faint enough, will hide in any noise. The two-pole fit is then mostly following
the noise, so do not quote its poles.

**A small p-value does not prove that there are two.** It says that one exponential is not enough, and two poles are only one of the possible reasons.
Here is a single tone whose frequency drifts by 0.01 from the start of the record to its end. To make the point plainly, we use much lighter noise than before.
We also ask for only 39 simulations, so the smallest possible $p$ is 1/40.
"""

# %% tags=["remove-stderr"]
k = np.arange(n)
drifting = np.exp(2j * np.pi * (0.2 * k + 0.01 * k**2 / (2 * n)))
noise = (records - signal.samples) / sigma

drift_test = ceapnb.one_or_two(drifting + 0.3 * noise, near=0.205, draws=39)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
say(
    f"""
    The test gives $p$ = {drift_test.p_value:.3g}, and so rejects one pole, though there is only one tone.
    """,
    provided=drift_test.p_value <= 0.05,
)

# %% [markdown]
r"""
Whether a line of yours could drift is something that you must judge from the experiment that made it. When the fit can see that a
[line which is not quite exponential](measured.py#Lines-that-are-not-quite-exponential) would serve as well as two poles, the result says so in a doubt.

The question is only about poles that could pass for one peak. For steady tones, the second pole must lie within $1.5/n$
cycles per sample of the line, or of the frequency that you gave. For a damped line, that distance grows with the line's width. A pole
that lies farther off is fitted as another line and is not counted, and the result names the nearest such line.

## How often is it right?

A test can err in two ways. It can reject one pole when there is only one, which is a *false alarm*, and it can miss a true pair. To measure both, we
simulate measurements of several kinds, and test each without saying what its noise is.

Coloured noise needs some care. If we learnt the colour from what the one-pole fit leaves over, then a second pole would be taken for a hump in the
spectrum of the noise, and would be lost. So the test learns the colour from what the two-pole fit leaves, and learns it again in each simulated record.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
count = size(3, 100)
warn_of_wait(size("a few seconds", "about two minutes"))


def outcomes(cases):
    return {name: pair_trials.rejections(case, count) for name, case in cases.items()}


alarms = outcomes(pair_trials.SINGLES)
finds = outcomes(pair_trials.PAIRS)
if profile == "quick":
    say(
        f"""
        A quick build affords only {count} measurements of each kind, which gives a very rough idea. For rates that you can quote, run this page with `profile = "full"`, or see the README.
        """
    )
table(
    ["The measurement", "Poles at that frequency", "One pole is rejected in"],
    [[name, "one", rate(outcome)] for name, outcome in alarms.items()]
    + [[name, "two", rate(outcome)] for name, outcome in finds.items()],
)

all_alarms = np.concatenate(list(alarms.values()))
all_finds = np.concatenate(list(finds.values()))
say(
    rf"""
    Each row has {count} measurements, and each test has {pair_trials.DRAWS} simulations. A measurement of the paper's signal is a set of
    {REPLICATES} records with $\sigma$ = {pair_trials.SIGMA}, and any other is a single record. The brackets give 95% intervals. Of the {all_alarms.size} measurements with one pole,
    {all_alarms.sum() or "none"} raised a false alarm, which is consistent with the 5% that the test is meant to allow.
    """,
    provided=stats.binomtest(all_alarms.sum(), all_alarms.size, 0.05).pvalue > 0.01,
)

# %% [markdown]
r"""
## On your own record

The function takes real or complex records, with `dt`, `band`, `noise` and `amplitudes` as for the fit. In a real record an oscillation counts as one pole,
and `near=0` asks whether there is one plain decay or two. You can also run the test [on a file](../reference/commands.md#ceapnb-one-or-two):

```sh
ceapnb one-or-two ringdown.csv --dt 0.001 --near 120 --plot
```

Choose the frequency before you look at the p-value. If you test twenty single lines, you should expect one false alarm among them.

## The answer
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
say(
    f"""
    **One peak can hold two poles. To test whether one pole is enough, ask whether a second gains more in your record than it does in records
    simulated with one.** In the table, that rejected one pole in {all_finds.sum()} of the {all_finds.size} measurements that held the paper's close pair.
    A small p-value tells you that one exponential is not enough, and a large one only that this record does not need more.
    """,
    provided=all_finds.mean() > 0.5,
)
