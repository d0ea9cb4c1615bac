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
# Your own experiment

**Would the paper's method show the poles that you care about, and would your own method do better?**

The paper tries its method on one signal. Here you can run the same experiment on any signal that you like, and then
enter a method of your own. Change the numbers in the cell below, and run the notebook again. With the numbers as they stand, it takes less than a minute.

A pole with the decay rate $a$ and the frequency $f$, both per sample, is the complex number
`np.exp(-a + 2j * np.pi * f)`. You may write it in that way, or give its real and imaginary parts as we do. The angle of
a complex amplitude is its component's phase at the first sample.
"""

# %% tags=["parameters"]
import numpy as np

poles = [0.80 + 0.59j, 0.75 + 0.65j, -0.30 + 0.90j]
amplitudes = [1, -1, 2]  # One for each pole. They may be complex.
n = 60  # Samples in a record.
sigma = 1.0  # The noise of one record.
replicates = 10  # Records in one draw of the noise.

# A region is (x from, x to, y from, y to). None is a square round the closest pair.
region = None
draws = 10  # How often the experiment is repeated. More draws give surer scores.
seed = 0  # Another number draws other noise.
profile = "quick"  # This page is the same in both profiles.
strict = False  # With True, a sentence that no longer holds stops the notebook.

# %% [markdown]
r"""
## The signal

`ceapnb.Signal.of` builds the clean signal, and its method `replicates` adds noise to make the records.
"""

# %%
import ceapnb

signal = ceapnb.Signal.of(poles, amplitudes, n)
records = signal.replicates(sigma, replicates, seed)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from ceapnb.experiment.setups import closest_pair
from ceapnb.plots.style import BLUE, GREY
from ceapnb_book.chapter.drawing import cloud, row, square
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    say,
    show,
    solution,
    warn_of_wait,
    worked,
)

size = begin(profile, strict)

figure, (wave, plane) = row(2, 3.3, width_ratios=[1.7, 1])
wave.plot(records[0].real, ".-", color=GREY, linewidth=0.6, label="one noisy record")
wave.plot(signal.samples.real, color=BLUE, label="the clean signal")
wave.set(xlabel="sample k", ylabel="real part")
wave.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
reach = 1.2 * np.abs(signal.poles).max(initial=1)
cloud(plane, np.empty(0, complex), square(0j, reach), signal.poles, "Its poles")
show(
    figure,
    "Your signal, and its poles in the complex plane. The dotted line is the unit circle.",
    "A noisy waveform beside a circle on which crosses mark the poles",
    provided=ONLY_DESCRIBES,
)

closest = closest_pair(signal.poles)
if closest.size and closest.all():
    gap = abs(np.angle(closest[0] / closest[1])) / (2 * np.pi)
    say(
        f"""
        The frequencies of the closest two poles differ by {gap:.4f} cycles per sample. For comparison,
        the usual limit of a Fourier transform is $1/n$ = {1 / signal.n:.4f}.
        """
    )
warn_of_wait(
    "about half a second for each draw, with the numbers that this page came with,"
)

# %% [markdown]
r"""
## The experiment

