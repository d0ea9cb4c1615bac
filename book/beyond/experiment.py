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

**Would the paper's method show the poles that you care about?**

The paper tries its method on one signal. Here you can run the same experiment on any signal that you like. Change
the numbers in the cell below, and run the notebook again. With the numbers as they stand, it takes less than a minute.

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
import matplotlib.pyplot as plt

from ceapnb.experiment.setups import closest_pair
from ceapnb.plots.style import BLUE, GREY, RED
from ceapnb_book.chapter.drawing import cloud, row, square
from ceapnb_book.chapter.page import begin, say, show, warn_of_wait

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
    "about a second for each draw, with the numbers that this page came with,"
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
        "Heat maps of five estimates of the density, the fitted poles, and a periodogram",
    )
else:
    say("No method could make a picture of the first draw. The notes below say why.")

# %% [markdown]
r"""
### The scores

One picture may be lucky, so the result also counts how often each method showed the closest two poles of the region.
It uses the [two standards](../paper/resolution.py#What-counts-as-showing-a-pair) of the chapter on close poles. The
*loose* one asks for a peak near each pole, and the *strict* one asks for those peaks to be well placed. The loose one is easy to
meet: one bright spot between the poles and a faint bump nearby will do.

Beside each score stands its *null*. That is the same score for a signal in which one pole replaces the pair, so it counts
false alarms. A method is useful for your signal if its score is high and its null is low.
"""

# %%
result

# %% [markdown]
r"""
With so few draws the intervals are wide, so raise `draws` before you rely on a difference between two methods. A program
can read the same numbers, as in `result.scores["closed-form"].loose`.

## Are two peaks in my own data real?

With measured data you do not know the poles, so you cannot compute these scores. Suppose that the closed form shows you
two peaks. Are there two poles, or has the noise split one pole in two?

You can answer that by making a null of your own. The idea is to explain your data with one pole fewer than the peaks
suggest, and then to see how often that simpler signal makes as convincing a second peak. From here on we use only `records`
and `view`, so you can put your own in their place. The records must be an array with one row for each record.

**First, measure how convincing the second peak is.** We take its height as a share of the height of the first peak. If there
is no second peak, that share is zero.
"""

# %%
view = result.region  # The part of the plane that holds the two peaks.


def second_peak(records):
    try:
        density = ceapnb.estimate_density(
            records, view, method="closed-form", grid=32
        )
    except ValueError as refusal:  # As when no eigenvalue falls in the region.
        print("No picture, so no second peak:", refusal)
        return 0.0
    if len(density.peaks) < 2:
        return 0.0
    cells = density.x + 1j * density.y[:, None]
    first, second = (density.values[cells == peak][0] for peak in density.peaks[:2])
    return second / first


observed = second_peak(records)

# %% [markdown]
r"""
**Second, build the simpler signal.** We fit the records, and lower the number of poles until at most one is left in the
region. The poles outside the region are fitted again each time. A weak one may be lost, so look at `fit.poles` afterwards. When you run this cell, the fit may warn that it has left something
unexplained. That is to be expected, since we have taken a pole away from it.
"""


# %% tags=["remove-stderr"]
def count_in_view(poles):
    x_min, x_max, y_min, y_max = view
    return sum(x_min < z.real < x_max and y_min < z.imag < y_max for z in poles)


fit = ceapnb.fit(records)
while count_in_view(fit.poles) > 1:
    fit = ceapnb.fit(records, order=fit.order - 1)

simpler = ceapnb.Signal.of(fit.poles, fit.amplitudes, records.shape[1])

# %% [markdown]
r"""
**Third, simulate it.** We add noise of the size that the fit found, and measure the second peak again, 19 times over. If the
simpler signal is the truth, your records are just one more such simulation. They would then have the highest second peak of
all twenty only one time in twenty.
"""

# %% tags=["remove-stderr"]
rng = np.random.default_rng(seed + 1)
simulated = np.array(
    [second_peak(simpler.replicates(fit.sigma, len(records), rng)) for _ in range(19)]
)
as_high = np.sum(simulated >= observed)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
figure, ax = plt.subplots(figsize=(7, 2.4))
bins = np.linspace(0, 1, 26)
ax.hist(simulated, bins, color=RED, label="simulations with one pole")
ax.axvline(observed, color=BLUE, linewidth=2, label="your records")
ax.set(
    xlabel="height of the second peak, as a share of the first", ylabel="simulations"
)
ax.locator_params(axis="y", integer=True)
ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
show(
    figure,
    """A second peak is evidence of a second pole only if the blue line lies beyond the orange bars.
    The first bar holds the simulations with a tiny second peak, as well as those with none.""",
    "A histogram of the simulated second peaks, with a line at the observed one",
)

chance = (as_high + 1) / (len(simulated) + 1)
if observed == 0:
    conclusion = "Your records have no second peak, so there is nothing to explain."
elif chance <= 0.05:
    conclusion = "So one pole is not enough to explain your records."
else:
    conclusion = """So chance could have made your second peak. That does not prove that there is
    only one pole. It means that this picture is no evidence of two."""
say(
    f"""
    The simpler signal showed a second peak in {np.sum(simulated > 0)} of the {len(simulated)}
    simulations. Your second peak is {observed:.2f} times as high as your first, and
    {as_high or "none"} of the simulations reached that. {conclusion}
    """
)

# %% [markdown]
r"""
The test has two limits. It assumes that the noise is white and complex, as the simulation's is, so it does not apply to
real-valued records as it stands. And it can only tell you that *one exponential* is not enough. A single tone whose frequency
drifts is not one exponential either, and the test can report it as two poles. The chapter on close poles
[measures how often that happens](../paper/resolution.py#When-should-I-use-the-paper's-method?).

## Things to try

1. Make the second amplitude `1` in place of `-1`. The two tones are in step near sample 40 at present, and they will then
   cancel there. What happens to the
   periodogram's score?
2. Raise `sigma` to 3. Which methods still score well above their nulls?
3. Set `replicates` to 1 and `sigma` to 0.3. The mean record is then about as noisy as before. Which methods do worse without the
   other nine records?
4. Delete the second pole and its amplitude, and set `region = (0.6, 0.95, 0.45, 0.8)` so as to look at the first pole alone.
   Then see whether the test for a second peak is fooled.

## From the command line

The numbers in the first cell are the notebook's parameters, so you can also set them without opening it. In a copy of the
book's repository, this command runs the page again and puts it into the built book:

```sh
make book ONLY=experiment SET="poles=[0.9j,0.1+0.9j] amplitudes=[1,1j] n=40 sigma=0.5"
```
"""
