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
the density of the eigenvalues on $64\times64$ cells in a region of the plane.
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
- The **diffusion** estimate is the paper's method, as we mended it in Chapter 5. Here each group of eigenvalues has
  its own time, from the plug-in rule.

Colour follows the square root of the density, so that a tall peak does not hide the low ones, and each panel has its
own scale. Crosses mark the true poles. White rings mark the highest peaks of each estimate, up to as many as the region has
poles. A **peak** is a maximum that stands out: from its top, the density must fall by at least a tenth before any path
can reach higher ground. A maximum on the edge of the region does not count, since the density may go on rising beyond it.

Remember that a figure shows only one draw of the noise. The verdict beside each comes from the many draws of
the [next chapter](resolution.py). To write the four figures to files, run `ceapnb reproduce --out DIR`.

## The damped pair

> **The paper says (Figure 1)** <span data-verdict="figure-1">(checked in the next chapter)</span>
>
> At σ = 1, the diffusion estimate shows both poles of the damped pair.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import pandas as pd

from ceapnb.density.grid import inside
from ceapnb.experiment.drawing import draw_pictures
from ceapnb.experiment.paper import FIGURES, PANELS, SIGNAL, paper_setup
from ceapnb.experiment.scores import near
from ceapnb.noise import noise_density
from ceapnb_book.chapter.claims import CORRECTED, check
from ceapnb_book.chapter.drawing import square
from ceapnb_book.chapter.page import begin, say, show, solution, table, warn_of_wait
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


def present(result, number, title, caption, view=None):
    """Show the panels of one experiment. The caption holds only for the paper's own figure."""
    if not result.pictures:
        say(f"There is nothing to draw. {' '.join(result.notes)}")
        return
    figure = result.plot(view)
    figure.suptitle(f"{title}, σ = {result.sigma:g}")
    alt = f"{title}: heat maps of the density of the eigenvalues"
    show(figure, caption, alt, provided=is_the_papers(result, number))


