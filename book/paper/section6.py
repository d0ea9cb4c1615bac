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
# 6. Numerical results

**What do the paper's four figures show, and does its estimate really filter the noise?**

The paper tests its method on [one signal with five poles](introduction.py#The-paper's-example). Poles 1 and 2 die
away quickly, and we call them the **damped pair**. Poles 3 and 4 hardly decay at all and lie very near each other,
and we call them the **close pair**. Pole 5 is strong, but it is gone within a few samples.

The signal is observed in $R=10$ records of $n=74$ samples, with noise of size $\sigma=1$ or $\sigma=3$. The weakest
amplitude is 1, so that component has the same power as the noise in the first case, and a ninth of it in the
second. Two pairs at two noise levels make the paper's four figures.

## The experiment

The paper's own figures and its random numbers were not available to us, so we make the figures again from its
parameters. Each figure is one call of `ceapnb.run_experiment`. That function adds noise to a signal, and estimates
the density of the eigenvalues on $64\times64$ cells in a region of the plane. The command `ceapnb reproduce --out DIR`
writes the same four figures to files.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
sigma = 2.0  # The noise in the last exercise.
profile = "quick"  # With "full", the checks use more draws.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["remove-stderr"]
import numpy as np

import ceapnb

decay_rates = np.array([0.1, 0.05, 0.0001, 0.0001, 0.3])
frequencies = np.array([-0.3, -0.28, 0.2, 0.21, -0.35])
poles = np.exp(-decay_rates + 2j * np.pi * frequencies)
signal = ceapnb.Signal.of(poles, amplitudes=[6, 3, 1, 1, 20], n=74)

# A region is (x from, x to, y from, y to).
region_1 = (-0.8, 0.4, -1.4, -0.4)  # Round the damped pair.
region_2 = (-0.1, 0.6, 0.5, 1.3)  # Round the close pair.
methods = ["empirical", "pilot", "gaussian", "diffusion"]


def experiment(region, sigma):
    return ceapnb.run_experiment(
        signal,
        sigma,
        replicates=10,
        region=region,
        draws=1,
        seed=seed,
        methods=methods,
    )


figure_1 = experiment(region_1, sigma=1)  # To draw it, call figure_1.plot().
figure_2 = experiment(region_2, sigma=1)
figure_3 = experiment(region_1, sigma=3)
figure_4 = experiment(region_2, sigma=3)

# %% [markdown]
r"""
Each figure has four panels, which are four estimates of the same density from the same records.

- The **empirical** density is a plain histogram of the eigenvalues.
- The **pilot** is the rough first estimate of [Chapter 5](section5.py#Choosing-the-time-from-the-data).
- The **Gaussian** kernel estimate smooths every eigenvalue alike. Its bandwidth follows the rule of
  [Botev and others (2010)](../reference/bibliography.md).
- The **diffusion** estimate is the paper's method, as we mended it in Chapter 5. Its times come from the paper's plug-in rule.

Numbered crosses mark the true poles, and white rings mark the highest peaks, up to as many as the region has poles. A **peak** must
stand out from any higher ground nearby, and must not lie on the edge of the picture, so not every bright spot gets a ring. The
question to ask of each panel is whether the rings find the crosses. The paper does not expect them to land exactly, so
we say that a panel **shows the pair** if each of the two poles has a ring of its own within one **spacing**, which is the
distance between those poles. Colour follows the square root of the density, so that a tall peak does not hide the low ones.

A figure is only one draw of the noise, and may be lucky or unlucky. The verdict beside each comes from many draws, in the
[next chapter](resolution.py#What-counts-as-showing-a-pair).

## The damped pair

> **The paper says (Figure 1)** <span data-verdict="figure-1">(checked in the next chapter)</span>
>
> At σ = 1, the diffusion estimate shows both poles of the damped pair.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import pandas as pd

from ceapnb.density.grid import inside
from ceapnb.experiment.methods import leading_peaks, scored
from ceapnb.experiment.paper import FIGURES, PANELS, SIGNAL
from ceapnb.experiment.scores import near
from ceapnb.experiment.setups import Setup
from ceapnb.noise import noise_density
from ceapnb.plots.density import TITLES, draw_field
from ceapnb.plots.style import GREY
from ceapnb_book.chapter.claims import CORRECTED, check
from ceapnb_book.chapter.download import download
from ceapnb_book.chapter.drawing import cloud, number_poles, row, square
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
from ceapnb_book.chapter.scoring import draw_standards
from ceapnb_book.chapter.studies.experiments import Experiments

size = begin(profile, strict)
experiments = Experiments(profile, seed)


def is_the_papers(result, number):
    """Tell whether an experiment is still set up as that figure of the paper is."""
    paper = FIGURES[number]
    return (
        result.signal.n == paper.signal.n
        and np.allclose(result.signal.samples, paper.signal.samples)
        and (result.sigma, result.replicates) == (paper.sigma, paper.replicates)
        and np.allclose(result.region, paper.region)
    )


def densities_of(result):
    pictures = result.pictures.items()
    return {name: each for name, each in pictures if isinstance(each, ceapnb.Density)}


def who_shows_the_pair(result):
    """Say which panels of an experiment's one draw show its pair."""
    if not result.scores:
        return "The region holds no pair of poles."
    showing = [name for name, score in result.scores.items() if score.loose]
    if not showing:
        return "In this draw, no panel shows the pair."
    names = " and ".join(f"the {TITLES.get(name, name)}" for name in showing)
    names = names.lower().replace("gaussian", "Gaussian")
    return f"In this draw, the pair is shown by {names}, and by no other panel."


def present(result, number):
    """Show the panels of one experiment, and offer their numbers."""
    if not result.pictures:
        say(f"There is nothing to draw. {' '.join(result.notes)}")
        return
    figure = result.plot()
    figure.suptitle(f"Figure {number}, σ = {result.sigma:g}")
    densities = densities_of(result)
    for ax, name in zip(figure.axes, result.pictures, strict=True):
        if name in densities:
            number_poles(ax, result.signal.poles)
    show(
        figure,
        f"{who_shows_the_pair(result)} Each panel has its own colour scale.",
        f"Figure {number}: estimates of the density of the eigenvalues, with the true poles",
        provided=ONLY_DESCRIBES,  # What it says of the outcome is computed.
    )
    if densities:
        any_density = next(iter(densities.values()))
        x, y = np.meshgrid(any_density.x, any_density.y)
        columns = {"re_z": x, "im_z": y} | {
            name: each.values for name, each in densities.items()
        }
        cells = pd.DataFrame(
            {name: values.ravel() for name, values in columns.items()}
        )
        rows = cells.round(dict.fromkeys(densities, 4)).to_dict("records")
        download(
            f"figure-{number}.csv", rows, f"Download the densities of Figure {number}"
        )


present(figure_1, 1)
say(
    """
    So why is the verdict only "in part"? If we put a single pole in place of poles 1 and 2, the
    diffusion usually gives two such peaks as well.
    """,
    provided=is_the_papers(figure_1, 1)
    and "diffusion" in figure_1.scores
    and figure_1.scores["diffusion"].loose,
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
spectra = ceapnb.pencil.eigenvalues(SIGNAL.replicates(1.0, 200, seed))
spread = np.median(np.abs(spectra[..., None] - SIGNAL.poles).min(axis=1), axis=0)
say(
    f"""
    Why are some poles so much fainter than others? Every pole contributes one eigenvalue to each record, so
    every peak has the same mass, and a broad peak is a low one. Pole 5 has the greatest amplitude, but it dies
    within a few samples. Its eigenvalue therefore scatters {spread[4] / spread[1]:.1f} times as widely as that of
    pole 2, which lasts longest of the three. The ridge along the dotted unit circle is made by the eigenvalues
    that fit only the noise.
    """,
    provided=[is_the_papers(figure_1, 1), spread[4] > 1.5 * spread[1]],
)

# %% [markdown]
r"""
> **The paper says (Figure 3)** <span data-verdict="figure-3">(checked in the next chapter)</span>
>
> At σ = 3, it still shows both poles of the damped pair.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
present(figure_3, 3)
say(
    """
    With three times the noise, many draws have a peak near each pole and many do not. Worse, the diffusion
    often gives two peaks here even when we put a single pole in place of poles 1 and 2. That is why this
    figure does not pass the next chapter's test.
    """,
    provided=is_the_papers(figure_3, 3),
)

# %% [markdown]
r"""
## The close pair

> **The paper says (Figure 2)** <span data-verdict="figure-2">(checked in the next chapter)</span>
>
> At σ = 1, the diffusion estimate shows both poles of the close pair.
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
def enlarge(result):
    """Draw two estimates round the pair, and beside them the diffusion's peaks in many draws."""
    setup = Setup(result.signal, result.sigma, result.replicates, result.region)
    view = square(setup.pair.mean(), 1.8 * setup.spacing)
    figure, axes = row(3, 3.1, sharex=True, sharey=True)
    for ax, name in zip(axes, ("gaussian", "diffusion"), strict=False):
        density = result.pictures[name]
        outcome = scored(setup, leading_peaks(setup, density.peaks))
        title = f"{TITLES[name]}:\n{'shows' if outcome.loose else 'does not show'} the pair"
        draw_field(ax, density.values, setup.region, title, setup.pair, "")
        ax.plot(
            outcome.candidates.real,
            outcome.candidates.imag,
            "wo",
            markeredgecolor="black",
            markersize=7,
        )
        draw_standards(ax, setup.pair, "white")

    draws = experiments.draws(
        FIGURES[2], ["diffusion"], experiments.count(FIGURES[2])
    )
    outcomes = [each["diffusion"] for each in draws]
    peaks = np.concatenate([each.candidates for each in outcomes])
    cloud(
        axes[2],
        peaks,
        view,
        setup.pair,
        f"The diffusion's peaks\nin {len(draws)} draws",
        markersize=8,
        alpha=0.6,
    )
    draw_standards(axes[2], setup.pair, GREY)
    for ax in axes:
        ax.locator_params(nbins=3)
        ax.label_outer()
    share = np.mean([each.loose for each in outcomes])
    show(
        figure,
        f"""Figure 2, enlarged. Dots mark the highest peaks. To show the pair, an estimate needs a peak
        of its own in each dashed circle, whose radius is one spacing. The solid circles are half as wide.
        The diffusion shows the pair in {share:.0%} of the draws on the right, where one dot may hide another.""",
        "Two estimates and the peaks of many draws, with circles round the two poles",
        provided=ONLY_DESCRIBES,
    )
    say(
        """
        The peaks do not sit on the crosses, and we should not expect them to. Noise shifts the eigenvalues
        as well as scattering them, and here it moves them mostly inwards from the unit circle. What the diffusion
        achieves is two peaks near the pair, draw after draw.
        """,
        provided=[share > 0.7, np.median(abs(peaks)) < abs(setup.pair).min()],
    )


present(figure_2, 2)
if is_the_papers(figure_2, 2) and {"gaussian", "diffusion"} <= set(figure_2.pictures):
    enlarge(figure_2)

# %% [markdown]
r"""
> **The paper says (Figure 4)** <span data-verdict="figure-4">(checked in the next chapter)</span>
>
> At σ = 3, it still shows both poles of the close pair.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
present(figure_4, 4)
say(
    """
    This is the hardest case, and the estimate that the paper draws fails it. The verdict is "in part" only
    because a different estimate does show the pair. That is the closed form, which we built from a formula
    of the paper's Section 4, and which is not in this figure. The next chapter draws it.
    """,
    provided=is_the_papers(figure_4, 4)
    and "diffusion" in figure_4.scores
    and not figure_4.scores["diffusion"].loose,
)

# %% [markdown]
r"""
## Does it filter the noise?

The diffusion's pictures look cleaner than the others, and the paper claims as much. To measure that, we count the
**spurious** peaks, which are those more than one spacing from every pole. From here on we use many draws of the
paper's own signal, even if you have changed the one above.

> **The paper says** <span data-verdict="filtering">(checked below)</span>
>
> The diffusion estimate filters out most of the spurious peaks of the empirical density.

> **The paper says (Introduction)** <span data-verdict="beats-gaussian">(checked below)</span>
>
> It filters better than the standard Gaussian kernel does.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about half a minute", "a few minutes"))
TALL = 0.25  # A peak is called tall if it reaches this share of the highest value.


def measures(setup, density, truth):
    """Count the spurious peaks of one picture in several ways, and find its squared error."""
    grid, values = setup.grid, density.values

    def spurious(peaks):
        return np.sum(~near(peaks, setup.poles, setup.spacing))

    is_tall = np.isin(density.peaks, grid.points[values >= TALL * values.max()])
    return {
        "spurious": spurious(density.peaks),
        "tall": spurious(density.peaks[is_tall]),
        "top at pair": near(density.peaks[:1], setup.pair, setup.spacing).any(),
        "every maximum": spurious(grid.peaks(values)),
        "no allowance": spurious(grid.distinct_peaks(values)),
        "error": truth.squared_error(values),
    }


rows, failures = [], 0
for number, setup in FIGURES.items():
    truth = experiments.truth(setup)
    for outcomes in experiments.draws(setup, PANELS, experiments.count(setup)):
        for method, outcome in outcomes.items():
            if outcome.picture is None:
                failures += 1
                continue
            about = {"method": method, "figure": number}
            rows.append(about | measures(setup, outcome.picture, truth))
groups = pd.DataFrame(rows).groupby(["method", "figure"])
means, errors = groups.mean(), groups.sem()

say(
    f"""
    The table gives the number of spurious peaks in a picture. Each entry is the mean of
    {experiments.counts_in_words()} draws, followed by its standard error.
    """
)
table(
    ["Estimate", *(f"Figure {number}" for number in FIGURES)],
    [
        [
            method.capitalize(),
            *(
                f"{means.spurious[method, k]:.1f} ± {errors.spurious[method, k]:.1f}"
                for k in FIGURES
            ),
        ]
        for method in PANELS
    ],
)
if failures:
    say(f"{failures} pictures could not be made, and are left out.")

histogram, gaussian, diffusion = (
    means.loc[method] for method in ("empirical", "gaussian", "diffusion")
)
left = diffusion.spurious / histogram.spurious
check(
    "filtering",
    "simulated",
    f"""In each of the four cases, the diffusion leaves at most {left.max():.0%} of the histogram's
    spurious peaks. That is an easy test to pass, since a histogram is mostly lone dots.""",
    left.max() < 0.5,
)
ours, theirs = diffusion.mean(), gaussian.mean()
check(
    "beats-gaussian",
    "simulated",
    f"""The diffusion has {ours.spurious:.1f} spurious peaks on average, and the Gaussian estimate has
    {theirs.spurious:.1f}. In Figure 1 the two are about level, but the diffusion leads in all four figures if we count
    only the peaks that reach a quarter of the greatest height. Nor does it win by blurring everything away.
    Its highest peak lies within one spacing of the pair in {ours["top at pair"]:.0%} of the draws, against
    {theirs["top at pair"]:.0%} for the Gaussian estimate.""",
    ours.spurious < 0.6 * theirs.spurious,
    0.7 < diffusion.spurious[1] / gaussian.spurious[1] < 1.4,
    (diffusion.tall < gaussian.tall).all(),
    ours["top at pair"] >= theirs["top at pair"],
)

# %% [markdown]
r"""
> **We added**
>
> A clean picture need not be a true one, so we also measure how near each estimate comes to the true density. As the
> truth we take a histogram of the eigenvalues of thousands of fresh records. The **squared error** is the square of the
> difference, integrated over the region, less the small part that is due to the histogram's own noise.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
ratio = diffusion.error / gaussian.error
check(
    "squared-error",
    "simulated",
    f"""On average, the diffusion's squared error is {ratio.mean():.2f} times that of the Gaussian
    estimate. It gains least on the close pair at σ = 1, where the ratio is {ratio[2]:.2f}.""",
    ratio.mean() < 0.8,
    ratio.idxmax() == 2,
)

# %% [markdown]
r"""
### What counts as a peak (may be skipped)

A peak is a maximum that stands out: from its top, the density must fall by at least a tenth before any path can
reach higher ground. A maximum on the edge of the region does not count, since the density may go on rising beyond it.

Why not count every maximum? A diffusion estimate lies on top of the narrow ridge that the noise makes along the unit
circle. The centres of the grid's cells fall now on the crest of that ridge and now on its flank, so the grid turns a smooth ridge into a row of
ripples. We guard against counting those in two ways. The first is that rule of a tenth. The
second applies only to diffusion estimates. We have a formula for the ridge $p$, so we know its greatest value within
each cell. The ratio $h/p$ is smooth and has no ridge. So we multiply that ratio by the greatest $p$ in the cell, which gives
the height of the crest as it passes through that cell. We use these heights to judge how deep a valley is. The table shows what each guard does to the mean number of spurious peaks.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
table(
    ["What counts as a peak", "Diffusion", "Gaussian"],
    [
        [name, f"{ours[column]:.2f}", f"{theirs[column]:.2f}"]
        for name, column in {
            "Every maximum, however slight": "every maximum",
            "The rule of a tenth": "no allowance",
            "That rule, and the height of the ridge within a cell": "spurious",
        }.items()
    ],
)
grid = FIGURES[1].grid
ripples = len(grid.peaks(noise_density(grid.points, SIGNAL.n)))
say(
    f"""
    If every maximum counts, the comparison is reversed. But those maxima are ripples. Even the density
    of pure noise, which is a perfectly smooth ring, has {ripples} of them on the grid of the first
    region. The rule of a tenth is enough to restore the paper's conclusion, so that conclusion does not
    depend on our second guard. On these pictures, that guard makes little or no difference.
    """,
    provided=[
        ripples > 2,
        ours["every maximum"] > theirs["every maximum"],
        ours["no allowance"] < 0.6 * theirs.spurious,
        ours["no allowance"] - ours.spurious < 0.2,
    ],
)

# %% [markdown]
r"""
## Two remarks on the signal (may be skipped)

A Fourier transform of $n$ samples gives each tone a peak about $1/n$ wide, in cycles per sample. So $1/n$ is the
usual limit on how close two frequencies may be, if they are to be told apart.

> **The paper says** <span data-verdict="close-pair">(checked below)</span>
>
> The frequencies of components 4 and 5 are closer than that limit.

> **The paper says** <span data-verdict="regions">(checked below)</span>
>
> One region holds components 1 and 2, and the other holds 3 and 4. The fifth is strong and isolated.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
gaps = np.abs(np.diff(np.angle(SIGNAL.poles))) / (2 * np.pi)
apart = np.abs(SIGNAL.poles[:4] - SIGNAL.poles[4]).min()
check(
    "close-pair",
    "numerical",
    f"""The close pair is components 3 and 4. Their frequencies differ by {gaps[2]:.2f}, while 1/n is
    {1 / SIGNAL.n:.4f}. The paper quotes the right frequencies, so only its numbering has slipped.
    The limit is a rule of thumb, however, and a Fourier transform can separate this particular pair.""",
    gaps[2] < 1 / SIGNAL.n < gaps[3],
    verdict=CORRECTED,
)
check(
    "regions",
    "numerical",
    f"""Each region holds its pair. The fifth pole is the strongest, and its distance from any other
    is at least {apart:.2f}. It does fall within the first region, so our figures mark three poles there.""",
    inside(SIGNAL.poles[:2], FIGURES[1].region).all(),
    inside(SIGNAL.poles[2:4], FIGURES[2].region).all(),
    SIGNAL.amplitudes.real.argmax() == 4 and apart > 2 * FIGURES[1].spacing,
    bool(inside(SIGNAL.poles[4], FIGURES[1].region)),
)

# %% [markdown]
r"""
## The answer

The paper's estimate does filter the noise. It has fewer false peaks than a Gaussian kernel gives, and it lies nearer to
the true density. Whether its two peaks can be believed is another matter, which four pictures cannot settle. The
[next chapter](resolution.py) takes that up.

## Exercises

These use the paper's own signal, which you get with `from ceapnb.experiment.paper import SIGNAL`.

**1.** How much of the empirical density is signal? Make ten records with `SIGNAL.replicates(1.0, 10, seed)`. For each,
build the Hankel matrices $U_0$ and $U_1$, and find the eigenvalues of $U_0^{-1}U_1$. How many are there in all, and how
many lie within one spacing of a pole of the close pair?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def count_eigenvalues():
    half = SIGNAL.n // 2
    index = np.add.outer(np.arange(half), np.arange(half))
    z = np.concatenate(
        [
            np.linalg.eigvals(np.linalg.solve(record[index], record[index + 1]))
            for record in SIGNAL.replicates(1.0, 10, seed)
        ]
    )
    pair = SIGNAL.poles[2:4]
    at_pair = abs(z[:, None] - pair).min(axis=1) < abs(pair[0] - pair[1])
    print(f"Of {z.size} eigenvalues, {at_pair.sum()} lie at the close pair.")
    return z, at_pair.sum()


with solution():
    by_hand, at_pair = worked(count_eigenvalues)
    packaged = ceapnb.pencil.eigenvalues(SIGNAL.replicates(1.0, 10, seed)).ravel()
    say(
        f"""
        Each record has {SIGNAL.n // 2} eigenvalues, and only five of them stand for poles. The rest fit the
        noise. So the peaks at the close pair in Figure 2 are built from only about two eigenvalues a record.
        """,
        provided=[near(by_hand, packaged, 1e-6).all(), 12 <= at_pair <= 26],
    )

# %% [markdown]
r"""
**2.** Add the two tones of the close pair, without any noise, and take the Fourier transform of their sum. Pad it with
zeros, so that the curve is smooth. Does it have two peaks, and are they in the right places?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def fourier_peaks():
    k = np.arange(74)
    tones = np.exp(2j * np.pi * 0.20 * k) + np.exp(2j * np.pi * 0.21 * k)
    height = abs(np.fft.fft(tones, 10_000))
    is_top = (height > np.roll(height, 1)) & (height > np.roll(height, -1))
    tops = np.fft.fftfreq(10_000)[is_top & (height > height.max() / 2)]
    print("The tall peaks lie at the frequencies", tops)
    return tops


with solution():
    tops = worked(fourier_peaks)
    say(
        f"""
        It does have two peaks, because the tones happen to cancel within the record. The next chapter
        starts from that fact. But the true frequencies are 0.200 and 0.210, so the peaks are
        {np.ptp(tops) / 0.01:.1f} times too far apart. Seeing two peaks is not the same as measuring two
        frequencies.
        """,
        provided=[len(tops) == 2, np.ptp(tops) > 0.012],
    )

# %% [markdown]
r"""
**3.** The paper has no figure between its two noise levels. Make ten records with the noise `sigma` of the first cell,
and give them to `ceapnb.estimate_density` with the paper's second region. Take the two highest of its `peaks`, and work
out how far each lies from each pole of the close pair, in spacings. Does it show the pair?
"""


# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
def between_the_figures():
    records = SIGNAL.replicates(sigma, 10, seed)
    region = (-0.1, 0.6, 0.5, 1.3)
    density = ceapnb.estimate_density(records, region, sigma=sigma)
    pair = SIGNAL.poles[2:4]
    distances = abs(density.peaks[:2, None] - pair) / abs(pair[0] - pair[1])
    print("A row for each peak, and a column for each pole:")
    print(distances.round(2))
    return density


with solution():
    yours = scored(FIGURES[2], worked(between_the_figures).peaks[:2])
    say(
        f"""
        To show the pair, it needs two rows, with both numbers on one of the diagonals below 1. At
        σ = {sigma:g}, this draw {"shows" if yours.loose else "does not show"} the pair. Another seed may differ,
        which is why the next chapter counts many draws.
        """
    )
