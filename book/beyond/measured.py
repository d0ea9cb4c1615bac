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
# Measured signals

**What happens when the data were not made by the paper's model?**

The paper assumes exact exponentials, in white noise, from the first sample to the last. No instrument
obliges. Least squares then does something dangerous: it explains whatever is wrong with extra poles, and
gives each of them a small error.
"""

# %% tags=["hide-input"]
import numpy as np

from ceapnb.residual import nu
from ceapnb_book import measurements
from ceapnb_book.figures import measured as draw
from ceapnb_book.measurements import scored, summary
from ceapnb_book.page import begin, rate, say, show, table
from ceapnb_book.peers import hlsvd, hlsvdpropy, quiet_fit
from ceapnb_book.shared import once

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
samples = 256  # The length of the record in the last cell.

# %% tags=["remove-cell"]
size = begin(profile)

# %% [markdown]
r"""
## Noise that is not white

Every amplifier filters its noise, so that some frequencies have more than others. Here are three lines in
such *coloured* noise. A fit that takes the noise for white sees each tall wiggle in the hump as a line.
"""

# %%
data = measurements.lines_in("autoregressive", 4 * seed, n=512).data
naive, aware = quiet_fit(data, noise="white"), quiet_fit(data)

# %% tags=["hide-input"]
show(
    draw.fooled({'noise="white"': naive, "The default": aware}),
    "Taken for white, the hump of noise breeds false poles.",
    "A spectrum with a hump, marked with many poles on the left and a few on the right",
)

# %% [markdown]
r"""
The cure is to filter the record until its noise is white, and to filter the model's columns in the same way.
Noise that is louder in one part of the record is met by weights. What is hard is to learn the noise.

- **With replicates** it is easy. Their differences hold the noise and no signal.
- **With one record**, a running median of the spectrum gives a first guess, as it passes under the narrow
  lines. The fit's residual gives a better one, and the two steps alternate. A false pole hides the noise that
  made it, so the faintest mode must also beat a noise that is learnt without it.

The model is *autoregressive*: each noise sample is a weighted sum of up to 32 earlier ones, plus a fresh shock.
Such a model can swallow a real line. So it is learnt from the later part of a dying record, and it must beat the
white fit in likelihood, after each has paid for its unknowns.

## A real measurement

In magnetic resonance spectroscopy, each kind of nucleus rings at its own frequency and dies away. The
package hlsvdpropy, by Brian J. Soher (BSD 3-Clause licence), ships one such decay, of 1,024 complex samples.
Its own example fits 20 lines. We give no order.
"""

# %%
record, dt = hlsvdpropy().get_testdata(), 0.256e-3
ours = quiet_fit(record, dt=dt)
ours.table(unit="s")

# %% tags=["hide-input"]
theirs = hlsvd(record[None], order=20)
columns = theirs ** np.arange(len(record))[:, None]
columns /= np.abs(columns).max(axis=0)
show(
    draw.decay(ours, columns @ np.linalg.lstsq(columns, record)[0]),
    """Above: the whole spectrum. The receiver's filter cuts off the noise at both ends, and
    the model follows it. Below: the lines. Our curve omits the bend of the tallest.""",
    "A measured spectrum with its noise model, and a close-up with two matching fits",
)

# %% tags=["hide-input"]
white, told = (quiet_fit(record, dt=dt, noise="white", order=m) for m in (None, 20))
hertz = ours.frequencies
plain = [hertz[np.abs(hertz - f).argmin()] for f in (94, 106, 171)]
left = [np.sqrt(nu(record, poles) / len(record)) for poles in (told.poles, theirs)]
say(
    f"""
    `fit` takes {ours.order} poles, where white noise would allow {white.order}. It keeps the three
    plain lines, at {plain[0]:.1f}, {plain[1]:.1f} and {plain[2]:.1f} Hz. Faint lines are left to
    the noise model, which has a hump there. Told to fit 20 lines
    in white noise, it leaves a residual of {left[0]:.1f}, against hlsvdpropy's {left[1]:.1f}.
    There is no certified answer here, so a smaller residual is no proof of truer lines.
    The starred line near 0 Hz is water.
    """,
    provided=[
        ours.noise == "coloured",
        ours.departures[np.abs(hertz).argmin()] > 0,
        np.allclose(plain, [94, 106, 171], atol=1),
        left[0] < left[1],
        ours.order < white.order,
    ],
)

# %% [markdown]
r"""
## How often is it right?

We simulate clear lines in 256 or 512 samples, real or complex. Half of the draws of three lines have six
replicates. A *cluster* has 3 to 7 true poles, one or two
line widths apart.

| Noise | How it is made |
|---|---|
| autoregressive | Each sample is 0.8 of the last, plus a shock. |
| moving-average | Each is the sum of three shocks, with the weights 1, 0.9 and 0.5. |
| low-pass | A Butterworth filter of order 2 cuts off at a fifth of the sampling rate. |
| 1/f | The power rises without limit towards low frequencies, as in a slow drift. |
| sharply filtered | A Butterworth band-pass is run both ways. The record has one line and 82 samples. |