`ceapnb.run_experiment` does the rest. In each *draw* it adds fresh noise to the signal, and lets every method look at
the same records. Four of the methods are those of [the paper's figures](../paper/section6.py): the histogram (called
*empirical*), the pilot, the Gaussian kernel and the diffusion. The other three are the
[closed form](../paper/section4.py#The-kernel-in-closed-form), [our fit](fit.py), and the
[periodogram](../paper/resolution.py#The-simplest-rival). To choose among them, pass a list such as
`methods=["closed-form", "periodogram"]`, which is much quicker.
"""

# %% tags=["remove-stderr"]
result = ceapnb.run_experiment(signal, sigma, replicates, region, draws, seed)

# %% [markdown]
r"""
### The pictures

`result.plot()` draws what each method made of the first draw. Unless you have chosen a region, we show only the middle
of the default square, so a scored peak may be out of view.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
close_up = None  # With None, the whole region is drawn.
if region is None and result.pair.size:
    close_up = square(result.pair.mean(), 2 * abs(result.pair[0] - result.pair[1]))

if result.pictures:
    show(
        result.plot(close_up),
        """The first draw, as each method sees it. Crosses mark the true poles, and white rings mark the
        peaks that are scored. The periodogram has no decay rates, so it is drawn
        against frequency, and dashed lines mark the true frequencies. The fit gives a dot for each pole
        that it finds, and a disc that should hold the true pole in 95% of the draws.""",
        "A panel for each method that could make a picture of the first draw",
        provided=ONLY_DESCRIBES,
    )
else:
    say("No method could make a picture of the first draw. The notes below say why.")

# %% [markdown]
r"""
### The scores

One picture may be lucky, so the result also counts how often each method showed the closest two poles of the region. Their *spacing* is the distance between them in the complex plane.
The count uses the [two standards](../paper/resolution.py#What-counts-as-showing-a-pair) of the chapter on close poles. The
*loose* one asks for a peak near each pole, and the *strict* one asks for those peaks to be well placed. The loose one is easy to
meet: one bright spot between the poles and a faint bump nearby will do.

Beside each score stands its *null*. That is the same score for a signal in which one pole replaces the pair, so it counts
false alarms. A method is useful for your signal if its score is high and its null is low. The one pole is the one that imitates
the pair best. With `null="merged"` it is put at the pair's mean instead, weighted by their amplitudes, provided that those
do not cancel.
"""

# %%
result

# %% [markdown]
r"""
The fewer the draws, the wider the intervals, so raise `draws` before you rely on a difference between two methods. A program
can read the same numbers, as in `result.scores["closed-form"].loose`.

## A method of your own

Any function can enter the experiment. It is given the records, as an array with one row for each, and the noise $\sigma$ of
one record. It returns poles, the most important first.

Here is one in ten lines. It is a form of ESPRIT, the usual baseline in this field. Without noise, every column of a record's
Hankel matrix is a mixture of the poles' columns $(1, \xi, \xi^2, \dots)$, and moving down by one row multiplies each of those by
its $\xi$. So we keep the directions in the matrix that stand clear of the noise, and find the map that moves them down by one row.
The eigenvalues of that map are the poles.
"""


# %%
def my_method(records, sigma):
    mean = records.mean(axis=0)
    hankel = np.lib.stride_tricks.sliding_window_view(mean, len(mean) // 2)
    directions, sizes, _ = np.linalg.svd(hankel, full_matrices=False)
    noise = sigma * np.sqrt(len(mean) / len(records))  # Its length, in the mean.
    kept = directions[:, sizes > 2 * noise]
    found = np.linalg.eigvals(np.linalg.pinv(kept[:-1]) @ kept[1:])
    columns = np.vander(found, len(mean), increasing=True).T
    components = columns * np.linalg.lstsq(columns, mean)[0]
    return found[np.argsort(-np.linalg.norm(components, axis=0))]  # Strongest first.


# %% [markdown]
r"""
A method from another library needs only a wrapper. This one is `HankelDMD` from PyDMD, which we also let choose its own number of
poles. [The study](study.py) tries PyDMD in other settings.
"""

# %% tags=["remove-stderr"]
from pydmd import HankelDMD


def hankel_dmd(records, sigma):
    model = HankelDMD(svd_rank=0, d=records.shape[1] // 2)
    model.fit(records.mean(axis=0, keepdims=True))
    return model.eigs[np.argsort(-np.abs(model.amplitudes))]


# %% [markdown]
r"""
Functions and names can stand in one list. We add the built-in `"esprit"`, which has an advantage over both of our functions: it is
told the true number of poles. With the same seed as above, all three see the same records as the methods there, so you can compare
the two tables. These methods are so quick that other processes would not help, and so we ask for one worker.
"""

# %% tags=["remove-stderr"]
rivals = [my_method, hankel_dmd, "esprit"]
contest = ceapnb.run_experiment(
    signal, sigma, replicates, region, draws, seed, rivals, workers=1
)
contest

# %% [markdown]
r"""
Three rules keep the contest fair.

- **Many guesses do not help.** Of your poles in the region, only the first few count: as many as your signal has there. The null control is allowed
  the same number. That is why their order matters. The peaks of a density are cut short in the same way.
- **Nor does saying the same thing twice.** Two poles that lie within a tenth of the pair's spacing count as one.
- **A failure shows no pair.** If your function raises an error, or returns anything but finite numbers, the experiment goes on. A note
  below the table says how often that happened, and why. To look into it, call the function yourself on `records`.

A function is reported under its own name. To choose the names, pass a dict such as `{"mine": my_method, "theirs": "closed-form"}`.

## How much noise can a method stand?

One level of noise seldom settles which method is better. A result's `rows()` gives the outcome of every method in every draw, in a form
that pandas reads. So a sweep over $\sigma$ and its plot take five lines.
"""

# %%
import pandas as pd

usual = {"replicates": replicates, "region": result.region, "draws": 4 * draws}
usual |= {"seed": seed, "methods": rivals, "workers": 1, "progress": False}


def plot_sweep(levels):
    runs = [ceapnb.run_experiment(signal, level, **usual) for level in levels]
    rows = pd.concat(pd.DataFrame(run.rows()).assign(sigma=run.sigma) for run in runs)
    shares = rows.pivot_table(["strict", "null_strict"], "sigma", "method")
    ax = shares["strict"].plot(marker="o", ylabel="share of the draws")
    return shares["null_strict"].plot(ax=ax, style=":", legend=False)


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
NO_PAIR = "The region holds only one pole, so there is no pair to score."

if result.scores:
    ax = plot_sweep(sigma * np.array([0.5, 1, 1.5, 2, 3]))
    count = len(ax.lines) // 2
    for solid, dotted in zip(ax.lines[:count], ax.lines[count:], strict=True):
        dotted.set_color(solid.get_color())
    ax.set(xlabel="σ", ylim=(-0.04, 1.04))
    ax.figure.set_size_inches(7, 3.2)
    show(
        ax.figure,
        f"""How often each method shows the pair by the strict standard (solid lines), and how often it
        does so under the null control (dotted lines, which hide one another where they are equal). Each point rests on {usual["draws"]} draws.""",
        "Lines of each method's strict score and of its null, against the level of the noise",
        provided=ONLY_DESCRIBES,
    )
else:
    say(NO_PAIR)

# %% [markdown]
r"""
## The answer
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
theirs, mine = result.scores.get("diffusion"), contest.scores.get("my_method")
if theirs and mine:
    say(
        f"""
        On this signal the paper's diffusion meets the strict standard in {theirs.strict:.0%} of the draws, and its
        null does so in {theirs.null_strict:.0%}. For `my_method` the two shares are {mine.strict:.0%} and {mine.null_strict:.0%}.
        """
    )
    say(
        """
        So here the ten lines place the pair better than the diffusion does, by more than the
        uncertainty of the two scores. Another signal may give another answer.
        """,
        provided=[
            mine.interval("strict")[0] > theirs.interval("strict")[1],
            mine.null_strict <= theirs.null_strict,
        ],
    )
else:
    say(NO_PAIR)

# %% [markdown]
r"""
With measured data you do not know the poles, so you cannot compute these scores. To learn whether two peaks there are real, use
[`ceapnb.one_or_two`](one_or_two.py). It fits your record with one pole and with two near a frequency that you give. It then simulates records from the fit with one
pole, to learn how often noise alone would favour a second pole as strongly.

## Exercises

**1.** Write a method that ignores the records and always returns the true pair. It cannot lose. How does the table give it away?
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
def answer():
    def cheat(records, sigma):
        return result.pair

    run = ceapnb.run_experiment(signal, sigma, **usual | {"methods": [cheat]})
    print(run.scores["cheat"])
    return run.scores["cheat"]


with solution():
    if result.scores:
        score = worked(answer)
        say(
            """
            Its score is 100%, and so is its null. It shows the pair just as readily when there is
            none, so its answer tells us nothing. A method that merely tends to split a line in two
            has a milder form of the same fault.
            """,
            provided=score.strict == score.null_strict == 1,
        )
    else:
        say(NO_PAIR)

# %% [markdown]
r"""
**2.** With `phases="random"`, each component has a phase of its own in each record, so the mean record loses much of the signal. Score
`my_method` on such records, beside `"esprit"`. The built-in method then puts the Hankel matrices of all the records side by side, in place of
averaging them.
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
def answer():
    options = usual | {"methods": [my_method, "esprit"]}
    for phases in ("same", "random"):
        run = ceapnb.run_experiment(signal, sigma, phases=phases, **options)
        for name, score in run.scores.items():
            print(f"{phases} phases, {name}: {score.written('strict')}")


with solution():
    if result.scores:
        worked(answer)
        say(
            r"""
            These are the strict scores, with their 95% intervals. The mean of $R$ randomly turned
            copies of a component is about $1/\sqrt{R}$ times as large as one of them. The noise
            shrinks by the same factor, so a method that averages is left with about what one
            record could tell it. Putting the matrices side by side uses every record, since their
            columns are mixtures of the same poles' columns whatever the phases are.
            """
        )
    else:
        say(NO_PAIR)

# %% [markdown]
r"""
## From the command line

The numbers in the first cell are the notebook's parameters, so you can also set them without opening it. In a copy of the
book's repository, this command runs the page again and puts it into the built book:

```sh
make book ONLY=experiment \
  SET="poles=[0.9j,0.1+0.9j] amplitudes=[1,1j] n=40 sigma=0.5"
```
"""
