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
# Does it resolve close poles?

**The paper says that its estimate shows two close poles in noise where other methods fail. Does it?**

A picture with two peaks is persuasive, but two things could spoil it. A much simpler method might show the same two
peaks. Or the picture might have had two peaks even if there were only one pole. We take those doubts in turn, and
then put the paper's four figures to the test. All the measurements on this page are ours.

## The simplest rival

Average the records, take the Fourier transform of that mean, and square its modulus. The result is called the
**periodogram**. A tone shows in it as a peak, whose width is about $1/n$ in frequency. The paper's close pair
consists of two tones that are closer together than that, so one might expect a single peak.

But whether two tones merge also depends on their **relative phase**. Two close tones drift slowly in and out of
step, which is what makes them beat. In the paper's signal they start in step, and are opposed two thirds of
the way through the record. Their sum then dies away and returns, as no single tone could. If instead they are in step
at the middle, their sum looks very like one tone. We can arrange that by turning the second tone's amplitude
through 225°. The cell below makes the periodogram in both cases.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
profile = "quick"  # With "full", the experiments use more draws and more settings.
strict = False  # With True, a check that fails stops the notebook.

# %%
import numpy as np

n, R, sigma = 74, 10, 3.0
phases = [0, 225]  # In degrees. The paper's signal has 0.

k = np.arange(n)
rng = np.random.default_rng(seed)
noise = (rng.normal(size=(R, n)) + 1j * rng.normal(size=(R, n))) / np.sqrt(2)

tones, periodograms = {}, {}
for phase in phases:
    first = np.exp(2j * np.pi * 0.20 * k)
    second = np.exp(2j * np.pi * 0.21 * k + 1j * np.radians(phase))
    tones[phase] = first + second
    mean_record = (tones[phase] + sigma * noise).mean(axis=0)
    # Padding with zeros adds no information. It only draws the curve smoothly.
    periodograms[phase] = abs(np.fft.fft(mean_record, 64 * n)) ** 2 / n

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from functools import cache, partial
from itertools import product

import matplotlib.pyplot as plt
import pandas as pd
from scipy.ndimage import gaussian_filter
from scipy.signal import find_peaks

from ceapnb.density.estimator import Estimator
from ceapnb.density.grid import Grid
from ceapnb.experiment.merging import merging_level, parting, resampled_levels
from ceapnb.experiment.methods import leading_peaks, scored
from ceapnb.experiment.paper import FIGURES, PANELS, REPLICATES, SIGNAL
from ceapnb.experiment.run import score_of
from ceapnb.experiment.scores import near
from ceapnb.model import DISC_95
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREY, POLE_COLOUR, crosses
from ceapnb_book.chapter.claims import HOLDS, IN_PART, NOT_REPRODUCED, check
from ceapnb_book.chapter.download import download
from ceapnb_book.chapter.drawing import cloud, cropped, row, square
from ceapnb_book.chapter.explorer import Slider, explore, panel
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    say,
    show,
    solution,
    table,
    warn_of_wait,
    worked,
)
from ceapnb_book.chapter.scoring import (
    add_legend,
    draw_scores,
    draw_standards,
    draw_sweep,
    score_columns,
    standard_met,
)
from ceapnb_book.chapter.studies import advice, variations
from ceapnb_book.chapter.studies.experiments import (
    IN_STEP,
    Experiments,
    close_pair_setup,
)
from ceapnb_book.chapter.studies.judging import beats_null, detects, judged, locates

size = begin(profile, strict)
experiments = Experiments(profile, seed)

figure, axes = plt.subplots(
    2, len(tones), figsize=(8, 4.8), sharey="row", squeeze=False
)
for (above, below), (phase, clean) in zip(axes.T, tones.items(), strict=True):
    above.plot(clean.real, color=BLUE, linewidth=1)
    above.plot(np.array([abs(clean), -abs(clean)]).T, ":", color=GREY)
    above.set(title=f"Relative phase {phase:g}°", xlabel="sample k")

    power = periodograms[phase]
    below.plot(np.arange(len(power)) / len(power), power, color=BLUE)
    for true_frequency in (0.20, 0.21):
        below.axvline(true_frequency, color=POLE_COLOUR, linestyle="--", linewidth=1)
    below.set(xlim=(0.15, 0.26), xlabel="frequency (cycles per sample)")
axes[0, 0].set_ylabel("the two tones")
axes[1, 0].set_ylabel("periodogram")


def tall_peaks(power):
    """Count the peaks that reach a quarter of the highest. A sidelobe is far lower."""
    return len(find_peaks(power, height=power.max() / 4)[0])


def cancel(clean):
    """Tell whether the tones' sum dies away and returns within the record."""
    return any(find_peaks(-abs(clean), prominence=0.3)[0])


show(
    figure,
    """The top row shows the real part of the sum of the two tones, without noise. The bottom row
    shows the periodogram of the noisy records, and dashed lines mark the two true frequencies.
    Tones that cancel within the record give two peaks. Tones that reinforce each other give one.""",
    "Beating waveforms, and below them periodograms with two peaks and with a single peak",
    provided=[
        {cancel(clean) for clean in tones.values()} == {True, False},
        *(
            tall_peaks(periodograms[phase]) == (2 if cancel(clean) else 1)
            for phase, clean in tones.items()
        ),
    ],
)

# %% [markdown]
r"""
The periodogram has one real handicap. It looks only along the unit circle, so it gives frequencies and **no
decay rates**. That costs it nothing on the close pair, which hardly decays. But the poles of the paper's
damped pair lie well inside the circle, so there it can find their frequencies at best. Its peaks are then some way from the poles, and can meet only the looser of the two standards below.

## What counts as showing a pair

We need a way to mark a picture right or wrong. Call the distance between the two poles the **spacing**, and draw two
circles round each pole, with radii of one spacing and of half a spacing. Then look at where the picture's highest
peaks fall. With enough tries some would land well by luck, so we take only as many peaks as there are true poles in the
pictured region. For the close pair that is two.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
example = FIGURES[2]
middle, step = example.pair.mean(), example.pair[0] - example.pair[1]
imitation = example.null().stand_in.poles[-1:]
# The peaks are made up. Each is given in spacings, with the poles at -1/2 and 1/2.
EXAMPLES = [
    ("Two poles", example.pair, [-0.75 + 0.2j, 0.65 - 0.25j]),
    ("Two poles", example.pair, [-1.1 + 0.45j, 0.75 - 0.7j]),
    ("Two poles", example.pair, [-0.85 - 0.1j, -1.05 + 0.55j]),
    ("Null control: one pole", imitation, [-0.5 - 0.7j, 0.4 - 0.75j]),
]

figure, axes = row(len(EXAMPLES), 2.35)
marks = []
for ax, (title, true_poles, places) in zip(axes, EXAMPLES, strict=True):
    peaks = middle + step * np.array(places)
    marks.append(scored(example, peaks))
    draw_standards(ax, example.pair, GREY)
    crosses(ax, true_poles)
    ax.plot(peaks.real, peaks.imag, "o", color=BLUE, markersize=7)
    ax.set(title=title, aspect="equal", xticks=[], yticks=[])
    ax.set_xlabel(f"The peaks meet\n{standard_met(marks[-1])}")
    ax.spines[:].set_visible(False)
for name, place in (("strict", 0.75 + 0.43j), ("loose", 0.85 + 0.94j)):
    spot = middle + step * place
    on_white = {"color": "white", "pad": 0.5}
    axes[0].text(
        spot.real, spot.imag, name, ha="center", va="center", size=9, bbox=on_white
    )
axes[-1].set_facecolor("#fbeee4")
show(
    figure,
    """Four made-up pairs of peaks (dots), marked by the code that marks every experiment. Crosses
    are the true poles. The dashed circles are the loose standard, and the solid ones the strict.
    On the right there is only one pole, but the circles stay where they were. Its two peaks pass,
    so they make a false pair.""",
    "Circles round two poles, with peaks that pass and fail, and a false pair round one pole",
    provided=[(each.loose, each.strict) for each in marks]
    == [(True, True), (True, False), (False, False), (True, False)],
)

# %% [markdown]
r"""
A picture **shows the pair** by the **loose** standard if each large circle holds a peak of its own. It does so by the
**strict** standard if each small circle does. The paper grants that its peaks are not perfectly placed, so we mean
the loose standard unless we say otherwise.

