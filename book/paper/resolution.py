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

It does in part, though not for the reason that its own example gives. The paper's close pair turns out to be
an easy one, which a plain Fourier transform separates better than any of its estimates. But a small change to
that pair defeats the Fourier transform, and the paper's method then still sees two poles. So there is better
evidence for the method than the paper itself offers.

All the measurements on this page are ours. We first meet the Fourier transform as a rival, and agree on what
counts as success. Then we judge the paper's four figures, and map out when each method works. The page ends
with [practical advice](#When-should-I-use-the-paper's-method?).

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

from ceapnb.density.estimator import Estimator
from ceapnb.density.grid import Grid
from ceapnb.experiment.merging import merging_level, parting, resampled_levels
from ceapnb.experiment.methods import scored
from ceapnb.experiment.paper import FIGURES, PANELS, REPLICATES, SIGNAL
from ceapnb.experiment.run import score_of
from ceapnb.model import DISC_95
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREY, POLE_COLOUR, RED
from ceapnb_book.chapter.claims import HOLDS, IN_PART, NOT_REPRODUCED, check
from ceapnb_book.chapter.drawing import cloud, cropped, row, square
from ceapnb_book.chapter.explorer import Slider, explore, panel
from ceapnb_book.chapter.page import (
    begin,
    rate,
    say,
    show,
    solution,
    table,
    warn_of_wait,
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
show(
    figure,
    """The top row shows the real part of the sum of the two tones, without noise. The bottom row
    shows the periodogram of the noisy records, and dashed lines mark the two true frequencies.
    Tones that cancel within the record give two peaks. Tones that reinforce each other give one.""",
    "Two beating waveforms, and below them one periodogram with two peaks and one with a single peak",
)

# %% [markdown]
r"""
The periodogram has one real handicap. It looks only along the unit circle, so it gives frequencies and **no
decay rates**. That costs it nothing on the close pair, which hardly decays. It does cost it on the paper's
damped pair, whose poles lie well inside the circle.

The small bumps on either side of a peak are called **sidelobes**. They come from cutting the tone off at the
end of the record, and anyone who reads a periodogram knows to ignore them. So do we. We count a peak only if the modulus of
the transform there is at least twice what the sidelobes of a higher peak could give.

## What counts as showing a pair

One picture proves little, because other noise would give another picture. So we repeat each experiment many
times with fresh noise, and call each repetition a **draw**. We then need a rule that says whether a picture
shows the pair.

A picture has many small peaks, and some of them would lie near the poles by luck. So it may offer only its
highest peaks, as many as there are poles in the region. We measure their errors in units of the **spacing**,
which is the distance between the two poles of the pair. There are two standards.

- The **loose** standard is met if each of the two poles has a peak of its own within one spacing. This is in
  the spirit of the paper, which grants that its peaks are not perfectly placed.
- The **strict** standard is met if each pole has a peak within half a spacing.

Two peaks can also appear by chance. To learn how often they do, we run every experiment a second time, with the
same noise but with one pole in place of the pair. This is the **null control**, or the *null* for short. We score it just as before, with the same number of peaks and
against the places of the original pair. Any pair that shows there is a false one. There is more than one fair way to choose that single pole, so we use two.

- The **imitation** is the one pole and amplitude that best fit the pair's clean samples. It is the simplest
  rival explanation of the same data. When we say "the null" and no more, we mean this one.
- The **merged pole** has the sum $c_1+c_2$ of the pair's complex amplitudes, and lies at their weighted centre,
  $(c_1\xi_1+c_2\xi_2)/(c_1+c_2)$. For the paper's close pair, that is halfway between the two poles.

We say that a method **detects** a pair if it shows the pair in most draws, while under each of the two nulls it
shows one in fewer than half. Its lead must be more than sampling error: the 95% confidence interval of its score
must lie above one half, and above the null's interval. Either standard will do. If it passes by the strict
standard, we say that it also **locates** the pair.

## The paper's four figures

Here is how often each method shows the pair in the four cases of [Chapter 6](section6.py). Besides the paper's
four estimates, we score the [closed form](section4.py#The-kernel-in-closed-form) of its Section 4, the
periodogram, and [our own fit](../beyond/fit.py). The fit returns a list of poles in place of a picture, and those
poles are scored as if they were peaks.

The closed form has one setting, its time. We picked that from a few candidates on the paper's own signal, so its
scores in these four cases may flatter it. Further down we try it on other pairs, with the same time.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about two minutes", "about ten minutes"))
NAMES = {
    "diffusion": "Diffusion (the paper's method)",
    "closed-form": "Closed form",
    "empirical": "Histogram",
    "pilot": "Pilot",
    "gaussian": "Gaussian kernel",
    "periodogram": "Periodogram",
    "fit": "Our fit",
}
CASES = {
    1: "Figure 1: damped pair, σ = 1",
    2: "Figure 2: close pair, σ = 1",
    3: "Figure 3: damped pair, σ = 3",
    4: "Figure 4: close pair, σ = 3",
}


@cache
def score(number, method, null="imitation"):
    """Return a method's score in one of the paper's figures."""
    return experiments.judged_score(FIGURES[number], method, null)


def scoring(number, method):
    return partial(score, number, method)


def draw_scores(ax, scores):
    """Draw a row for each method: the loose score, the strict score and the loose null."""
    marks = [
        ("loose", "two poles, loose standard", BLUE, BLUE, "o", -0.22),
        ("strict", "two poles, strict standard", BLUE, "white", "D", 0),
        ("null_loose", "one pole, loose standard (the null)", RED, RED, "s", 0.22),
    ]
    for share, label, colour, fill, marker, offset in marks:
        places = np.arange(len(scores)) + offset
        shares = [100 * getattr(each, share) for each in scores.values()]
        low, high = (
            100 * np.array([each.interval(share) for each in scores.values()]).T
        )
        ax.hlines(places, low, high, color=colour, alpha=0.35)
        ax.plot(
            shares, places, marker, color=colour, markerfacecolor=fill, label=label
        )
    for place in range(0, len(scores), 2):
        ax.axhspan(place - 0.5, place + 0.5, color="#f2f2f2", zorder=0)
    ax.set_yticks(range(len(scores)), [NAMES[method] for method in scores])
    ax.set(xlim=(-4, 104), ylim=(len(scores) - 0.5, -0.5))
    ax.set_xlabel("draws that show a pair (%)")


def add_legend(figure, ax):
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside lower center", ncols=3
    )


figure, axes = plt.subplots(2, 2, figsize=(8.4, 7.4), sharex=True, sharey=True)
for ax, (number, title) in zip(axes.flat, CASES.items(), strict=True):
    draw_scores(ax, {method: score(number, method) for method in NAMES})
    ax.set_title(title)
    ax.label_outer()
add_legend(figure, ax)
uneven = (
    "The quick profile gives the most draws to the cases that are hardest to call."
)
show(
    figure,
    f"""A method works where its blue circle is far to the right and its orange square is far to the
    left. The lines are 95% confidence intervals. Each score comes from
    {experiments.counts_in_words(list(NAMES))} draws. {size(uneven, "")}""",
    "Four charts with a row for each of seven methods, which compare its score with its null",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
say(
    f"""
    The chart shows why the null matters. On the close pair, the pilot seems to do no worse as the
    noise grows: it meets the loose standard in {score(2, "pilot").loose:.0%} of the draws at σ = 1, and in
    {score(4, "pilot").loose:.0%} at σ = 3. But its null rises from {score(2, "pilot").null_loose:.0%} to
    {score(4, "pilot").null_loose:.0%}. Heavier noise breaks the pilot into more lumps, and two of those
    often fall near the poles, even when the signal holds only the one pole that imitates them.
    """,
    provided=[
        score(4, "pilot").loose > score(2, "pilot").loose - 0.25,
        score(4, "pilot").null_loose > score(2, "pilot").null_loose,
    ],
)
say(
    """
    The periodogram holds a surprise on the damped pair. It often meets the loose standard there, and
    its null does so much less often. But it never meets the strict one, because its peaks lie on the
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
You can look at the draws one at a time below. Any single draw may mislead, so step through them and watch the
tally. Then raise the noise, and compare the diffusion with the closed form.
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
    panels, tallies = [], []
    for title, (poles, outcomes) in both_signals(level, METHOD_NAMED[name]).items():
        outcome = outcomes[number - 1]
        values, view = cropped(outcome.picture, setup.pair.mean(), 4 * setup.spacing)
        title += ": a pair shows" if outcome.loose else ": no pair shows"
        panels.append(
            panel(title, view, poles, values=values, dots=outcome.candidates)
        )
        tallies.append(sum(each.loose for each in outcomes[:number]))
    note = f"""In the first {number} draws, two poles showed as a pair {tallies[0]} times, and one
    pole showed as a pair {tallies[1]} times."""
    return panels, " ".join(note.split()) if number > 1 else "This is the first draw."


explore(
    [
        Slider("draw", range(1, SHOWN_DRAWS + 1), SHOWN_DRAWS),
        Slider("noise σ", list(AT_NOISE), 1),
        Slider("method", list(METHOD_NAMED), "diffusion"),
    ],
    one_draw,
    """The close pair and its null, in the same noise. Crosses mark the true poles, and white dots
    mark the two highest peaks. The tally uses the loose standard.""",
    stills=[(1, 1, "diffusion"), (1, 3, "diffusion"), (1, 3, "closed form")],
)

# %% [markdown]
r"""
### A verdict on each figure

A figure **holds** if the diffusion, as we mended it in [Chapter 5](section5.py), detects its pair. A figure is
**reproduced in part** if it needs one concession, and we allow two kinds. The diffusion may draw the paper's
picture in more than three quarters of the draws, but fail against a null. Or another **reading** of the paper may
detect the pair where the diffusion does not. By a reading we mean another way of turning the paper's text into a
method. The closed form is one, and so is the diffusion with one of our mends undone.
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
judge(
    1,
    f"""The paper's picture is typical, since the diffusion meets the loose standard in
    {first.loose:.0%} of the draws. But it is weak evidence of two poles. A single pole gives the same
    picture in {first.null_loose:.0%} of the draws.""",
    first.null_loose > 0.5,
    verdict=IN_PART,
)
judge(
    2,
    f"""The diffusion detects the pair. It meets the loose standard in {second.loose:.0%} of the
    draws, against {second.null_loose:.0%} for the imitation and
    {score(2, "diffusion", "merged").null_loose:.0%} for the merged pole. The periodogram detects and
    locates this pair too, so the figure does not show that the method sees more than a Fourier
    transform does.""",
    locates(scoring(2, "periodogram")),
    verdict=HOLDS,
)
judge(
    3,
    f"""The diffusion meets the loose standard in {third.loose:.0%} of the draws. But one pole often
    does so as well: in {third.null_loose:.0%} of the draws for the imitation, and in
    {score(3, "diffusion", "merged").null_loose:.0%} for the merged pole. No other reading of the paper that
    we ran detects the pair either.""",
    verdict=NOT_REPRODUCED,
)
judge(
    4,
    f"""The diffusion fails, since it meets the loose standard in {fourth.loose:.0%} of the draws. The closed
    form, at a time that we chose, detects the pair: it scores {closed.loose:.0%}, against
    {closed.null_loose:.0%} for the imitation and {score(4, "closed-form", "merged").null_loose:.0%} for
    the merged pole. It does not locate the pair, since its strict score is {closed.strict:.0%}.""",
    fourth.loose < 0.25,
    detects(scoring(4, "closed-form")),
    closed.strict < 0.25,
    verdict=IN_PART,
)

# %% [markdown]
r"""
### Other readings and other times (may be skipped)

The closed form has one free number, its time $t$. We use $\sigma^2/R$, which is the variance of the noise in the
mean record. A shorter time gives sharper peaks, and it is tempting to shorten it until two of them appear. The
null shows what is wrong with that.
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


def beside_null(each):
    return f"{each.loose:.0%} (null {each.null_loose:.0%})"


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
        It then scored {again.loose:.0%}, against {again.null_loose:.0%} for its null, and that is no
        detection.
        """,
        provided=not (beats_null(again, "loose") or beats_null(again, "strict")),
    )


if profile == "full":
    say(
        rf"""
        The next table has every other reading that we tried at σ = 3, by the loose standard. Each
        row that begins "as printed" undoes one of the changes in our list of corrections. Even
        those rows keep our solver and our $E[G]$, since the printed ones give no number. The last
        rows stop the diffusion at a fixed time.

        Bold type marks a reading that detects the pair. The closed form has {CHEAP_READING_DRAWS} draws.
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

    say(
        "Here is every method's loose score again, this time beside the merged pole as its null."
    )
    table(
        ["Method", *CASES.values()],
        [
            [
                name,
                *(beside_null(score(number, method, "merged")) for number in CASES),
            ]
            for method, name in NAMES.items()
        ],
    )
else:
    say(
        """
        This copy was built with the quick profile, in which the closed form is the only other
        reading. The full profile also restores each printed choice of the algorithm in turn, and
        stops the diffusion at ten different times. It checks the verdicts against all of those variants.
        """
    )

# %% [markdown]
r"""
## When does each method show a close pair?

The paper tries one close pair, and we have seen that its phase favours the periodogram. To be fair to every
method, we now vary the pair. We turn the relative phase through a full circle, and we also halve and double the
gap between the two frequencies. The rest of the paper's signal stays as it is. The region is now a square
round the pair, whose size grows with the spacing.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about half a minute", "about a quarter of an hour"))
GAPS = (0.005, 0.01, 0.02)
map_draws = size(10, 24)
mapped = size([], ["diffusion"]) + ["closed-form", "periodogram", "fit"]
# The marker and the opacity for each noise level.
LOOKS = {3: ("o", 1.0), 1: ("^", 0.4)}
map_levels = size([3], [3, 1])


def phases_for(method):
    """The dearer methods get a coarser grid of phases."""
    fine = method == "periodogram" or (profile == "full" and method != "diffusion")
    return np.arange(0, 360, 45 if fine else 90)


@cache
def map_score(level, gap, method, phase):
    return experiments.score(close_pair_setup(level, phase, gap), method, map_draws)


def curve(level, gap, method, share="loose"):
    scores = [map_score(level, gap, method, int(each)) for each in phases_for(method)]
    return np.array([getattr(each, share) for each in scores])


figure, axes = plt.subplots(
    len(GAPS), len(mapped), figsize=(8.4, 6.8), sharex=True, sharey=True
)
for ax, (gap, method) in zip(axes.flat, product(GAPS, mapped), strict=True):
    round_trip = np.append(phases_for(method), 360)  # The phase 360° is 0° again.
    for level, (share, label, colour, line) in product(
        map_levels,
        [("loose", "two poles", BLUE, "-"), ("null_loose", "one pole", RED, "--")],
    ):
        shares = 100 * curve(level, gap, method, share)
        marker, opacity = LOOKS[level]
        style = {"color": colour, "alpha": opacity, "label": f"{label}, σ = {level}"}
        ax.plot(round_trip, np.append(shares, shares[0]), marker + line, **style)
    ax.set(xticks=[0, 90, 180, 270, 360], ylim=(-5, 105), xlabel="relative phase (°)")
    ax.set_ylabel(f"gap {gap:g}\npair shows (%)")
    ax.label_outer()
for ax, method in zip(axes[0], mapped, strict=True):
    ax.set_title(NAMES[method].partition(" (")[0])
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
coarse = """This copy was built with the quick profile, which leaves out the diffusion because it is
slow, and uses a coarse grid of phases."""
show(
    figure,
    f"""How often each method shows a pair, by the loose standard, in {map_draws} draws for each point.
    A method works where its solid line is high and its dashed line is low. The gap is in cycles per
    sample, and the Fourier limit 1/n is {1 / SIGNAL.n:.4f}. The paper's own pair has the gap 0.01, which is
    the middle row, and the phase 0°. {size(coarse, "")}""",
    "A grid of charts of success against relative phase, for three gaps and several methods",
)

usual_gap = {method: curve(3, 0.01, method) for method in mapped}
say(
    """
    Look along the middle row, at σ = 3. The periodogram is all or nothing. It nearly always succeeds
    at some phases, and it fails outright over about half of the circle. The closed form has weak
    phases too, but they are different ones. It does well just where the periodogram fails. Our fit
    has no phase at which it fails outright, and its null stays near zero.

    In the bottom row the tones are farther apart than the Fourier limit, and a true pair is
    easier to show. In
    the top row they are so close that, in this much noise, every method mostly fails.

    The periodogram can be fooled too, as its dashed lines show. The worst case is the phase 90° in
    the middle row. The pair's best imitation there is a tone that *grows*. That tone is loudest at the
    end of the record, while the signal's three fading tones are loudest at the start. The two bursts
    interfere in the transform, and split one peak into two. Its false pairs in the bottom row are of a milder
    kind. There the second peak is only a low sidelobe, which the noise and the other tones have lifted.
    """,
    provided=[
        usual_gap["periodogram"].max() > 0.9,
        0.3 < np.mean(usual_gap["periodogram"] < 0.1) < 0.7,
        usual_gap["closed-form"][phases_for("closed-form") >= 180].min() > 0.6,
        usual_gap["closed-form"].min() < 0.7,
        usual_gap["fit"].min() > 0.2,
        curve(3, 0.01, "fit", "null_loose").max() < 0.1,
        map_score(3, 0.01, "periodogram", 90).null_loose > 0.6,
        abs(close_pair_setup(3, 90).null().stand_in.poles[-1]) > 1.02,
        all(curve(3, 0.02, m).mean() > usual_gap[m].mean() for m in mapped[-2:]),
        all(curve(3, 0.005, m).mean() < 0.5 for m in mapped),
    ],
)

# %% [markdown]
r"""
### Where the Fourier transform fails

To separate two tones that a Fourier transform cannot is called **super-resolution**. The fair test of it is the
paper's pair with its phase turned by 225°, so that the tones are in step at the middle of the record. We score
that case just as we scored the paper's own figures.
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
@cache
def in_step(level, method, null="imitation"):
    return experiments.judged_score(close_pair_setup(level, IN_STEP), method, null)


compared = {
    1: ["diffusion", "closed-form", "pilot", "gaussian", "periodogram", "fit"],
    3: size([], ["diffusion"]) + ["closed-form", "periodogram", "fit"],
}
figure, axes = row(2, 3.6, sharex=True)
for ax, (level, methods) in zip(axes, compared.items(), strict=True):
    draw_scores(ax, {method: in_step(level, method) for method in methods})
    ax.set_yticklabels([NAMES[method].partition(" (")[0] for method in methods])
    ax.set_title(f"Tones in step, σ = {level}")
add_legend(figure, ax)
spared = """To save time, the quick profile runs the diffusion only at σ = 1, and leaves its test
against the merged pole to the full profile."""
show(
    figure,
    f"""The scores when the close pair's tones are in step, from {in_step(1, "diffusion").draws} draws. The
    periodogram no longer shows the pair. The diffusion still does at σ = 1, and the closed form does at
    both levels. {size(spared, "")}""",
    "Two charts in which the periodogram scores nothing, while the paper's estimates score well",
    provided=[
        in_step(1, "periodogram").loose < 0.1,
        in_step(1, "diffusion").loose > 0.6,
        in_step(3, "closed-form").loose > 0.6,
    ],
)

if profile == "full":
    say(
        """
        The length of the records and their number matter too. This table changes one of them at a
        time, at σ = 3, and gives the loose score in 60 draws. A method that shows the pair in
        fewer than half of the draws has not detected it, so do not read much into the low scores.
        """
    )
    changes = [{}, {"n": 50}, {"n": 100}, {"replicates": 1}, {"replicates": 3}]
    rows = []
    for phase, change in product((0, IN_STEP), changes):
        setup = close_pair_setup(3, phase, **change)
        cells = [beside_null(experiments.score(setup, m, 60)) for m in mapped]
        rows.append([f"{phase}°", setup.signal.n, setup.replicates, *cells])
    table(["Phase", "Samples", "Records", *(NAMES[m] for m in mapped)], rows)

# %% [markdown]
r"""
## The paper's conclusions

The paper draws three conclusions from its figures, and we can now judge each of them.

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
def peer_score(level, name="hlsvdpropy, order 8"):
    """Score a standard tool, which returns poles, on the paper's close pair."""
    setup, count = close_pair_setup(level), size(16, 100)
    outcomes = []
    for each in (setup, setup.null()):
        found = experiments.repeat(variations.finders_draw, each, count, (name,))
        outcomes.append([{name: scored(setup, poles[name])} for poles in found])
    return score_of(*outcomes, name)


check(
    "worst-case",
    "simulated",
    """At σ = 3 the closed form detects the close pair, though it does not locate it. No reading
    that we ran detects the damped pair.""",
    detects(scoring(4, "closed-form")),
    not locates(scoring(4, "closed-form")),
    not any(map(detects, [scoring(3, "diffusion"), *readings(3).values()])),
    verdict=IN_PART,
)
check(
    "only-method",
    "simulated",
    f"""None of the four estimates detects the pair. The paper's own meets the loose standard in
    {fourth.loose:.0%} of the draws, which is less often than the pilot that it is compared with. Its
    closed form does detect the pair, but that is not one of the four. And a plain periodogram meets
    even the strict standard in {score(4, "periodogram").strict:.0%} of the draws.""",
    not any(detects(scoring(4, method)) for method in PANELS),
    fourth.loose < score(4, "pilot").loose,
    detects(scoring(4, "closed-form")),
    locates(scoring(4, "periodogram")),
    verdict=NOT_REPRODUCED,
)
peer = peer_score(3)
one_null = (
    "(The quick profile tests the diffusion here against only one of the two nulls.)"
)
check(
    "abstract",
    "simulated",
    f"""On the paper's own signal, other methods do not fail. At σ = 3 the periodogram locates the close
    pair, and hlsvdpropy, a standard tool that we asked for 8 poles, meets the loose standard in
    {peer.loose:.0%} of the draws. But when the tones are in step, the periodogram fails, while the
    diffusion detects the pair at σ = 1 and the closed form detects it at σ = 3. That is
    super-resolution. It is not unique to the paper's method, since our fit also detects that pair
    at σ = 1. {size(one_null, "")}""",
    locates(scoring(4, "periodogram")),
    beats_null(peer, "loose"),
    max(in_step(level, "periodogram").loose for level in (1, 3)) < 0.1,
    beats_null(in_step(1, "diffusion"), "loose"),
    profile == "quick" or detects(partial(in_step, 1, "diffusion")),
    detects(partial(in_step, 3, "closed-form")),
    detects(partial(in_step, 1, "fit")),
    verdict=IN_PART,
)

# %% [markdown]
r"""
## Why the closed form keeps the pair

At $\sigma=3$ the diffusion loses the close pair and the closed form keeps it. That is surprising, because both are
built from the same [maps of $\nu$](section5.py#Step-2:-make-a-map-of-the-residual). Those maps come from the
*mean* record, whose noise is $\sqrt{10}$ times weaker than that of one record, so they know more than the
eigenvalues do.

The difference lies in how the maps are used. The diffusion uses a map only to set its speed. It spreads each
eigenvalue out from wherever the noise threw it, and nothing draws the mass down into a well. The closed form
forgets where the eigenvalue was. It puts the kernel at the bottom of the well, which is the place where the mean
record most wants another pole.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
hard = FIGURES[4]
hard_null = hard.null("merged")
view = square(hard.pair.mean(), 0.2)
figure, axes = plt.subplots(2, 3, figsize=(8, 5.6), sharex=True, sharey=True)
for panels, name, setup, poles in [
    (axes[0], "Two poles", hard, hard.pair),
    (axes[1], "Merged pole", hard_null, hard_null.stand_in.poles[-1:]),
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
    for ax in panels:
        ax.set(xlim=view[:2], ylim=view[2:])
        ax.label_outer()
show(
    figure,
    """One draw at σ = 3. Most of the eigenvalues (left) are scattered, whether there are two poles or one.
    The bottoms of their wells (middle) lie closer to the poles, and many of them fall on the same
    spot, so one dot may stand for several. The closed form (right) lights up those spots. With two poles it
    tends to have several peaks. They need not lie on the poles, so not every draw counts as showing the pair.""",
    "For two poles and for one: scattered eigenvalues, gathered wells, and a heat map of the wells",
)

well_draws = size(16, 100)
two, one = (
    pd.DataFrame(experiments.repeat(variations.wells_draw, setup, well_draws)).mean()
    for setup in (hard, hard_null)
)
say(
    f"""
    To put a number on this, we take all the eigenvalues in the region, and measure their median distance
    from the centre of the pair. We do the same for the bottoms of their wells. The table gives it in spacings, as the mean of {well_draws} draws.
    """
)
table(
    ["Median distance of", "Two poles", "Merged pole"],
    [
        ["an eigenvalue", f"{two.eigenvalues:.2f}", f"{one.eigenvalues:.2f}"],
        ["the bottom of a well", f"{two.wells:.2f}", f"{one.wells:.2f}"],
    ],
)
check(
    "closed-form",
    "simulated",
    f"""At σ = 3 most of the eigenvalues only fit the noise, so their median distance is much the same
    for two poles as for one. The wells feel the difference, since they are spread {two.wells / one.wells:.1f} times as widely for
    two poles.""",
    abs(two.eigenvalues / one.eigenvalues - 1) < 0.2,
    1.5 * one.wells < two.wells < two.eigenvalues / 1.5,
)

# %% [markdown]
r"""
With one pole, the deepest wells tend to gather at one spot. With two poles no single spot can serve, so the wells
disagree and make several peaks. Those peaks tell us that *one pole is not enough*, but they do not tell us just where the two
poles are. That is why the closed form detects the pair without locating it.

## What the true density can show

The paper sets out to estimate the density of the eigenvalues. We can see that density itself, by making a
histogram of the eigenvalues of thousands of records. Does it have two peaks?
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
LEVELS = (0.2, 0.4, 0.7, 0.85, 1.0, 1.4, 2.0, 3.0)
spectra = experiments.spectra(SIGNAL, LEVELS)
damped_pair, close_pair = FIGURES[1].pair, FIGURES[2].pair

close_up = Grid(square(close_pair.mean(), 2 * FIGURES[2].spacing), 60)
figure, axes = plt.subplots(2, 3, figsize=(8, 5.2), sharex=True, sharey=True)
for ax, level in zip(axes.flat, (0.2, 0.4, 0.7, 1.0, 2.0, 3.0), strict=True):
    smoothed = gaussian_filter(close_up.histogram(spectra[level]), 1.5)
    draw_field(
        ax, smoothed, close_up.region, f"σ = {level:g}", close_pair, "", vmin=0
    )
    ax.locator_params(nbins=3)
    ax.label_outer()
show(
    figure,
    """The true density round the close pair. As the noise grows, the two peaks move towards the
    origin and run together. By σ = 1 they are one crescent, whose lumps are only the noise of the simulation.""",
    "Six heat maps in which two spots spread and join into a crescent",
)


def loss_of(pair):
    """Return how a pair parts at each level, the σ at which it is lost, and that σ's interval."""
    partings = {level: parting(points, pair) for level, points in spectra.items()}
    redrawn = resampled_levels(spectra, pair, size(40, 200), seed)
    low, high = np.quantile(redrawn, [0.025, 0.975])
    return partings, merging_level(partings), f"{low:.2f} to {high:.2f}"


close_partings, close_lost, close_ends = loss_of(close_pair)
damped_partings, damped_lost, damped_ends = loss_of(damped_pair)
check(
    "merging",
    "simulated",
    f"""The close pair merges at σ = {close_lost:.2f} (95% interval {close_ends}). Beyond that, the
    valley between its peaks is less than a tenth as deep as they are high. The damped pair keeps its
    valley, but beyond σ = {damped_lost:.2f} ({damped_ends}) the peak of pole 1 is more than half a
    spacing out of place.""",
    0.7 < close_lost < 1 < damped_lost < 1.4,
    close_partings[3.0].depth < 0.1 < damped_partings[3.0].depth,
    min(close_partings[0.4].margin, damped_partings[0.4].margin) > 0.25,
)

# %% [markdown]
r"""
So at the paper's noise levels, the true density has one peak where the close pair is. A histogram or a Gaussian
kernel estimate tends to the true density as records are added, so more records would never help those to show
the pair. The diffusion and the closed form are not bound in the same way. Their kernels also see the mean record, through
$\nu$, and the paper's stated aim is to filter the density and not merely to copy it.

## Why it helps to average first

Noise does not only scatter an eigenvalue. It also shifts it, as the crescent shows, and a shift does not average
away. The samples themselves suffer no such shift, so the mean of ten records is simply one record with less noise.
That is why the periodogram and [our fit](../beyond/fit.py) do so well: both work on the mean record.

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

# %% [markdown]
r"""
Averaging has one condition: **the records must share their phases.** If each record starts at its own point of
the oscillation, the signal cancels in the mean. This harms the paper's method as well, since its maps of $\nu$ use
the mean.

A standard remedy is the method called ESPRIT. It puts the Hankel matrices of all the records side by side, keeps
their strongest singular vectors, and solves the pencil among those. It never averages, but it must be told how many
poles there are. To test it, we give every component of every record a random phase, and score the close
pair at $\sigma=1$.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
unlocked_draws = size(8, 100)
unlocked = experiments.repeat(variations.own_phases_draw, FIGURES[2], unlocked_draws)
shown = {name: [each[name].loose for each in unlocked] for name in unlocked[0]}
table(
    [
        "With random phases",
        f"Loose standard, in {unlocked_draws} draws (95% interval)",
    ],
    [[NAMES.get(name, name), rate(outcomes)] for name, outcomes in shown.items()],
)
say(
    """
    ESPRIT is the only one of these that shows the pair in nearly every draw. Bear in mind that it alone
    was told the number of poles, and that this test has no null control.
    """,
    provided=[
        np.mean(shown["ESPRIT"]) > 0.9,
        *(np.mean(shown[name]) < 0.9 for name in ("diffusion", "fit", "periodogram")),
    ],
)

# %% [markdown]
r"""
## When should I use the paper's method?

The scores above ask whether the peaks lie near the true poles. With your own data you cannot ask that, because
you do not know the poles. You need a rule that looks only at the records, and at a region in which you suspect two
poles. We test four such rules.

1. **Any second peak.** The closed form has more than one peak in the region.
2. **The periodogram.** It has a second peak there, with at least half the power of the first. A lower one could be
   a sidelobe that the noise has lifted.
3. **The fit.** `ceapnb.fit`, told nothing, puts two or more poles in the region.
4. **Your own null.** Fit the records with only one pole in the region, and simulate 19 sets of records from that
   fit. Report two poles if the closed form's second peak, as a share of its first, is higher in your data than in
   all 19. If one pole is the truth, that should happen about one time in twenty.

We try each rule at $\sigma=3$ on the close pair, on its null, and on two traps. The first trap is the growing tone
that fooled the periodogram above. The second is a single tone whose frequency drifts from that
of one pole to that of the other. Real instruments do drift, and a drifting tone is not one exponential.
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
    Here is our advice, in the order in which to follow it.

    1. **Look at the periodogram first.** It costs nothing, and one steady tone seldom gives two peaks
       of similar height. But do not stop there. Two tones that are in step give only one peak, and
       a single growing tone can give two.
    2. **For numbers, use `fit`.** It rarely reports a pair that is not there, and unlike the
       periodogram it can find a pair whose tones are in step. It is the only one of these methods
       that gives decay rates and amplitudes with their errors.
    3. **Do not believe a second peak in the paper's pictures just because it is there.** A single
       pole often makes one.
    4. **If you want to rely on a second peak in the closed form, run your own null first.**
       That keeps false alarms rare, and it still detects most of the pairs that the periodogram
       misses.
    5. **Rule out drift before you claim a pair.** A drifting tone can pass for two poles, even when
       you have run your own null. The fit is fooled less often, but it can be fooled too. So you need
       to know from elsewhere that your frequencies are steady, as from a recording of one known tone.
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
[Your own experiment](../beyond/experiment.py#Are-two-peaks-in-my-own-data-real?) writes out the fourth piece of
advice as code.

What, then, is the paper's diffusion for? Use it when you want a *picture* of where the poles are, from several
records that share their phases, without having to choose how many poles there are. For that purpose it is
[cleaner than a histogram or a Gaussian kernel](section6.py#Does-it-filter-the-noise?). If your records do not share
their phases, use ESPRIT in place of any of these methods.

## Exercises

**1.** In the first cell of this page, try other values of `phases`. Then work out by hand at which relative phase
the two tones are exactly in step at the middle of the record.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
with solution():
    gained = 360 * 0.01 * (SIGNAL.n - 1) / 2
    say(
        f"""
        The second tone gains 0.01 of a cycle on the first with every sample. The middle of the record
        is at sample {(SIGNAL.n - 1) / 2:g}, and by then it has gained {gained:.0f}°. To be in step there,
        it must start {360 - gained:.0f}° ahead. We rounded that to {IN_STEP}°.
        """,
        provided=abs(360 - gained - IN_STEP) < 5,
    )

# %% [markdown]
r"""
**2.** Up to what $\sigma$ would the eigenvalues of the *mean* record keep the close pair apart?
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
with solution():
    say(
        rf"""
        The mean is a record whose noise is $\sigma/\sqrt{{10}}$. So the level at which the pair merges
        moves from {close_lost:.2f} to {close_lost * REPLICATES**0.5:.1f}. That is the idea behind the
        resampled density, which the chapter on the fit describes.
        """
    )

# %% [markdown]
r"""
**3.** Figure 3 was not reproduced. Is the information there at all? Use the method `cramer_rao` of a
`ceapnb.Signal` to find how many records at $\sigma=3$ it takes to keep the 95% discs of poles 1 and 2 from touching.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
with solution():
    reach = DISC_95 * SIGNAL.cramer_rao(3.0)[:2].sum()
    needed = (reach / FIGURES[3].spacing) ** 2
    say(
        rf"""
        For one record, the radii of the two discs add up to {reach:.3f}, and the spacing is only
        {FIGURES[3].spacing:.3f}. The radii shrink as $1/\sqrt R$, so it takes {np.ceil(needed):.0f}
        records. With the paper's ten, any unbiased method must find this pair hard.
        """,
        provided=needed > REPLICATES,
    )
