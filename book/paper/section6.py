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
# 6. Numerical results

**Does the diffusion estimate remove the noise, and find two poles that lie closer than the Fourier
limit?**

A Fourier transform of $n$ samples blurs together frequencies less than $1/n$ apart. To separate them all
the same is called **super-resolution**. The paper observes [its five poles](#the-papers-example) in $R=10$
records of $n=74$ samples, with $\sigma=1$ or $\sigma=3$. The weakest amplitude is 1, so the signal-to-noise
ratio is 1 or 1/9. The density is estimated on $64\times64$ cells, in a region round each pair.
"""

# %% tags=["hide-input"]
import numpy as np

from ceapnb.density.grid import Grid, inside
from ceapnb.experiment.example import FIGURES, PAIRS, PANELS, REGIONS, SIGNAL, Case
from ceapnb.experiment.study import score_peaks
from ceapnb.noise import noise_density
from ceapnb.plots.density import TITLES, draw_panels
from ceapnb_book.claims import CORRECTED, check
from ceapnb_book.figures.common import fields
from ceapnb_book.page import begin, say, show
from ceapnb_book.scoreboard import by_case, mean_and_error
from ceapnb_book.simulations import Simulations, pick

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
sigma = 2.0  # The noise in the last exercise.

# %% tags=["remove-cell"]
size = begin(profile)

# %% [markdown]
r"""
:::{admonition} The paper says {verdict}`close-pair`
:class: paper
The frequencies of components 4 and 5 are too close for 74 samples to separate by Fourier analysis.
:::

:::{admonition} The paper says {verdict}`regions`
:class: paper
One region holds components 1 and 2, the other 3 and 4. The fifth is strong and isolated.
:::
"""

# %% tags=["hide-input"]
gaps = np.abs(np.diff(np.angle(SIGNAL.poles))) / (2 * np.pi)
apart = np.abs(SIGNAL.poles[:4] - SIGNAL.poles[4]).min()
check(
    "close-pair",
    "numerical",
    f"""The close pair is components 3 and 4, which are {gaps[2]:.2f} cycles a sample apart,
    against 1/n = {1 / SIGNAL.n:.4f}. The paper gives their frequencies, so only its numbering
    has slipped.""",
    gaps[2] < 1 / SIGNAL.n < gaps[3],
    verdict=CORRECTED,
)
check(
    "regions",
    "numerical",
    f"""Each region holds its pair. The fifth pole is the strongest, and {apart:.2f} from any
    other. It falls within region 1, so our figures mark three poles there.""",
    *[inside(PAIRS[number], box).all() for number, box in REGIONS.items()],
    SIGNAL.amplitudes.real.argmax() == 4 and apart > 2 * FIGURES[1].spacing,
    bool(inside(SIGNAL.poles[4], REGIONS[1])),
)

# %% [markdown]
r"""
## The four figures

The paper's figures and its random draw were not available to us. These are remade from its parameters
with seed 0, and `ceapnb reproduce --out DIR` writes them to files. Each has the paper's four panels: the
**empirical** density, which is a plain histogram of the eigenvalues; the **pilot** of [Chapter 5](section5); a
**Gaussian** kernel estimate, whose one bandwidth follows Botev's rule {cite:p}`botev2010`; and the paper's
**diffusion** estimate, as mended. Colour follows the square root of the density, on each panel's own scale.

The [next chapter](resolution) reaches the verdicts, from many draws.

### The damped pair

Figure 1, at $\sigma=1$: {verdict}`figure-1`. Figure 3, at $\sigma=3$: {verdict}`figure-3`.
"""

# %% tags=["hide-input", "remove-stderr"]
simulations = Simulations(profile, seed)
scores = simulations.with_errors(simulations.estimates(FIGURES.values()))


def one_draw(scores, case):
    """Return the paper's four estimates for the first seed, by name."""
    rows = scores[(scores.case == case) & (scores.seed == seed)]
    return dict(rows[rows.method.isin(PANELS)].set_index("method").density)


def present(number, caption):
    case = FIGURES[number]
    title = f"Figure {number}: {case}"
    figure = draw_panels(one_draw(scores, case), case.grid.region, case.poles, title)
    show(figure, caption, f"Four heat maps of the eigenvalue density in {case}")


present(
    1,
    """Crosses mark poles 5, 1 and 2, from the left. The diffusion turns the scattered dots into a
    low ridge and keeps its height near the poles. The Gaussian kernel blurs signal and noise alike.""",
)
(spectra,) = simulations.spectra([1.0]).values()
spread = np.median(np.abs(spectra[..., None] - SIGNAL.poles).min(axis=1), axis=0)
say(
    f"""
    Pole 5 has the greatest amplitude, yet barely shows. It dies within a few samples, and its
    eigenvalue scatters {spread[4] / spread[1]:.1f} times as widely as that of pole 2. Every
    pole's peak has the same mass, and a broad peak is a low one.
    """,
    provided=spread[4] > 1.5 * spread[1],
)
present(3, "With three times the noise, pole 2 keeps its peak and pole 1 has none.")

# %% [markdown]
r"""
### The close pair

Figure 2, at $\sigma=1$: {verdict}`figure-2`. Figure 4, at $\sigma=3$: {verdict}`figure-4`.
"""

# %% tags=["hide-input"]
present(
    2,
    """Look at the two crosses. The Gaussian kernel covers both with one hill, while the diffusion
    keeps the detail between them.""",
)
present(
    4,
    """The hardest case. The diffusion still marks the place of the pair, but no longer has a peak
    for each pole.""",
)

# %% [markdown]
r"""
(does-it-filter-the-noise)=
## Does it filter the noise?

One draw proves little, so we count over many. A **peak** has to stand out: from its top, the density must fall
by a tenth before it can reach higher ground. A peak is **spurious** if it is farther from every pole than the
pair's two poles are from each other.

:::{admonition} The paper says {verdict}`filtering`
:class: paper
The estimate filters out most of the spurious peaks of the empirical density.
:::

:::{admonition} The paper says (Introduction) {verdict}`beats-gaussian`
:class: paper
It filters better than the standard Gaussian kernel.
:::
"""

# %% tags=["hide-input"]
say(
    f"Spurious peaks in a picture: the mean of {simulations.verdict_draws} draws, with its error."
)
by_case(scores, PANELS, lambda rows: mean_and_error(rows.all_spurious))


# %% tags=["hide-input"]
def means(score, method):
    return np.array([pick(scores, c, method)[score].mean() for c in FIGURES.values()])


left = {
    m: means("all_spurious", m) / means("all_spurious", "empirical") for m in PANELS
}
check(
    "filtering",
    "simulated",
    f"""In each of the four cases it leaves at most {left["diffusion"].max():.0%} of the
    histogram's spurious peaks. That is an easy test, since a histogram is mostly lone dots: the
    Gaussian estimate leaves at most {left["gaussian"].max():.0%}.""",
    left["diffusion"].max() < 0.5,
)
ours, theirs = (means("all_spurious", m).mean() for m in ("diffusion", "gaussian"))
tall, their_tall = (means("spurious", m) for m in ("diffusion", "gaussian"))
at_pair = [means("at_pair", m).mean() for m in ("diffusion", "gaussian")]
check(
    "beats-gaussian",
    "simulated",
    f"""It averages {ours:.1f} spurious peaks against the Gaussian estimate's {theirs:.1f}, and in each case
    has fewer that reach a quarter of its top. It does not win by blurring: its top is at the pair in {at_pair[0]:.0%} of draws, against {at_pair[1]:.0%}.""",
    ours < 0.6 * theirs,
    (tall < their_tall).all(),
    at_pair[0] >= at_pair[1],
)


def recount(method, rule):
    rows = scores[scores.method == method].itertuples()
    found = (
        score_peaks(r.case, r.density, rule(r.case.grid, r.density)) for r in rows
    )
    return np.mean([row["all_spurious"] for row in found])


plain = [recount(method, Grid.peaks) for method in ("diffusion", "gaussian")]
uncorrected, grid = recount("diffusion", Grid.distinct_peaks), FIGURES[1].grid
ripples = len(grid.peaks(noise_density(grid.points, SIGNAL.n)))
say(
    f"""
    **That comparison needs the rule of a tenth.** If every maximum counts, however slight, it
    reverses: {plain[0]:.1f} against {plain[1]:.1f}. But those are ripples. A diffusion estimate lies
    on the ridge of $p$, which the grid samples now on its crest and now on its flank. Even $p$ itself,
    which is perfectly round, has {ripples} such maxima in region 1. For diffusion estimates alone we
    also judge a valley by the ridge's full height within each cell. Without that correction the
    count is {uncorrected:.1f}.
    """,
    provided=[ripples > 2, plain[0] > plain[1], uncorrected < 0.6 * theirs],
)

# %% [markdown]
r"""
:::{admonition} We added
:class: added
The paper does not measure how near its estimate comes to the true density. We do, by the integrated
squared error against a histogram of thousands of fresh records, less that histogram's own noise.
:::
"""

# %% tags=["hide-input"]
ratio = means("error", "diffusion") / means("error", "gaussian")
failures = 4 * simulations.verdict_draws - np.sum(scores.method == "gaussian")
check(
    "squared-error",
    "simulated",
    f"""It is {ratio.mean():.2f} times the Gaussian estimate's on average. The gain is least for
    the close pair at σ = 1, where the ratio is {ratio[1]:.2f}.""",
    ratio.mean() < 0.8,
    ratio.argmax() == 1,
)
if failures:
    say(
        f"The Gaussian bandwidth did not converge on {failures} draws, which are left out."
    )

# %% [markdown]
r"""
So the estimate filters as the paper says. The [next chapter](resolution) asks if its two peaks can be believed.

## Exercises

**1.** Could a plain Fourier transform of the *noiseless* close pair show two peaks, in the right places?
"""

# %% tags=["hide-cell"]
fine = np.linspace(0.185, 0.225, 2001)
waves = np.exp(-2j * np.pi * fine[:, None] * np.arange(SIGNAL.n))
spectrum = np.abs(waves @ (PAIRS[2] ** np.arange(SIGNAL.n)[:, None]).sum(axis=1))
tops = fine[1:-1][np.diff(np.sign(np.diff(spectrum))) < 0]
say(
    f"""
    It shows two, because the tones happen to cancel in the middle of the record. But they are
    {np.ptp(tops) / 0.01:.1f} times too far apart. Two peaks are not yet two measurements.
    """,
    provided=[len(tops) == 2, np.ptp(tops) > 0.012],
)

# %% [markdown]
r"""
**2.** Make the figure that the paper left out: the close pair at $\sigma=2$. Is it more like Figure 2 or
Figure 4?
"""

# %% tags=["hide-cell", "remove-stderr"]
yours = Case(region=2, sigma=float(sigma))
estimates = one_draw(simulations.estimates([yours], draws=1), yours)
show(
    fields(
        {TITLES[m]: v for m, v in estimates.items()}, yours.grid.region, yours.poles
    ),
    f"One draw in {yours}. The next chapter's first figure has the answer for many.",
    "Four heat maps of the eigenvalue density at your noise level",
)