present(
    figure_1,
    1,
    "Figure 1: the damped pair",
    """The diffusion turns the scattered eigenvalues into a low ridge. It is bright only round pole 2, which is the cross on the
    right, and the other two poles make faint bumps. The Gaussian kernel blurs signal and noise
    alike.""",
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
spectra = ceapnb.pencil.eigenvalues(SIGNAL.replicates(1.0, 200, seed))
spread = np.median(np.abs(spectra[..., None] - SIGNAL.poles).min(axis=1), axis=0)
say(
    f"""
    The paper's first region holds three poles. From the left, they are poles 5, 1 and 2. Pole 5 has
    the greatest amplitude, and yet it barely shows. The reason is that it dies within a few samples, so
    its eigenvalue scatters {spread[4] / spread[1]:.1f} times as widely as that of pole 2. Every pole
    contributes one eigenvalue to each record, so every peak has the same mass, and a broad peak is a
    low one.
    """,
    provided=spread[4] > 1.5 * spread[1],
)

# %% [markdown]
r"""
> **The paper says (Figure 3)** <span data-verdict="figure-3">(checked in the next chapter)</span>
>
> At σ = 3, it still shows both poles of the damped pair.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
present(
    figure_3,
    3,
    "Figure 3: the damped pair",
    "With three times the noise, the ridge along the unit circle is higher, and pole 1 is hard to see.",
)

# %% [markdown]
r"""
## The close pair

> **The paper says (Figure 2)** <span data-verdict="figure-2">(checked in the next chapter)</span>
>
> At σ = 1, the diffusion estimate shows both poles of the close pair.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
present(
    figure_2,
    2,
    "Figure 2: the close pair",
    "The whole of the paper's second region. What matters is the small part round the two crosses.",
)
if figure_2.pair.size:
    reach = 1.8 * abs(figure_2.pair[0] - figure_2.pair[1])
    present(
        figure_2,
        2,
        "Figure 2, enlarged",
        """The same picture, enlarged until its cells can be seen. The Gaussian kernel covers both
        poles with one hill, while the diffusion keeps the detail between them. Its bright spots
        need not sit on the crosses, because noise shifts the eigenvalues as well as scattering them.""",
        view=square(figure_2.pair.mean(), reach),
    )

# %% [markdown]
r"""
> **The paper says (Figure 4)** <span data-verdict="figure-4">(checked in the next chapter)</span>
>
> At σ = 3, it still shows both poles of the close pair.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
present(
    figure_4,
    4,
    "Figure 4: the close pair",
    """This is the hardest case. The diffusion still marks the place of the pair, but as one ridge,
    so here it fails. The partial verdict above is earned by the closed form of Chapter 4, which the
    paper does not draw. The next chapter shows it.""",
)

# %% [markdown]
r"""
## Two remarks on the signal

From here on, the page always uses the paper's own signal. Any changes that you have made to the signal affect only
the four figures.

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
## Does it filter the noise?

The diffusion's pictures look cleaner than the others. To measure that, we count their false peaks over many draws,
and for that we need one more definition. A peak is **spurious** if it is far from every pole. By "far" we mean farther than the two poles
of the pair are from each other.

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
    {theirs.spurious:.1f}. By this count it has little or no lead in Figure 1. But if we count only
    the spurious peaks that reach a quarter of the greatest height, it leads in all four figures. It does not win by blurring everything away, because its highest peak lies within
    one spacing of a pole of the pair in {ours["top at pair"]:.0%} of the draws, against {theirs["top at pair"]:.0%} for the Gaussian
    estimate.""",
    ours.spurious < 0.6 * theirs.spurious,
    diffusion.spurious[1] > 0.7 * gaussian.spurious[1],
    (diffusion.tall < gaussian.tall).all(),
    ours["top at pair"] >= theirs["top at pair"],
)

# %% [markdown]
r"""
> **We added**
>
> The paper does not measure how near its estimate comes to the true density, so we do. As the truth we take a
> histogram of the eigenvalues of thousands of fresh records. We square the difference between an estimate and that
> histogram, and integrate it over the region. From this we subtract the small part that is due to the histogram's own
> noise.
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
So the estimate filters the noise, as the paper says. The [next chapter](resolution.py) asks whether its two peaks
can be believed.

### How much the definition of a peak matters (may be skipped)

A diffusion estimate lies on top of the narrow ridge that the noise makes along the unit circle. The centres of the
grid's cells fall now on the crest of that ridge and now on its flank, so the grid turns a smooth ridge into a row of
ripples. We guard against counting those in two ways. The first is the rule that the density must fall by a tenth. The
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
## Exercises

**1.** Take the Fourier transform of the close pair, without any noise. Does it show two peaks, and are they in the
right places?
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
with solution():
    fine = np.linspace(0.185, 0.225, 2001)
    clean_pair = ceapnb.Signal.of(FIGURES[2].pair, [1, 1], SIGNAL.n).samples
    waves = np.exp(-2j * np.pi * fine[:, None] * np.arange(SIGNAL.n))
    spectrum = np.abs(waves @ clean_pair)
    tops = fine[1:-1][np.diff(np.sign(np.diff(spectrum))) < 0]
    say(
        f"""
        It does show two peaks, because the tones happen to cancel within the record. The next chapter
        starts from that fact. But the peaks lie at {tops[0]:.3f} and {tops[-1]:.3f}, while the true
        frequencies are 0.200 and 0.210. They are {np.ptp(tops) / 0.01:.1f} times too far apart, so
        seeing two peaks is not the same as measuring two frequencies.
        """,
        provided=[len(tops) == 2, np.ptp(tops) > 0.012],
    )

# %% [markdown]
r"""
**2.** Make the figure that the paper left out, with `experiment(region_2, sigma).plot()`. The first cell of this page
sets `sigma` between the paper's two levels. Is the result more like Figure 2 or Figure 4?
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
with solution():
    yours = paper_setup(region=2, sigma=sigma)
    (outcomes,) = experiments.draws(yours, PANELS, 1)
    pictures = {name: each.picture for name, each in outcomes.items() if each.picture}
    show(
        draw_pictures(
            pictures,
            yours.region,
            yours.poles,
            f"The close pair, σ = {sigma:g}",
            rings=2,
        ),
        """This is one draw, and another seed may look different. To settle the question, give
        run_experiment thirty draws and print its result.""",
        "Four heat maps of the density of the eigenvalues, at your noise level",
    )