*Covered* is the share of 95% intervals, for frequency and for decay rate, that hold the truth. The error is a
multiple of the [Cramér–Rao bound](#the-cramer-rao-bound) for the true noise, which the fit is
not told. For the band it is the bound with no other lines at all.
"""

# %% tags=["hide-input", "remove-stderr"]
seeds = range(1000 + seed, 1000 + seed + size(8, 200))
kinds = ["autoregressive", "moving-average", "low-pass", "1/f"]
families = {f"Three lines, {k} noise": (measurements.lines_in, k) for k in kinds}
families["A cluster, white noise"] = (measurements.cluster, "white")
families["A cluster, autoregressive noise"] = (measurements.cluster, "autoregressive")
families["One line, sharply filtered noise"] = (measurements.short_ring,)
families["One or two lifetimes in Poisson counts"] = (measurements.counts,)
families["Three lines in a band, 100 stronger outside"] = (measurements.crowded,)
tasks = [(*family, s) for family in families.values() for s in seeds]
rows = iter(once(scored, tasks))
results = {name: [next(rows) for _ in seeds] for name in families}
no_lines = [(measurements.lines_in, k, s, 0) for k in kinds[:3] for s in seeds]
empty = once(scored, no_lines)

# %% tags=["hide-input"]
found = {name: summary(rows) for name, rows in results.items()}
table(
    ["Measurement", "Right order", "Right, or warned", "Covered", "Error / bound"],
    [
        [name, rate([row["right"] for row in results[name]]), f"{f['honest']:.0%}"]
        + [
            "-" if np.isnan(f["covered"]) else f"{f['covered']:.0%}",
            "-" if np.isnan(f["error"]) else f"{f['error']:.2f}",
        ]
        for name, f in found.items()
    ],
)
say(
    f"""
    Each row has {len(seeds)} draws, and brackets hold 95% intervals. The last column has a sampling
    error too, so it can fall below 1. With no signal, the first three noises gave order 0 in {rate([row["right"] for row in empty])} of draws.

    The weak spots are 1/f noise, whose drift cannot be told from a slow line, and a short record,
    which says too little about a sharp filter. There `fit` may be wrong, and says so.
    """,
    provided=[f["honest"] >= size(0.75, 0.93) for f in found.values()],
)

# %% [markdown]
r"""
(lines-that-are-not-quite-exponential)=
## Lines that are not quite exponential

A pendulum loses energy faster while it swings wide, and its period changes too. Such a line is *bent*: its
logarithm is a curve, where an exponential's is straight. Exponentials can mimic it only as a crowd of poles at
nearly one frequency. But true neighbours make a crowd too.

So `fit` gives each crowd a rival: one line whose logarithm is a polynomial. The two compete as orders do. Each
pole and each term of the polynomial has a price, and the account with the lower sum of misfit and price wins.
The contest is held again whenever the search has moved on. A line that wins is reported with its mean frequency
and decay, and their errors are widened by as much as they wander.
"""

# %%
hum = 0.002 * np.cos(2 * np.pi * 9 * np.arange(12_000) / 100)
bent = quiet_fit(measurements.pendulum(seed) + hum, dt=0.01)
bent.table(unit="s")

# %% tags=["remove-input"]
say(
    """
    The faint hum at 9 Hz survives. In enough noise any close pair looks like one bent line, and the
    reverse. The pair gets the benefit of the doubt, and if the choice is close a warning gives the other
    account. Giving `order` turns the contest off.
    """,
    provided=[bent.departures.any(), np.abs(bent.frequencies - 9).min() < 0.01],
)

# %% [markdown]
r"""
(other-faults-and-what-to-do)=
## Other faults, and what to do

| The record has | `fit` does this | To choose for yourself |
|---|---|---|
| counts of photons or particles | Recognises them, and uses the Poisson likelihood. A faint floor is held constant, with a warning if it slopes. | `noise="poisson"`, `decays_only=True` |
| an offset | Fits it as one more pole, near 1. | `constant=True` holds that pole at exactly 1 |
| a clipped start | Warns. | `start` |
| noise that grows with the signal | Learns a weight for each sample. | `sigma`, with a value for each sample |
| a lead-in, padding, or a spoilt first or last sample | Leaves it out, and warns. | `start`, `stop` |
| more lines than you want, or millions of samples | Stops early and warns, or refuses. | `band` |
| replicates that differ in size, phase or frequency | Warns, as their mean loses signal. | Align them, or fit one with `channel`. |

A **band** keeps only the Fourier bins of a range and its margins, an idea that goes back to harmonic inversion
{cite:p}`mandelshtam1997`. The transform of a damped exponential is known exactly, so nothing is approximated for
the lines inside. Those far outside leave smooth tails, which a cubic takes up.

Silence is not a guarantee. In a lone record of under 32 samples the noise is always taken to be white, and in one of
under a hundred a colour may pass for poles. A line that wanders fast may pass for noise, mostly with a warning.

## Something to vary

How many poles do the first 256 samples of the measured decay support? Try other lengths.
"""

# %%
quiet_fit(record, stop=samples).order