One picture proves little, because other noise would give another. So we repeat the experiment with fresh noise, and
call each repetition a **draw**. A method's **score** is the share of the draws in which it shows the pair.

The panel on the right is the reason for one more step. We run every draw a second time, with the same noise, but
with the pair replaced by the one pole that best imitates it. This is the **null control**, or the *null* for short. (The pole in the picture
lies off the line between the two, because it must fade, as the sum of the two tones does when they fall out of step.)
It may offer as many peaks as before, and any pair that shows there is false. **Two peaks are evidence of two poles only if the score is high and the null is low.**

## The paper's four figures

Here are the four cases of [Chapter 6](section6.py). Beside the paper's diffusion we score three rivals. One is the
[closed form](section4.py#The-kernel-in-closed-form), which uses Section 4's formula for each kernel in place of solving
the diffusion. The others are the periodogram and [our own fit](../beyond/fit.py), whose poles we mark as if they were
peaks. The diffusion stops at the times that the paper's own rule gives. The paper gives the closed form no time, so we use $\sigma^2/R$, which is the variance of the noise in the mean of the $R$ records.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about two minutes", "about ten minutes"))
NAMES = {
    "diffusion": "Diffusion",
    "closed-form": "Closed form",
    "empirical": "Histogram",
    "pilot": "Pilot",
    "gaussian": "Gaussian kernel",
    "periodogram": "Periodogram",
    "fit": "Our fit",
}
RIVALS = ["diffusion", "closed-form", "periodogram", "fit"]
CASES = {
    1: "Figure 1: damped pair, σ = 1",
    2: "Figure 2: close pair, σ = 1",
    3: "Figure 3: damped pair, σ = 3",
    4: "Figure 4: close pair, σ = 3",
}
# The diffusion's score in Figure 3 lies near the line between two verdicts.
FIGURE_3_DRAWS = size(40, 100)


@cache
def score(number, method, null="imitation"):
    """Return a method's score in one of the paper's figures."""
    if (number, method, null) == (3, "diffusion", "imitation"):
        return experiments.score(FIGURES[3], method, FIGURE_3_DRAWS)
    return experiments.judged_score(FIGURES[number], method, null)


def scoring(number, method):
    return partial(score, number, method)


def draws_in_words(scores):
    counts = sorted({each.draws for each in scores})
    return f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else str(counts[0])


figure, axes = plt.subplots(2, 2, figsize=(8, 5.4), sharex=True, sharey=True)
for ax, (number, title) in zip(axes.flat, CASES.items(), strict=True):
    draw_scores(ax, {NAMES[method]: score(number, method) for method in RIVALS})
    ax.set_title(title)
    ax.label_outer()
add_legend(figure)
show(
    figure,
    f"""A method works where its blue bar is long and its orange bar is short. The thin lines are 95%
    confidence intervals. Each score is by the loose standard, from
    {draws_in_words(score(*case) for case in product(CASES, RIVALS))} draws.""",
    "Four bar charts, which set the score of each of four methods beside that of its null control",
    provided=ONLY_DESCRIBES,
)
download(
    "scores-four-figures.csv",
    [
        {"figure": number, "method": method, **score_columns(score(number, method))}
        for number, method in product(CASES, NAMES)
    ],
    "Download these scores, with those of the other estimates",
)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def lead(each):
    return each.loose - each.null_loose


damped_null = FIGURES[1].null()
split = np.mean(
    [
        near(
            each["closed-form"].candidates,
            damped_null.stand_in.poles[-1:],
            damped_null.spacing,
        ).sum()
        >= 2
        for each in experiments.draws(
            damped_null, ["closed-form"], score(1, "closed-form").draws
        )
    ]
)
say(
    f"""
    Begin on the right, with the close pair. At σ = 1 all four methods work. At σ = 3 the diffusion loses
    the pair, and the plain periodogram still shows it. As we saw, this pair's phase suits a Fourier transform.

    On the left, the orange bars earn their keep. Without them, the diffusion and the closed form would
    seem to do well on the damped pair. Yet at σ = 1 the closed form shows a pair in
    {score(1, "closed-form").null_loose:.0%} of the draws that have none. Its kernels are narrow, and they break the hill
    round one strong pole into several peaks. That pole lies between the two that it replaces, so its
    peaks fall in both circles. Here two peaks of the closed form tell us nothing at all.
    """,
    provided=[
        *(
            score(2, method).loose > score(2, method).null_loose + 0.4
            for method in RIVALS
        ),
        score(4, "diffusion").loose < 0.25,
        score(4, "periodogram").loose > 0.9,
        np.mean([score(*case).loose for case in product((1, 3), RIVALS[:2])]) > 0.6,
        score(1, "closed-form").null_loose
        > max(0.75, score(1, "closed-form").loose - 0.1),
        split > 0.7,
    ],
)
say(
    """
    On the damped pair, too, the periodogram leads its null by more than the diffusion does. At σ = 3 it
    shows the pair more often than our fit, which seldom raises a false alarm but often settles for one pole.
    """,
    provided=[
        *(
            lead(score(k, "periodogram")) > lead(score(k, "diffusion"))
            for k in (1, 3)
        ),
        score(3, "fit").loose < min(0.7, score(3, "periodogram").loose),
        score(3, "fit").null_loose < 0.1,
    ],
)

# %% [markdown]
r"""
You can watch such scores being made. Any single draw may mislead, so step through them on the web page, and keep an eye on the
tally under the picture. Then raise the noise, and compare the diffusion with the closed form.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
SHOWN_DRAWS = size(experiments.count(FIGURES[2]), 28)
AT_NOISE = {1: FIGURES[2], 3: FIGURES[4]}
METHOD_NAMED = {
    "diffusion": "diffusion",
    "closed form": "closed-form",
    "pilot": "pilot",
}


@cache
def both_signals(level, method):
    """Return, for the pair and for its null, the true poles and the outcome of each draw."""
    setup = AT_NOISE[level]
    null = setup.null()
    signals = {}
    for title, each, poles in [
        ("Two poles", setup, setup.pair),
        ("One pole", null, null.stand_in.poles[-1:]),
    ]:
        draws = experiments.draws(each, [method], SHOWN_DRAWS)
        signals[title] = poles, [outcomes[method] for outcomes in draws]
    return signals


def one_draw(number, level, name):
    setup = AT_NOISE[level]
    loose = [(pole, setup.spacing) for pole in setup.pair]
    panels, tallies = [], []
    for title, (poles, outcomes) in both_signals(level, METHOD_NAMED[name]).items():
        outcome = outcomes[number - 1]
        values, view = cropped(outcome.picture, setup.pair.mean(), 4 * setup.spacing)
        title += ": a pair shows" if outcome.loose else ": no pair shows"
        panels.append(
            panel(
                title,
                view,
                poles,
                values=values,
                dots=outcome.candidates,
                rings=loose,
            )
        )
        tallies.append(sum(each.loose for each in outcomes[:number]))
    note = f"""Up to draw {number}, the tally of pairs shown is {tallies[0]} with two poles, and
    {tallies[1]} with one."""
    return panels, " ".join(note.split())


explore(
    [
        Slider("draw", range(1, SHOWN_DRAWS + 1), SHOWN_DRAWS),
        Slider("noise σ", list(AT_NOISE), 1),
        Slider("method", list(METHOD_NAMED), "diffusion"),
    ],
    one_draw,
    """The close pair and its null, in the same noise. Crosses mark the true poles, and white dots
    mark the highest peaks, two at most. A pair shows if each of the two circles of the loose standard holds a dot of its own.""",
    stills=[(1, 1, "diffusion"), (1, 3, "diffusion"), (1, 3, "closed form")],
)

# %% [markdown]
r"""
### A verdict on each figure

We ask of each figure whether the diffusion tells the pair from one pole. That is, does it usually show the pair, while
its null usually does not? If so, and if the lead is clear of the 95% intervals, the figure holds. There is more than one fair way
to choose the single pole, so here we also try a second null, and go by the worse of the two. In it the pair is simply *merged* into one pole at its centre, with the sum of the two amplitudes.
A figure that fails is *reproduced in part* if the diffusion still draws the paper's picture three times in four, or if
another form of the paper's method passes.
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
@cache
def varied_draws(function, number, count, null=None):
    setup = FIGURES[number] if null is None else FIGURES[number].null(null)
    return experiments.repeat(function, setup, count)


def varied_score(function, number, count, name, null="imitation"):
    real = varied_draws(function, number, count)
    return score_of(real, varied_draws(function, number, count, null), name)


CHEAP_READING_DRAWS, DEAR_READING_DRAWS = 100, 40


def readings(number):
    """Return the scoring of every other reading of the paper's method that this profile runs."""
    found = {"closed form": scoring(number, "closed-form")}
    if profile == "full" and FIGURES[number].sigma == 3:
        tried = {
            variations.closed_form_times_draw: CHEAP_READING_DRAWS,
            variations.readings_draw: DEAR_READING_DRAWS,
        }
        for function, count in tried.items():
            for name in varied_draws(function, number, count)[0]:
                found[name] = partial(varied_score, function, number, count, name)
    return found


def judge(number, finding, *tests, verdict):
    reached = judged(scoring(number, "diffusion"), readings(number).values())
    key = f"figure-{number}"
    check(key, "simulated", finding, reached == verdict, *tests, verdict=verdict)


first, second, third, fourth = (score(number, "diffusion") for number in FIGURES)
closed = score(4, "closed-form")


def worse_null(number, method):
    return max(
        score(number, method, null).null_loose for null in ("imitation", "merged")
    )


judge(
    1,
    f"""The paper's picture is typical, since the diffusion shows the pair in
    {first.loose:.0%} of the draws. But it is weak evidence of two poles. A single pole gives the same
    picture in {first.null_loose:.0%} of the draws.""",
    first.null_loose > 0.5,
    verdict=IN_PART,
)
judge(
    2,
    f"""The diffusion shows the pair in {second.loose:.0%} of the draws, and a single pole fools it in
    {worse_null(2, "diffusion"):.0%} under the worse null. But the periodogram shows this pair too, even by the strict
    standard. So the figure is no proof that the method sees more than a Fourier transform does.""",
    locates(scoring(2, "periodogram")),
    verdict=HOLDS,
)
judge(
    3,
    f"""The diffusion shows the pair in {third.loose:.0%} of the draws. But a single pole gives the same
    picture in {worse_null(3, "diffusion"):.0%} under the worse null. No other
    form of the paper's method that we ran tells the pair from one pole either.""",
    verdict=NOT_REPRODUCED,
)
judge(
    4,
    f"""The estimate that the paper draws, the diffusion, fails: it shows the pair in {fourth.loose:.0%}
    of the draws. The credit goes to another estimate, the closed form, which we built from the paper's
    Section 4 with a time of our own choosing. That shows the pair in {closed.loose:.0%} of the draws,
    against {worse_null(4, "closed-form"):.0%} under the worse null. Its peaks are out of place, since by the
    strict standard it scores {closed.strict:.0%}.""",
    fourth.loose < 0.25,
    detects(scoring(4, "closed-form")),
    closed.strict < 0.25,
    verdict=IN_PART,
)

# %% [markdown]
r"""
### The exact rule, and a second null (may be skipped)

There is more than one fair way to put a single pole in place of a pair, so the verdicts use two. The null of the
charts is the **imitation**, which is the one pole and amplitude that best fit the pair's clean samples. The other is
the **merged pole**. It has the sum $c_1+c_2$ of the two complex amplitudes, and lies at their weighted centre,
$(c_1\xi_1+c_2\xi_2)/(c_1+c_2)$. For the paper's close pair, that is halfway between the poles.

When we say that a method tells the pair from one pole, we mean that by one of the two standards its score is above
one half, and both nulls are below one half. The lead must not be an accident of sampling, so the whole 95% interval of
the score must lie above one half, and above the interval of each null.

A figure that fails this test may still be *reproduced in part*, in either of two ways. The diffusion may draw the
paper's picture in more than three quarters of the draws, and fall only to its null. Or another **reading** of the
paper may pass, by which we mean another way of turning its text into a method. The closed form is one reading, and so
is the diffusion with one of [our mends](section5.py) undone.

The periodogram needs one allowance. Cutting a tone off at the end of the record puts small bumps, called
**sidelobes**, on either side of its peak. Anyone who reads a periodogram ignores those, and so do we. A peak counts
only if the modulus of the transform there is at least twice what the sidelobes of a higher peak could give.

### The other estimates, and the strict standard (may be skipped)

The paper compares its diffusion with a histogram, the pilot and a Gaussian kernel. These tables have them too. Each
entry is a score, with its null in brackets.
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
def beside_null(each, standard="loose"):
    return f"{getattr(each, standard):.0%} ({getattr(each, f'null_{standard}'):.0%})"


def score_table(title, standard, null="imitation"):
    table(
        [title, *CASES.values()],
        [
            [
                name,
                *(
                    beside_null(score(number, method, null), standard)
                    for number in CASES
                ),
            ]
            for method, name in NAMES.items()
        ],
    )


score_table("Loose standard", "loose")
score_table("Strict standard", "strict")
if profile == "full":
    score_table("Loose, with the merged pole as the null", "loose", "merged")
say(
    f"""
    The pilot gives another lesson in the need for a null. On the close pair it seems to do no worse as
    the noise grows, but its null rises from {score(2, "pilot").null_loose:.0%} to
    {score(4, "pilot").null_loose:.0%}. Heavier noise breaks the pilot into more lumps, and two of those
    often fall near the poles, whatever the signal holds.
    """,
    provided=[
        score(4, "pilot").loose > score(2, "pilot").loose - 0.25,
        score(4, "pilot").null_loose > score(2, "pilot").null_loose,
    ],
)
say(
    """
    The periodogram often shows the damped pair by the loose standard, and its null does so much less
    often. But it never meets the strict one, because its peaks lie on the
    unit circle and those poles lie inside it.
    """,
    provided=[
        *(score(k, "periodogram").loose > 0.5 for k in (1, 3)),
        *(score(k, "periodogram").null_loose < 0.35 for k in (1, 3)),
        *(score(k, "periodogram").strict == 0 for k in (1, 3)),
    ],
)

# %% [markdown]
r"""
### Other readings and other times (may be skipped)

The closed form has one free number, its time $t$. We use $\sigma^2/R$, which is the variance of the noise in the
mean record. We picked that from a few candidates on the paper's own signal, so the scores above may flatter it. The
other pairs on this page use the same time.

A shorter time gives sharper peaks, and it is tempting to shorten it until two of them appear. The null shows what is
wrong with that.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
BRIEF = "closed form at t = 0.03 σ²"
brief_draws = varied_draws(
    variations.closed_form_times_draw, 4, size(32, 100), "merged"
)
false_pairs = np.mean([draw[BRIEF].loose for draw in brief_draws])
usual = score(4, "closed-form", "merged")
check(
    "null-control",
    "simulated",
    f"""At σ = 3 and t = 0.03 σ², the closed form shows a pair in {false_pairs:.0%} of the draws
    that hold only the merged pole. At our usual time it does so in {usual.null_loose:.0%}. So never
    shorten the time until two peaks appear.""",
    false_pairs > 1.5 * usual.null_loose,
    false_pairs > 0.3,
)


IN_WORDS = {
    "as shipped": "diffusion, as we mended it",
    "pilot time from the variance": "as printed: the first guess is a group's variance",
    "start from the cluster": "as printed: each kernel starts from its whole group",
    "β = 5nσ²": "as printed: the pilot's β is 5nσ²",
    "equal weight for each cluster": "as printed: a small group weighs as much as a large one",
    "h/p drawn": "as printed: the picture shows h/p, and not h",
    "all as printed": "the first four of those together",
    "all as printed, h/p drawn": "all five together",
}


def try_the_close_call_again(time=0.5, count=100):
    fresh = Experiments(profile, seed + 1)
    real, false = (
        fresh.repeat(variations.fixed_time_draw, setup, count, time)
        for setup in (FIGURES[3], FIGURES[3].null())
    )
    again = score_of(real, false, "diffusion")
    say(
        f"""
        For Figure 3, the diffusion stopped at t = {time:g} σ² is a close call. But among so many
        rows, one is likely to look good by luck. So we ran that reading again, on {count} fresh draws.
        It then scored {again.loose:.0%}, against {again.null_loose:.0%} for its null, which is not enough to
        tell the pair from one pole.
        """,
        provided=not (beats_null(again, "loose") or beats_null(again, "strict")),
    )


if profile == "full":
    say(
        rf"""
        The next table has every other reading that we tried at σ = 3, with its null in brackets. Each
        row that begins "as printed" undoes one of the changes in our list of corrections. Even
        those rows keep our solver and our $E[G]$, since the printed ones give no number. The last
        rows stop the diffusion at a fixed time.

        Bold type marks a reading that tells the pair from one pole. The closed form has {CHEAP_READING_DRAWS} draws.
        The diffusion is slower and has only {DEAR_READING_DRAWS} here, so chance can move its scores by
        ten points or more.
        """
    )
    rows = []
    for name in readings(4):
        cells = []
        for number in (3, 4):
            reading = readings(number)[name]
            text = beside_null(reading("imitation"))
            cells.append(f"**{text}**" if detects(reading) else text)
        rows.append([IN_WORDS.get(name, name), *cells])
    table(["Reading", CASES[3], CASES[4]], rows)
    try_the_close_call_again()

else:
    say(
        """
        The closed form is the only other reading behind the verdicts on this page. With
        `profile = "full"`, they are also checked against the diffusion with each of our mends undone, and
        against the diffusion stopped at ten different times.
        """
    )

# %% [markdown]
r"""
## Where the Fourier transform fails

So far the paper's method has done nothing that a Fourier transform could not. But the paper tries only one close
pair, and its phase happens to favour the periodogram. Let us turn that phase through a full circle, and leave the paper's
three other tones as they are. We look in a square round the pair.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about a minute", "a few minutes"))
PAPERS_GAP = 0.01


def sweep_draws(method):
    return size(6 if method == "diffusion" else 10, 24)


def phases_for(method, gap):
    """The dearer methods get a coarser grid of phases."""
    if method == "periodogram" or (profile == "full" and method != "diffusion"):
        return range(0, 360, 45)
    return [0, 90, 180, IN_STEP, 270] if gap == PAPERS_GAP else [0, 90, 180, 270]


@cache
def sweep(level, gap, method):
    """Return a method's score at each phase."""
    return {
        phase: experiments.score(
            close_pair_setup(level, phase, gap), method, sweep_draws(method)
        )
        for phase in phases_for(method, gap)
    }


def curve(level, gap, method, share="loose"):
    return pd.Series(
        {
            phase: getattr(each, share)
            for phase, each in sweep(level, gap, method).items()
        }
    )


def show_sweeps(cases, methods, file_name):
    """Draw a row for each noise level and gap, and a column for each method."""
    shape = (len(cases), len(methods))
    figure, axes = plt.subplots(
        *shape, figsize=(8.4, 1 + 1.8 * len(cases)), sharex=True, sharey=True
    )
    rows = []
    for ax, ((level, gap), method) in zip(
        axes.flat, product(cases, methods), strict=True
    ):
        draw_sweep(ax, sweep(level, gap, method))
        ax.set_ylabel(f"σ = {level}, gap {gap:g}\npair shows (%)")
        ax.label_outer()
        about = {"sigma": level, "gap": gap, "method": method}
        for phase, each in sweep(level, gap, method).items():
            rows.append({**about, "phase": phase, **score_columns(each)})
    for ax, method in zip(axes[0], methods, strict=True):
        ax.set_title(NAMES[method])
    add_legend(figure)
    counts = draws_in_words(sweep(*cases[0], method)[0] for method in methods)
    show(
        figure,
        f"""A method works where its solid line is high and its dashed line is low. Each point comes
        from {counts} draws, so read the shape of a curve and not its small steps. The gap between the
        tones is in cycles per sample. The paper's own pair has the gap {PAPERS_GAP} and the phase 0°.""",
        "A grid of charts of each method's score, and that of its null, against the relative phase",
        provided=ONLY_DESCRIBES,
    )
    download(file_name, rows, "Download these scores")


show_sweeps([(1, PAPERS_GAP), (3, PAPERS_GAP)], RIVALS, "scores-by-phase.csv")

moderate, heavy = (
    {method: curve(level, PAPERS_GAP, method) for method in RIVALS}
    for level in (1, 3)
)
blind = [180, IN_STEP, 270]
say(
    """
    The periodogram is all or nothing. Over about half of the circle it sees a single peak, and less
    noise does not help, because the two peaks have merged in the signal itself. At those same phases
    the diffusion usually shows the pair at σ = 1. At σ = 3 it fails, but at those phases the closed form takes over.
    Our fit has no phase at which it fails outright, and its null stays near zero.

    Notice also the spike in the periodogram's null at 90°. Even a Fourier transform can show a false pair. The single pole
    there is a tone that grows, and the signal's fading tones interfere with it and split its peak.
    """,
    provided=[
        heavy["periodogram"].max() > 0.9,
        *(
            0.3 < np.mean(each["periodogram"] < 0.1) < 0.7
            for each in (moderate, heavy)
        ),
        *(each["periodogram"][blind].mean() < 0.1 for each in (moderate, heavy)),
        moderate["diffusion"][blind].mean() > 0.5,
        heavy["diffusion"].mean() < 0.25,
        sweep(3, PAPERS_GAP, "periodogram")[90].null_loose > 0.6,
        heavy["closed-form"][blind].min() > 0.6,
        heavy["fit"].min() > 0.2,
        curve(3, PAPERS_GAP, "fit", "null_loose").mean() < 0.1,
    ],
)

# %% [markdown]
r"""
To separate two tones that a Fourier transform cannot is called **super-resolution**. The fairest test of it is the
phase 225°, where the tones are in step at the middle of the record. So we look at that case more closely.
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
@cache
def in_step(level, method, null="imitation"):
    setup = close_pair_setup(level, IN_STEP)
    if (profile, level, method) == (
        "quick",
        3,
        "diffusion",
    ):  # No verdict rests on this one.
        return experiments.score(setup, method, sweep_draws(method), null)
    return experiments.judged_score(setup, method, null)


figure, axes = row(2, 3.1, sharex=True, sharey=True)
for ax, level in zip(axes, (1, 3), strict=True):
    draw_scores(ax, {NAMES[method]: in_step(level, method) for method in RIVALS})
    ax.set_title(f"Tones in step, σ = {level}")
add_legend(figure)
charted = list(product((1, 3), RIVALS))
show(
    figure,
    f"""With the tones in step, the periodogram no longer shows the pair. The diffusion still does at
    σ = 1, and the closed form does at both levels. Each score comes from
    {draws_in_words(in_step(*case) for case in charted)} draws.""",
    "Two bar charts in which the periodogram scores nothing, while the closed form scores well",
    provided=[
        *(in_step(level, "periodogram").loose < 0.1 for level in (1, 3)),
        in_step(1, "diffusion").loose > 0.6,
        *(in_step(level, "closed-form").loose > 0.6 for level in (1, 3)),
    ],
)
download(
    "scores-in-step.csv",
    [
        {"sigma": level, "method": method, **score_columns(in_step(level, method))}
        for level, method in [*charted, (1, "pilot"), (1, "gaussian")]
    ],
    "Download these scores, with those of the pilot and the Gaussian kernel",
)
say(
    f"""
    These scores are by the loose standard, so they say that there are two poles, and only roughly where. By the strict standard, at σ = 1, the diffusion
    scores {in_step(1, "diffusion").strict:.0%} and the closed form {in_step(1, "closed-form").strict:.0%}, while our fit scores {in_step(1, "fit").strict:.0%}.
    """
)

# %% [markdown]
r"""
### Closer and wider pairs (may be skipped)

Here we halve the gap between the two frequencies, and then double it. The square in which we look grows with the
spacing.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about half a minute", "about a quarter of an hour"))
NARROW, WIDE = PAPERS_GAP / 2, 2 * PAPERS_GAP
swept = size(RIVALS[1:], RIVALS)
show_sweeps(
    list(product(size([3], [3, 1]), (NARROW, WIDE))), swept, "scores-by-gap.csv"
)
say(
    f"""
    At the gap {NARROW:g} the tones are so close that, at σ = 3, every method in the chart mostly fails. At {WIDE:g} they
    are farther apart than the Fourier limit, 1/n = {1 / SIGNAL.n:.4f}, and a true pair is easier to show.

    The periodogram can be fooled too, as its dashed lines show. At the wide gap its false second peak is
    only a low sidelobe, which the noise and the other tones have lifted. Its worst case is in the first
    sweep, at the phase 90°. The pair's best imitation there is a tone that *grows*. That tone is loudest
    at the end of the record, while the signal's three fading tones are loudest at the start. The two
    bursts interfere in the transform, and split one peak into two.
    """,
    provided=[
        *(curve(3, NARROW, method).mean() < 0.5 for method in swept),
        *(
            curve(3, WIDE, method).mean() > heavy[method].mean()
            for method in swept[-2:]
        ),
        curve(3, WIDE, "periodogram", "null_loose").max() > 0,
        sweep(3, PAPERS_GAP, "periodogram")[90].null_loose > 0.6,
        abs(close_pair_setup(3, 90).null().stand_in.poles[-1]) > 1.02,
    ],
)

if profile == "full":
    say(
        """
        The length of the records and their number matter too. This table changes one of them at a
        time, at σ = 3, and gives the score in 60 draws with its null in brackets. Do not read much into
        the differences between low scores.
        """
    )
    changes = [{}, {"n": 50}, {"n": 100}, {"replicates": 1}, {"replicates": 3}]
    rows = []
    for phase, change in product((0, IN_STEP), changes):
        setup = close_pair_setup(3, phase, **change)
        cells = [beside_null(experiments.score(setup, m, 60)) for m in RIVALS]
        rows.append([f"{phase}°", setup.signal.n, setup.replicates, *cells])
    table(["Phase", "Samples", "Records", *(NAMES[m] for m in RIVALS)], rows)

# %% [markdown]
r"""
## Where do the two peaks come from?

The paper sets out to estimate the density of the eigenvalues, so you would expect its two peaks to be those of the
true density. We can see that density for ourselves, in a histogram of the eigenvalues of thousands of records.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
LEVELS = (0.2, 0.4, 0.7, 0.85, 1.0, 1.4, 2.0, 3.0)
spectra = experiments.spectra(SIGNAL, LEVELS)
damped_pair, close_pair = FIGURES[1].pair, FIGURES[2].pair

close_up = Grid(square(close_pair.mean(), 2 * FIGURES[2].spacing), 60)
figure, axes = row(3, 2.7, sharex=True, sharey=True)
for ax, level in zip(axes, (0.4, 1.0, 3.0), strict=True):
    smoothed = gaussian_filter(close_up.histogram(spectra[level]), 1.5)
    draw_field(
        ax, smoothed, close_up.region, f"σ = {level:g}", close_pair, "", vmin=0
    )
    ax.locator_params(nbins=3)
    ax.label_outer()


def loss_of(pair):
    """Return how a pair parts at each level, the σ at which it is lost, and that σ's interval."""
    partings = {level: parting(points, pair) for level, points in spectra.items()}
    redrawn = resampled_levels(spectra, pair, size(40, 200), seed)
    low, high = np.quantile(redrawn, [0.025, 0.975])
    return partings, merging_level(partings), f"{low:.2f} to {high:.2f}"


close_partings, close_lost, close_ends = loss_of(close_pair)
damped_partings, damped_lost, damped_ends = loss_of(damped_pair)
show(
    figure,
    """The true density round the close pair, with a colour scale for each panel. In light noise each
    pole has a peak. By σ = 1 the two have run together into a crescent, and at σ = 3 there is still no
    valley between them. The small lumps are only the noise of the simulation.""",
    "Three heat maps in which two spots spread and join into a crescent",
    provided=[
        close_partings[0.4].margin > 0,
        close_lost < 1,
        close_partings[3.0].depth < 0.1,
    ],
)
check(
    "merging",
    "simulated",
    f"""The close pair merges at σ = {close_lost:.2f} (95% interval {close_ends}). Beyond that, the
    valley between its peaks is less than a tenth as deep as they are high. The damped pair keeps its
    valley, but beyond σ = {damped_lost:.2f} ({damped_ends}) the peak of one of its poles is more than half a
    spacing out of place.""",
    0.7 < close_lost < 1 < damped_lost < 1.4,
    close_partings[3.0].depth < 0.1 < damped_partings[3.0].depth,
    min(close_partings[0.4].margin, damped_partings[0.4].margin) > 0.25,
)

# %% [markdown]
r"""
Here is a puzzle. At $\sigma=1$ the true density has one peak, and yet Figure 2 holds. How can an estimate show a pair
that the thing it estimates does not? To find out, we set one estimate beside the average of many.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
easy, easy_null = FIGURES[2], FIGURES[2].null()
pair_draws, null_draws = (
    [
        each["diffusion"]
        for each in experiments.draws(setup, ["diffusion"], second.draws)
    ]
    for setup in (easy, easy_null)
)
estimates = [each.picture.values for each in pair_draws]
average = np.mean(estimates, axis=0)
view = square(easy.pair.mean(), 2 * easy.spacing)
figure, axes = row(3, 2.7, sharex=True, sharey=True)
for ax, (title, values, true_poles) in zip(
    axes,
    [
        ("Two poles:\none estimate", estimates[0], easy.pair),
        (f"Two poles:\nthe average of {len(estimates)}", average, easy.pair),
        (
            "One pole:\none estimate",
            null_draws[0].picture.values,
            easy_null.stand_in.poles[-1:],
        ),
    ],
    strict=True,
):
    draw_field(ax, values, easy.region, title, true_poles, "", vmin=0)
    ax.set(xlim=view[:2], ylim=view[2:])
    ax.locator_params(nbins=3)
    ax.label_outer()
error = experiments.truth(easy).squared_error
lumps_average_away = error(average) < 0.6 * np.mean(
    [error(each) for each in estimates]
)
show(
    figure,
    """The diffusion at σ = 1. One estimate (left) is lumpy. The lumps fall in other places in other
    draws, and their average (middle) is much nearer to the true crescent. The null control (right) is from the
    same noise as the left panel. Its spot is compact, though now and then it holds two tops that pass as a pair.""",
    "Three heat maps: a lumpy estimate, a smooth average of many, and an estimate for one pole",
    provided=lumps_average_away,
)

swap_draws = size(12, 60)
kept_eigenvalues, kept_mean = (
    np.mean(
        [
            each.loose
            for each in experiments.repeat(
                variations.swapped_mean_draw, own, swap_draws, other
            )
        ]
    )
    for own, other in [(easy, easy_null), (easy_null, easy)]
)
say(
    f"""
    So the two peaks are lumps. Each record gives the pair two eigenvalues, which makes only
    {2 * REPLICATES} in all, and so few cannot fill a long crescent evenly. The diffusion smooths them
    just enough to leave a few peaks along it. One pole gives a small round spot, which seldom breaks up
    like that. **Two peaks are a sign that the cloud is too long for one pole.** Here they are good evidence
    that there are two poles, but only a rough guide to where those are. By the strict standard, the
    diffusion's score falls from {second.loose:.0%} to {second.strict:.0%}.

    Might the peaks come from the mean record instead, which sets the diffusion's speed? We can test that by
    swapping. With the pair's eigenvalues and the null's mean record, the diffusion still shows the pair in
    {kept_eigenvalues:.0%} of {swap_draws} draws. The other way round, it does so in {kept_mean:.0%}. The evidence is in
    the eigenvalues.
    """,
    provided=[
        lumps_average_away,
        second.null_loose < 0.5,
        second.strict < second.loose,
        kept_eigenvalues > 0.6,
        kept_mean < kept_eigenvalues - 0.3,
    ],
)

# %% [markdown]
r"""
### Why the closed form keeps the pair

At $\sigma=3$ the pair's eigenvalues are scattered so widely that they mingle with those of the noise, and the diffusion washes
them all away. Yet the closed form keeps it, although both are built from the same
[maps of $\nu$](section5.py#Step-2:-make-a-map-of-the-residual). Those maps come from the *mean* record, whose noise is
$\sqrt{10}$ times weaker than that of one record, so they know more than the eigenvalues do.

The difference lies in how the maps are used. The diffusion uses a map only to set its speed, and spreads each
eigenvalue out from wherever the noise threw it. The closed form forgets where the eigenvalue was. It puts the kernel at
the bottom of the map's well, which is the place where the mean record most wants another pole.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
hard = FIGURES[4]
hard_null = hard.null("merged")
view, passes = square(hard.pair.mean(), 0.2), []
figure, axes = plt.subplots(2, 3, figsize=(8, 5.6), sharex=True, sharey=True)
for panels, name, setup, poles in [
    (axes[0], "Two poles", hard, hard.pair),
    (axes[1], "One pole", hard_null, hard_null.stand_in.poles[-1:]),
]:
    steps = Estimator(setup.data(seed), setup.sigma, setup.grid, seed)
    bottoms = variations.well_bottoms(steps)
    cloud(
        panels[0],
        steps.points,
        view,
        poles,
        f"{name}:\nthe eigenvalues",
        markersize=7,
    )
    cloud(
        panels[1], bottoms, view, poles, "\nthe bottoms of their wells", markersize=7
    )
    values = steps.closed_form().values
    draw_field(panels[2], values, setup.region, "\nthe closed form", poles, "")
    offered = leading_peaks(setup, steps.peaks(values, False))
    panels[2].plot(offered.real, offered.imag, "wo", markeredgecolor="black", ms=10)
    passes.append(scored(setup, offered).loose)
    for ax in panels:
        ax.set(xlim=view[:2], ylim=view[2:])
        ax.label_outer()
usual_score = f"{score(4, 'closed-form').loose:.0%}"
top_row = {
    True: f"The top picture shows the pair by the loose standard, as {usual_score} of the draws do.",
    False: f"""This is the first draw, and not a chosen one. Its two highest peaks happen to miss
    the loose standard, which {usual_score} of the draws meet.""",
}
show(
    figure,
    f"""One draw at σ = 3, for the pair (top) and for the merged pole (bottom). On the left
    are the eigenvalues. In the middle each has been moved to the bottom of its well, where one dot may
    stand for several. On the right is the closed form, which puts a kernel at each of those places, and white dots mark
    its highest peaks. Compare how widely the two rows spread. {top_row[passes[0]]}""",
    "For two poles and for one: the eigenvalues, the bottoms of their wells, and the closed form",
    provided=ONLY_DESCRIBES,
)

well_draws = size(16, 100)
two, one = (
    pd.DataFrame(experiments.repeat(variations.wells_draw, setup, well_draws)).mean()
    for setup in (hard, hard_null)
)
check(
    "closed-form",
    "simulated",
    f"""At σ = 3 most of the eigenvalues only fit the noise. Over {well_draws} draws, and counting those outside these close views too, their median distance
    from the centre of the pair is {two.eigenvalues:.1f} spacings for two poles, and {one.eigenvalues:.1f} for one.
    The wells feel the difference, since their bottoms lie {two.wells:.1f} spacings away for two poles, and
    only {one.wells:.1f} for one.""",
    abs(two.eigenvalues / one.eigenvalues - 1) < 0.2,
    1.5 * one.wells < two.wells < two.eigenvalues / 1.5,
)

# %% [markdown]
r"""
With one pole, the wells agree on a spot. With two poles no single spot can serve, so the wells disagree and make
several peaks. Once again the peaks tell us that *one pole is not enough*, but they do not tell us where the two poles are.

### Why it helps to average first (may be skipped)

Noise does not only scatter an eigenvalue. It also shifts it, as the crescent shows, and a shift does not average
away. A histogram or a Gaussian kernel estimate tends to the true density as records are added, so more records would
never give those a peak at each pole. The samples themselves suffer no such shift, and the mean of ten records is simply
one record with less noise. That is why the periodogram and [our fit](../beyond/fit.py) do so well: both work on the
mean record.

The [Cramér–Rao bound](primer.py#The-Cramér–Rao-bound) says how far this can take us. It gives each pole a disc,
within which the best possible estimate falls in 95% of the draws. As long as the discs of two poles do not touch,
the mean record holds enough information to keep them apart. That is not a sharp limit. It marks where failures begin
to be expected.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
radii = DISC_95 * SIGNAL.cramer_rao(REPLICATES**-0.5)[2:4]
touch = FIGURES[2].spacing / radii.sum()
check(
    "mean-record",
    "simulated",
    f"""The discs of the close pair first touch at σ = {touch:.1f}, while the true density has merged
    at σ = {close_lost:.2f}. At σ = 3 our fit still meets the strict standard in
    {score(4, "fit").strict:.0%} of the draws.""",
    touch > 2 * close_lost,
    score(2, "fit").strict > 0.9,
    score(4, "fit").strict > 0.55,
)
say(
    f"""
    The eigenvalues of the mean record would gain in the same way. They would keep the pair apart up to
    σ = {close_lost * REPLICATES**0.5:.1f}, which is √{REPLICATES} times as much noise. That is the idea behind the
    resampled density, in the chapter on the fit.
    """,
    provided=np.isfinite(close_lost),
)

# %% [markdown]
r"""
Averaging has one condition: **the records must share their phases.** If each record starts at its own point of
the oscillation, the signal cancels in the mean. [When averaging fails](../beyond/averaging.py) takes up that case.
"""

# %% [markdown]
r"""
## The paper's conclusions

The paper draws three conclusions from its figures. We now have what we need to weigh them.

> **The paper says (Section 6)** <span data-verdict="worst-case">(checked below)</span>
>
> Its method identifies both poles of a pair even in the worst case, which is σ = 3.

> **The paper says (Section 6)** <span data-verdict="only-method">(checked below)</span>
>
> Of the four estimates that it compares, its own is the only one to resolve the close pair at σ = 3.

> **The paper says (Abstract)** <span data-verdict="abstract">(checked below)</span>
>
> Good results can be had even when the noise is so heavy that other methods fail.
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
def peer_score(level, phase=0, name="hlsvdpropy, order 8"):
    """Score a standard tool, which returns poles, on the paper's close pair."""
    setup, count = close_pair_setup(level, phase), size(16, 100)
    outcomes = []
    for each in (setup, setup.null()):
        found = experiments.repeat(variations.finders_draw, each, count, (name,))
        outcomes.append([{name: scored(setup, poles[name])} for poles in found])
    return score_of(*outcomes, name)


check(
    "worst-case",
    "simulated",
    """At σ = 3 the closed form tells the close pair from one pole, though its peaks are out of place.
    No reading that we ran does that for the damped pair.""",
    detects(scoring(4, "closed-form")),
    not locates(scoring(4, "closed-form")),
    not any(map(detects, [scoring(3, "diffusion"), *readings(3).values()])),
    verdict=IN_PART,
)
check(
    "only-method",
    "simulated",
    f"""None of the four tells the pair from one pole. The paper's own shows it in {fourth.loose:.0%} of
    the draws, which is less often than the pilot does. The closed form succeeds, but it is not one of the
    four. And a plain periodogram shows the pair, even by the strict standard, in
    {score(4, "periodogram").strict:.0%} of the draws.""",
    not any(detects(scoring(4, method)) for method in PANELS),
    fourth.loose < score(4, "pilot").loose,
    detects(scoring(4, "closed-form")),
    locates(scoring(4, "periodogram")),
    verdict=NOT_REPRODUCED,
)
peer = peer_score(3)
check(
    "abstract",
    "simulated",
    f"""On the paper's own signal, other methods do not fail. At σ = 3 the periodogram shows the close
    pair, and so does hlsvdpropy, a standard tool of the same family as ESPRIT, in {peer.loose:.0%} of the draws. It must be told
    how many poles to find, and we gave it 8, as a user might who wants some to spare.
    But when the tones are in step the periodogram fails, while the diffusion shows the pair at σ = 1
    and the closed form shows it at σ = 3, each well ahead of its null. That is super-resolution, though others
    have it too. With the tones in step, hlsvdpropy shows the pair in {peer_score(1, IN_STEP).loose:.0%} of the draws at σ = 1
    and in {peer_score(3, IN_STEP).loose:.0%} at σ = 3. Our fit does so in {in_step(1, "fit").loose:.0%} and {in_step(3, "fit").loose:.0%}.""",
    locates(scoring(4, "periodogram")),
    beats_null(peer, "loose"),
    max(in_step(level, "periodogram").loose for level in (1, 3)) < 0.1,
    beats_null(in_step(1, "diffusion"), "loose"),
    profile == "quick"
    or detects(partial(in_step, 1, "diffusion")),  # The second null.
    detects(partial(in_step, 3, "closed-form")),
    detects(partial(in_step, 1, "fit")),
    beats_null(peer_score(1, IN_STEP), "loose"),
    verdict=IN_PART,
)

# %% [markdown]
r"""
## When should I use the paper's method?

Use it when you want a *picture* of where the poles are, from several records, without having to choose how many poles
there are. For that it is [cleaner than a histogram or a Gaussian kernel](section6.py#Does-it-filter-the-noise?). When
you want frequencies and decay rates with their errors, use [the fit](../beyond/fit.py).

And if you want to know whether your own record holds one pole or two, here are three pieces of advice. The folded section below tests them.

1. **Look at the periodogram first**, since it costs nothing. But one peak there may hide two tones that are in step.
2. **Do not believe a second peak until you have run a null control.** Fit one pole, simulate records from that fit, and
   see how often they look as much like a pair as yours do. [One pole or two?](../beyond/one_or_two.py) does that in one call.
3. **Rule out drift.** One tone whose frequency slides is not one exponential, so that test can take it for a pair.

### The measurements behind this advice (may be skipped)

With your own data you cannot draw circles round the true poles. You need a rule that looks only at the records, and at
a region in which you suspect two poles. We test four such rules.

| Rule | It reports two poles if |
|---|---|
| Any second peak | the closed form has more than one peak in the region. |
| The periodogram | that has a second peak there, with at least half the power of the first. A lower one could be a sidelobe. |
| The fit | `ceapnb.fit`, told nothing, puts two or more poles there. |
| Your own null | the closed form's second peak, as a share of its first, is higher than in all of 19 simulations from a fit with one pole there. By chance, that happens one time in twenty. |

We try each at $\sigma=3$ on the close pair, on its null, and on two traps. One is the growing tone that fooled the
periodogram at the phase 90°. The other is a tone that drifts from the frequency of one pole to that of the other.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about half a minute", "a few minutes"))
advice_draws = size(10, 60)
as_in_paper, turned = close_pair_setup(3), close_pair_setup(3, IN_STEP)
trials = {
    "Two poles, the paper's phase": (advice.rules_draw, as_in_paper),
    "Two poles, in step": (advice.rules_draw, turned),
    "One pole that imitates the first row": (advice.rules_draw, as_in_paper.null()),
    "One pole that imitates the second row": (advice.rules_draw, turned.null()),
    "One growing tone": (
        advice.rules_draw,
        close_pair_setup(3, 90).null(),
    ),
    "One drifting tone": (advice.drifting_draw, turned),
}
reports = pd.DataFrame(
    pd.DataFrame(experiments.repeat(function, setup, advice_draws)).sum()
    for function, setup in trials.values()
)
RULE_NAMES = {
    "any second peak": "Any second peak",
    "periodogram": "The periodogram",
    "fit": "The fit",
    "own null": "Your own null",
}
say(
    f"""
    The table counts the draws, out of {advice_draws}, in which each rule reported two poles. A good
    rule has high counts in the first two rows, and low counts in the others.
    """
)
table(
    ["The truth", *RULE_NAMES.values()],
    [
        [truth, *counts]
        for truth, counts in zip(
            trials, reports[list(RULE_NAMES)].values, strict=True
        )
    ],
)

shares = reports / advice_draws
paper_phase = shares.iloc[0]
tones_in_step = shares.iloc[1]
false_alarms = shares.iloc[2:4].mean()
growing = shares.iloc[4]
drifting = shares.iloc[5]
say(
    """
    A single pole often gives the closed form a second peak, so the first rule is no use. Your own null
    makes such false alarms rare, and it still finds most of the pairs that the periodogram misses. The
    periodogram is seldom fooled by a steady tone, but a growing one can fool it. The fit rarely reports a
    pair that is not there, and it can find one whose tones are in step.

    The last row is the warning. A drifting tone can beat your own null, and it can fool the fit too,
    though less often. So you need to know from elsewhere that your frequencies are steady, as from a
    recording of one known tone.
    """,
    provided=[
        paper_phase["periodogram"] >= 0.6,
        tones_in_step["periodogram"] <= 0.1,
        false_alarms[["periodogram", "fit"]].max() <= 0.1,
        growing["periodogram"] >= 0.5,
        growing["fit"] <= 0.1,
        growing["own null"] <= 0.2,
        tones_in_step["fit"] >= 0.2,
        false_alarms["any second peak"] >= 0.25,
        false_alarms["own null"] <= 0.2,
        tones_in_step["own null"] >= 0.5,
        drifting["own null"] >= 0.1,
        drifting["fit"] < drifting["own null"],
    ],
)

# %% [markdown]
r"""
## The answer

Does the paper's method resolve close poles? In moderate noise it tells the close pair from a single pole, although its
peaks only roughly mark their places. In heavy noise it fails, unless we use the closed form in place of the diffusion.
The paper's own figures prove little, because one pole can mimic its damped pair, and a Fourier transform handles its
close pair easily. But with the tones in step, and in moderate noise, the Fourier transform fails and the diffusion does not. So there is better
evidence for the method than the paper itself offers.

## Exercises

**1.** Work out by hand the relative phase at which the paper's two close tones are exactly in step at the middle of
the record. Then check it with NumPy. For each whole number of degrees, add the two tones without noise, and find the
phase at which their sum has the most energy.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def phase_in_step():
    k = np.arange(74)
    degrees = np.arange(360)
    turns = np.exp(1j * np.radians(degrees))[:, None]
    sums = np.exp(2j * np.pi * 0.20 * k) + turns * np.exp(2j * np.pi * 0.21 * k)
    energies = np.sum(abs(sums) ** 2, axis=1)
    loudest = degrees[energies.argmax()]
    print(f"The sum has the most energy at {loudest}°.")
    return loudest


with solution():
    gained = 360 * 0.01 * (SIGNAL.n - 1) / 2
    loudest = worked(phase_in_step)
    say(
        f"""
        The second tone gains 0.01 of a cycle on the first with every sample. The middle of the record
        is at sample {(SIGNAL.n - 1) / 2:g}, and by then it has gained {gained:.0f}°. To be in step there,
        it must start {360 - gained:.0f}° ahead, as the search confirms. We rounded that to {IN_STEP}°.
        """,
        provided=[abs(360 - gained - loudest) < 1, abs(loudest - IN_STEP) < 5],
    )

# %% [markdown]
r"""
**2.** How easy are the two standards to meet by luck? Put the poles at $\pm\tfrac12$, so that the spacing is 1. Throw
two peaks at random into the square that reaches one spacing from the origin in each direction. Write both standards in
NumPy, and find how often each is met.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def luck():
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(-1, 1, size=(2, 2, 4000))
    a, b = x + 1j * y  # The two peaks, in each of 4000 throws.

    def shows_pair(radius):
        a_on_left = (abs(a + 0.5) < radius) & (abs(b - 0.5) < radius)
        b_on_left = (abs(b + 0.5) < radius) & (abs(a - 0.5) < radius)
        return a_on_left | b_on_left

    loose, strict = shows_pair(1), shows_pair(0.5)
    print(f"Loose: {loose.mean():.0%}. Strict: {strict.mean():.0%}.")
    return np.column_stack([a, b]), loose, strict


with solution():
    throws, by_loose, by_strict = worked(luck)
    marks = [scored(example, middle + step * peaks) for peaks in throws]
    say(
        """
        The package marks every one of these throws in the same way. Two peaks that merely land near the
        pair meet the loose standard more often than not. So a loose score means little until you have seen its
        null, while the strict standard is hard to meet by luck.
        """,
        provided=[
            np.array_equal(by_loose, [each.loose for each in marks]),
            np.array_equal(by_strict, [each.strict for each in marks]),
            by_loose.mean() > 0.5,
            by_strict.mean() < 0.1,
        ],
    )

# %% [markdown]
r"""
**3.** Figure 3 was not reproduced. Is the information there at all? `SIGNAL.cramer_rao(3.0)` gives the least
root-mean-square error of each of the paper's poles, from one record at $\sigma=3$. A disc whose radius is 1.73 times
that error holds 95% of the estimates. How many records does it take to keep the discs of poles 1 and 2 from touching?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def records_needed():
    from ceapnb.experiment.paper import SIGNAL

    spacing = abs(SIGNAL.poles[0] - SIGNAL.poles[1])
    radii = 1.73 * SIGNAL.cramer_rao(3.0)[:2]
    # The mean of R records has its noise, and so these radii, divided by √R.
    needed = np.ceil((radii.sum() / spacing) ** 2)
    print(f"The radii add up to {radii.sum():.3f}, and the spacing is {spacing:.3f}.")
    print(f"It takes {needed:.0f} records.")
    return needed


with solution():
    say(
        "With the paper's ten records, any unbiased method must find this pair hard.",
        provided=[worked(records_needed) > REPLICATES, round(DISC_95, 2) == 1.73],
    )
