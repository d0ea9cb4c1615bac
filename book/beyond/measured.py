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
# Measured signals

This page describes what [`ceapnb.fit`](fit.py) does when a record departs from the paper's model, and where it still fails. Look up
the section that matches your record.

| If your record has | see |
|---|---|
| noise that is stronger at some frequencies than at others | [Noise that is not white](#Noise-that-is-not-white), and [how often the fit is right](#How-often-is-it-right?) in such noise |
| many overlapping lines, as in spectroscopy | [A real measurement](#A-real-measurement) |
| a decay rate or a frequency that changes, or a star in the fit's table | [Lines that are not quite exponential](#Lines-that-are-not-quite-exponential) |
| hardly any noise, as from a simulation | [When there is almost no noise](#When-there-is-almost-no-noise) |
| counts, an offset, clipping, a lead-in, or very many samples | [Other faults, and what to do](#Other-faults,-and-what-to-do) |

All of these matter for the same reason. Plain least squares assumes an exact sum of exponentials in **white** noise, which is equally
strong at every frequency. It explains whatever else it meets by adding poles, and it gives each of those a small error. We use the
spectroscopist's word **line** for one damped oscillation, since each makes one narrow peak in the spectrum.

## Noise that is not white

Every amplifier filters its noise, so that some frequencies get more of it than others. Such noise is called **coloured**. The cell below
makes three lines in coloured noise, and fits them twice. The first fit is told that the noise is white, and the second is left to find out.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
samples = 256  # The length of the record in the last cell.
profile = "quick"  # With "full", the table uses many more draws.
strict = False  # With True, a sentence that no longer holds stops the notebook.

# %% tags=["remove-stderr"]
import numpy as np
from scipy.signal import lfilter

import ceapnb

poles = np.exp([-0.004 + 0.6j, -0.006 + 1.3j, -0.005 + 2.1j])
lines = ceapnb.Signal.of(poles, amplitudes=[4, 4, 4], n=512).samples

rng = np.random.default_rng(seed)
shocks = 0.4 * (rng.normal(size=len(lines)) + 1j * rng.normal(size=len(lines)))
# Each sample of the noise is 0.8 of the last, plus a shock.
noise = lfilter([1], [1, -0.8], shocks)

as_white = ceapnb.fit(lines + noise, noise="white")
as_found = ceapnb.fit(lines + noise)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import matplotlib.pyplot as plt

from ceapnb.plots.style import BLUE, GREEN, GREY, RED
from ceapnb.residual import nu
from ceapnb_book.chapter.drawing import row
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    rate,
    say,
    show,
    table,
    warn_of_wait,
)
from ceapnb_book.chapter.studies import measurements
from ceapnb_book.chapter.studies.peers import hlsvd, quiet_fit
from ceapnb_book.chapter.studies.peers import hlsvdpropy as load_hlsvdpropy
from ceapnb_book.chapter.studies.shared import once

size = begin(profile, strict)


def spectrum(values, dt=1.0):
    """Return the frequencies, and the modulus of the Fourier transform at each."""
    frequencies = np.fft.fftshift(np.fft.fftfreq(len(values), dt))
    return frequencies, np.abs(np.fft.fftshift(np.fft.fft(values)))


figure, axes = row(2, 3.2, sharey=True)
fits = {"Told that it is white": as_white, "Left to find out": as_found}
for ax, (title, fit) in zip(axes, fits.items(), strict=True):
    frequencies, heights = spectrum(fit.mean)
    ax.semilogy(frequencies, heights, color=GREY, linewidth=0.5, label="the data")
    if fit.noise_spectrum is not None:
        ax.semilogy(*fit.noise_spectrum, color=GREEN, label="the noise, as modelled")
    above = np.full(fit.order, 2 * heights.max())
    ax.plot(fit.frequencies, above, "v", color=BLUE, label="poles found")
    ax.set(
        title=f"{title}: order {fit.order}", xlabel="frequency (cycles per sample)"
    )
axes[0].set_ylabel("|Fourier transform|")
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
show(
    figure,
    """The noise makes a broad hump round frequency zero. A fit that takes the noise for white treats
    each tall wiggle in the hump as a line. A fit that models the hump does not.""",
    "A spectrum with a hump, marked with more poles on the left than on the right",
    provided=[
        as_white.order > as_found.order,
        as_found.noise == "coloured",
        # The noise is strongest near frequency zero if each sample tends to follow the last.
        np.vdot(noise[:-1], noise[1:]).real > 0.3 * np.vdot(noise, noise).real,
    ],
)

# %% [markdown]
r"""
If we knew the filter that coloured the noise, the cure would be simple. We would undo the filter, in both the record and the model, and the
noise would be white again. Noise that is louder in one part of the record has a cure of the same kind, which is to give those samples less
weight. The hard part is to find out what the noise is like.

The fit describes a colour by an **autoregressive** model. That means that each sample of the noise is a weighted sum of some earlier ones,
plus a fresh shock. Our example needs only one earlier sample, and the fit allows up to 32.

**With several records** the weights of that sum are easy to learn. The records all hold the same signal, so their differences hold only noise.

**With one record**, the noise and the lines must be learnt together, and each can be mistaken for the other. The fit goes about it in
three steps.

1. It makes a first guess at the noise from a running median of the spectrum. A median passes underneath narrow peaks, so the lines hardly
   affect it.
2. It finds the lines in that noise, and then learns the noise again from what the lines leave over. It repeats this until the number of
   lines settles. If the signal dies away, it learns from the later part of the record, where little of the signal can be mistaken for noise.
3. It tests the faintest line. A false line has soaked up a patch of noise, so the noise looks low just there, and the line looks real. The
   fit therefore removes that line, learns the noise without it, and keeps the line only if it still stands out.

Finally the coloured account must beat the white one. Each is charged a penalty for the numbers that it has to estimate, just as
[an extra pole is](fit.py#It-decides-whether-one-more-pole-is-worth-having), and the likelier one wins.

## A real measurement

In magnetic resonance spectroscopy, each kind of nucleus in a sample rings at its own frequency and then dies away. The package hlsvdpropy, by
Brian J. Soher (BSD 3-Clause licence), comes with one such measurement, of 1,024 complex samples. Its own example fits 20 lines to it. We give
our fit only the samples and their time step.
"""

# %% tags=["remove-stderr"]
import hlsvdpropy

record, dt = hlsvdpropy.get_testdata(), 0.256e-3
ceapnb.fit(record, dt=dt).table(unit="s")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
decay, step = load_hlsvdpropy().get_testdata(), 0.256e-3
ours = quiet_fit(decay, dt=step)
their_poles = hlsvd(decay[None], order=20)
columns = their_poles ** np.arange(len(decay))[:, None]
columns /= np.abs(columns).max(axis=0)
their_model = columns @ np.linalg.lstsq(columns, decay)[0]

# A record that stops abruptly smears power over all frequencies, which would hide the quiet ones.
taper = np.blackman(len(decay))
taper /= np.sqrt(np.mean(taper**2))

figure, (top, bottom) = plt.subplots(2, figsize=(8, 6))
top.semilogy(*spectrum(decay, step), color=GREY, linewidth=0.6, label="the data")
faded = spectrum(taper * ours.residual, step)
top.semilogy(
    *faded, color=BLUE, linewidth=0.4, label="the residual, faded in and out"
)
top.semilogy(*ours.noise_spectrum, color=GREEN, label="the noise, as modelled")
top.legend(loc="lower center")
bottom.semilogy(*spectrum(decay, step), ".", color=GREY, label="the data")
bottom.semilogy(*spectrum(ours.model, step), color=BLUE, linewidth=1, label="our fit")
theirs = spectrum(their_model, step)
bottom.semilogy(*theirs, "--", color=RED, linewidth=1, label="hlsvdpropy, 20 lines")
bottom.set(xlim=(-100, 320), ylim=(4000, None), xlabel="frequency (Hz)")
bottom.legend(loc="upper right")
for ax in (top, bottom):
    ax.set_ylabel("|Fourier transform|")
show(
    figure,
    """The top panel shows the whole spectrum, and the bottom one enlarges the part that holds the
    lines.""",
    "A measured spectrum with its model of the noise, and a close view with two fits",
    provided=ONLY_DESCRIBES,
)

edges = np.abs(faded[0]) > 0.9 * np.abs(faded[0]).max()
modelled = np.interp(faded[0], *ours.noise_spectrum)
say(
    """
    In the top panel, the modelled noise plunges at both ends of the spectrum. That is real, since the
    receiver has a filter that cuts those frequencies off. The grey curve does not show the plunge, because a
    record that starts abruptly smears some of its power over every frequency. If we fade the residual in
    and out before we transform it, the smearing goes, and the blue curve follows the green one down. Its
    spike at 0 Hz is what the fit leaves of the tallest line.
    """,
    provided=1 / 3 < np.median(faded[1][edges] / modelled[edges]) < 3,
)

white, told = (quiet_fit(decay, dt=step, noise="white", order=m) for m in (None, 20))
hertz = ours.frequencies
plain = [hertz[np.abs(hertz - f).argmin()] for f in (94, 106, 171)]
left = [np.sqrt(nu(decay, each) / len(decay)) for each in (told.poles, their_poles)]
say(
    f"""
    Our fit takes {ours.order} poles. It would take {white.order} if it assumed that the noise was white. It
    keeps the three sharpest lines, at {plain[0]:.1f}, {plain[1]:.1f} and {plain[2]:.1f} Hz. But the bottom panel
    shows that it misses some other narrow peaks, which hlsvdpropy follows. It cannot tell those from
    coloured noise, so it leaves them to the model of the noise. That is why the green curve has humps there.

    The tall line near 0 Hz is water. It has a star in the table because it is not quite an exponential,
    which we come to below. The doubts under the table are about this line. Our curve draws it as a plain
    exponential, and so misses its exact shape.

    For a like-for-like comparison, we can tell our fit to use 20 lines in white noise. Its residual then has a
    root-mean-square size of {left[0]:.1f}, against {left[1]:.1f} for hlsvdpropy. Nobody knows the true lines of
    this sample, however, so a smaller residual does not prove that ours are truer.
    """,
    provided=[
        np.array_equal(record, decay)
        and dt == step,  # The table above is of this same fit.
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

To count successes we need to know the truth, so we go back to simulations. We use five kinds of coloured noise.

| Noise | How it is made |
|---|---|
| autoregressive | Each sample is 0.8 of the last, plus a shock. |
| moving-average | Each sample is the sum of the last three shocks, with the weights 1, 0.9 and 0.5. |
| low-pass | A Butterworth filter of order 2 cuts off the noise at a fifth of the sampling rate. |
| 1/f | The power rises without limit towards low frequencies, as it does in a slow drift. |
| sharply filtered | A Butterworth filter that passes only one band is run forwards and then backwards. |

We put five kinds of signal into that noise, or into white noise.

| Signal | How it is made |
|---|---|
| three lines | They are strong and well apart, in 256 or 512 real or complex samples. Half of the draws have six records. |
| a cluster | It has 3 to 7 lines, whose peaks lie only one or two of their own widths apart. |
| one line | It dies quickly, in a short record of 82 samples. |
| lifetimes | One or two plain decays lie on a constant background. The samples are counts, with Poisson noise. |
| lines in a band | We fit only the [band of frequencies](#Other-faults,-and-what-to-do) that holds three lines. A hundred stronger ones lie outside it. |

The table of results has four columns.

- **Right order** is the share of draws in which the fit found the true number of poles.
- **Right, or warned** is the share in which it either found the true poles or gave a warning. In the rest it was wrong in silence.
- **Covered** is the share of its 95% intervals, for frequency and for decay rate, that held the truth. Only draws with the right order count
  here and in the next column.
- **Error / bound** is its error as a multiple of the [Cramér–Rao bound](../paper/primer.py#The-Cramér–Rao-bound). That bound uses the true
  noise, which the fit is not told. For the band, it is the bound that would hold if there were no other lines at all.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about half a minute", "about ten minutes"))
seeds = range(1000 + seed, 1000 + seed + size(8, 200))
kinds = ["autoregressive", "moving-average", "low-pass", "1/f"]
families = {
    f"Three lines, {kind} noise": (measurements.lines_in, kind) for kind in kinds
}
families["A cluster, white noise"] = (measurements.cluster, "white")
families["A cluster, autoregressive noise"] = (measurements.cluster, "autoregressive")
families["One line, sharply filtered noise"] = (measurements.short_ring,)
families["Lifetimes, Poisson noise"] = (measurements.counts,)
families["Lines in a band, white noise"] = (measurements.crowded,)

tasks = [(*family, each) for family in families.values() for each in seeds]
scored = iter(once(measurements.scored, tasks))
results = {name: [next(scored) for _ in seeds] for name in families}
summaries = {name: measurements.summary(draws) for name, draws in results.items()}


def written(value, form):
    return "-" if np.isnan(value) else format(value, form)


table(
    ["Measurement", "Right order", "Right, or warned", "Covered", "Error / bound"],
    [
        [
            name,
            rate([draw["right"] for draw in results[name]]),
            written(summary["honest"], ".0%"),
            written(summary["covered"], ".0%"),
            written(summary["error"], ".2f"),
        ]
        for name, summary in summaries.items()
    ],
)

no_lines = [
    (measurements.lines_in, kind, each, 0) for kind in kinds[:3] for each in seeds
]
empty = [draw["right"] for draw in once(measurements.scored, no_lines)]
say(
    f"""
    Each row has {len(seeds)} draws, and the brackets hold 95% confidence intervals. The last column has a sampling
    error too, so it can fall below 1. It has a dash for the sharp filter, for which we have no bound. We also fitted the first
    three kinds of noise with no signal in them, and the fit rightly found no pole in {np.mean(empty):.0%} of those draws.

    The weakest row is the sharp filter, because a short record says too little about such noise. The fit is often
    wrong there, but it usually warns that it may be. Its intervals are too narrow there as well.
    The second weak spot is 1/f noise, though it takes many draws to show that. Sometimes such noise makes a drift that cannot be told from a slow line.
    """,
    provided=[
        *(each["honest"] >= size(0.75, 0.93) for each in summaries.values()),
        summaries["One line, sharply filtered noise"]["covered"] < 0.9,
        "sharply" in min(summaries, key=lambda name: summaries[name]["right"]),
    ],
)

# %% [markdown]
r"""
## Lines that are not quite exponential

A pendulum loses energy faster while it swings wide, and its period changes as the swing shrinks. Write such a motion as a complex
number, and take its logarithm. The real part of that is the logarithm of the amplitude, and the imaginary part is the phase. For an
exponential both are straight lines in time, but for this motion they are curves. We call such a line **bent**. Exponentials can imitate a bent line only
by using a cluster of poles at nearly the same frequency. The trouble is that true neighbours make such a cluster too.

So whenever the fit finds a cluster, it also tries a rival account, which is a single line whose logarithm is a polynomial in time. The two
compete in the same way as two orders do. Each pole and each term of the polynomial has its penalty, and the account with the lower sum of
misfit and penalties wins. If the bent line wins, the fit reports its mean frequency and decay rate. It marks the line with a star, and widens
its errors by as much as those two wander.
A doubt under the table says how far the line departs from an exponential, as a share of the line's own size.

Here is a pendulum whose record also holds a faint hum.
"""

# %% tags=["remove-stderr"]
seconds = np.arange(12_000) / 100
width = np.exp(-0.005 * seconds) / (
    1 + 0.02 * seconds
)  # Drag slows a wide swing faster.
frequency = 0.8 * (1 - width**2 / 60)  # A wide swing takes longer.
swing = width * np.cos(2 * np.pi * np.cumsum(frequency) / 100)
hum = 0.002 * np.cos(2 * np.pi * 9 * seconds)
sensor_noise = lfilter([0.001], [1, -0.9], rng.normal(size=len(seconds)))

pendulum = ceapnb.fit(swing + hum + sensor_noise, dt=0.01)
pendulum.table(unit="s")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
say(
    "The swing is reported as one bent line, and the faint hum is still found beside it.",
    provided=[
        np.count_nonzero(pendulum.departures[pendulum.frequencies >= 0]) == 1,
        np.any(np.abs(pendulum.frequencies - 9) < 0.01),
    ],
)

# %% [markdown]
r"""
In heavy enough noise, any close pair looks like one bent line, and any bent line looks like a close pair. The fit gives the pair the benefit
of the doubt, by charging the bent line an extra penalty. Against a larger cluster, that penalty is smaller. If the choice is close, it warns, and the warning describes the other account. If you give `order`, the fit uses that many plain
exponentials and tries no bent line.

Some records are no sum of exponentials at all, as when dry friction stops a pendulum. The fit can still match such a line, with poles that crowd into one peak or that
largely cancel. Those describe its shape and are not modes, so the fit gives a doubt that names the line. It does the same if two poles merge
into one, as in critical damping, because their separate amplitudes then mean nothing.

### When there is almost no noise

The output of a simulation has hardly any noise, and yet it is seldom an exact sum of exponentials. Every further pole then
explains a little more of it, and the search could go on for a very long time. So when the fit sees that what is left over is
smooth, and not noise, it limits the number of poles. It treats the rest as if it were a fading, coloured noise, and warns you
that it has done so.

Every search also has a **budget** of work, which grows with the length of the record. For a short record it comes to a few
seconds. The work is counted in arithmetical operations and is not timed, so a faster machine gives the same answer. If the budget
runs out, the fit returns the best account that it has found. It then warns you, and asks for an `order` or a `band`.

## Other faults, and what to do

| If the record has | the fit does this | To choose for yourself, give |
|---|---|---|
| counts of photons or particles | It recognises them, and uses the Poisson likelihood. It takes a faint background to be flat, and warns if that seems to slope. | `noise="poisson"`. If you know that nothing oscillates, add `decays_only=True`. |
| an offset | It fits the offset as one more pole, near 1. | `constant=True`, which holds that pole at exactly 1 |
| a start that was too large for the instrument, so that its tops are cut flat | It warns. | `start` |
| noise that grows or fades with the signal | It learns a weight for each sample. | `sigma`, with a value for each sample |
| a lead-in, padding, or a spoilt first or last sample | It leaves those samples out, and warns. | `start`, `stop` |
| so many lines that the search reaches [its limit](../reference/api.md#Limits) | It stops there, and warns. | `band` |
| more samples than [the fit takes](../reference/api.md#Limits) | It refuses. | `band` or `stop` |
| a slow drift before the signal begins | It warns, and suggests where to start. | `start` |
| records that differ in size or phase | It gives each [its own amplitudes](averaging.py), and says so. | `amplitudes` |
| records whose frequencies drift | It warns, since they share no poles. | one record alone, or records that you have aligned |

`start` and `stop` count samples, even if you give a time step.

A **band** is a range of frequencies, in the same units as those of the fit's table. When you give one, the fit takes the Fourier transform of the record and keeps only that range, with a
margin on each side. The idea goes back to harmonic inversion ([Mandelshtam and Taylor, 1997](../reference/bibliography.md)). The transform of a
damped exponential is known exactly, so nothing is approximated for the lines inside the band. The lines far outside it leave only smooth tails,
and the fit takes those up with a cubic polynomial.

The absence of a warning is no guarantee. In a single record of fewer than 32 samples, the fit always takes the noise to be white, and warns of that unless you give `noise="white"` or `sigma`. In one of fewer
than a hundred, a colour may pass for poles. And a line whose frequency wanders fast may pass for noise, though that usually draws a warning.

## Fitting part of a record

A shorter record supports fewer poles. The cell below fits only the first `samples` samples of the measured decay, and gives the number
of poles that it finds.
"""

# %% tags=["remove-stderr"]
ceapnb.fit(record, stop=samples).order
