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
the same is called **super-resolution**. The paper's signal has five components and $n=74$ samples. It is
observed $R=10$ times, with $\sigma=1$ or $\sigma=3$, and the density is estimated on $64\times64$ cells in
two regions.
"""

# %% tags=["hide-input"]
import numpy as np

from ceapnb.density.grid import inside
from ceapnb.experiment.example import FIGURES, PAIRS, PANELS, REGIONS, SIGNAL, Case
from ceapnb.plots.density import TITLES, draw_panels
from ceapnb_book.claims import CORRECTED, check
from ceapnb_book.explorer import Slider, explore
from ceapnb_book.figures import section6 as draw
from ceapnb_book.figures.common import fields
from ceapnb_book.page import begin, say, show, table
from ceapnb_book.scoreboard import by_case, mean_and_error
from ceapnb_book.simulations import Simulations, pick

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
sigma = 2.0  # The noise in the last exercise.

# %% tags=["remove-input"]
size = begin(profile)
show(
    draw.layout(),
    "The five poles and the two regions.",
    "The unit circle, five poles and two rectangles",
)
frequencies = np.angle(SIGNAL.poles) / (2 * np.pi)
rates = -np.log(abs(SIGNAL.poles))
columns = [range(1, 6), frequencies, rates, SIGNAL.amplitudes.real]
table(
    ["Component", "Frequency", "Decay rate", "Amplitude"], zip(*columns, strict=True)
)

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
gaps = np.abs(np.diff(frequencies))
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
Section 6 of the paper counts samples from $k=1$, and its introduction from $k=0$. We count from 0.
The other choice would multiply each amplitude by its pole.

## The four figures

The paper's figures and its random draw were not available to us. These are remade from its parameters
with seed 0, and `ceapnb reproduce --out DIR` writes them to files. Each has the paper's four panels:

- the **empirical** density, which is a plain histogram of the eigenvalues;
- the **pilot** of [Section 5](section5);
- a **Gaussian** kernel estimate, whose one bandwidth follows Botev's rule {cite:p}`botev2010`;
- the paper's **diffusion** estimate, as mended.

Colour follows the square root of the density, so that low peaks show, and each panel has its own scale.
Under each figure is a close-up of its pair, beside the **true density**: a histogram of thousands of
fresh records, which is what all four are trying to draw. Click any figure to enlarge it.
"""

# %% tags=["hide-input", "remove-stderr"]
simulations = Simulations(profile, seed)
scores = simulations.with_errors(simulations.densities(FIGURES.values()))
levels, draws = [0.4, 1.0, 2.0, 3.0], list(range(seed, seed + 5))
cases = [Case(region, level) for region in REGIONS for level in levels]
gallery, truths = simulations.densities(cases, len(draws)), simulations.truths(cases)


def one_draw(scores, case, seed):
    """Return the rows of the paper's four estimates, by name."""
    rows = scores[(scores.case == case) & (scores.seed == seed)]
    return rows[rows.method.isin(PANELS)].set_index("method")


def present(number):
    case = FIGURES[number]
    estimates = dict(one_draw(scores, case, seed).density)
    show(
        draw_panels(
            estimates, case.grid.region, case.poles, f"Figure {number}: {case}"
        ),
        f"Figure {number}. Open crosses mark the poles, and the dotted line is the unit circle.",
        f"Four heat maps of the eigenvalue density in {case}",
    )
    show(
        draw.close_up(case, estimates["diffusion"], truths[case]),
        f"The pair of Figure {number}, close up.",
        f"The diffusion estimate and the true density round the pair in {case}",
    )


# %% tags=["remove-input"]
for number in FIGURES:
    present(number)

# %% [markdown]
r"""
The diffusion estimate smooths scattered eigenvalues into a low ridge along the unit circle, and keeps its
height for the neighbourhood of the poles. The Gaussian estimate uses one width everywhere, and blurs
signal and noise alike.

## One draw is not enough

Step through other draws of the noise, and other noise levels. The truth does not change from draw to
draw. The fine detail of every estimate does.
"""


# %% tags=["hide-input"]
def frame(draw_number, level, region):
    case = Case(region, level)
    rows = one_draw(gallery, case, draw_number)
    winners = ", ".join(rows.index[rows.resolved]) or "none"
    note = f"Estimates with a leading peak within half a spacing of each pole: {winners}."
    return draw.panels(case, dict(rows.density), truths[case]), note


explore(
    [
        Slider("draw", draws, seed),
        Slider("σ", levels, 1.0),
        Slider("region", [1, 2], 2),
    ],
    frame,
    "The four estimates and the truth, round the pair of each region.",
)

# %% [markdown]
r"""
(does-it-filter-the-noise)=
## Does it filter the noise?

So the paper's conclusions have to be judged over many draws. The first two are about *spurious peaks*,
and we must say what counts as one. A **peak** has to stand out: from its top, the density must fall by a
tenth before it can reach higher ground. Without that rule the grid itself makes peaks, as it samples the
ridge now on its crest and now on its flank. A peak is **spurious** if it is farther from every pole than
the pair's two poles are from each other.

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
    f"Spurious peaks in a picture: the mean of {simulations.draws} draws, with its error."
)
by_case(scores, PANELS, lambda rows: mean_and_error(rows.all_spurious))
say("Those of them that reach a quarter of the picture's greatest height:")
by_case(scores, PANELS[1:], lambda rows: mean_and_error(rows.spurious))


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
    f"""Over the four cases it has {ours:.1f} spurious peaks in a picture, against the Gaussian
    estimate's {theirs:.1f}, and fewer tall ones in each case. It does not win by blurring: its
    top is at the pair in {at_pair[0]:.0%} of draws, against {at_pair[1]:.0%}.""",
    ours < 0.6 * theirs,
    (tall < their_tall).all(),
    at_pair[0] >= at_pair[1],
)

# %% [markdown]
r"""
:::{admonition} We added
:class: added
The paper does not measure how near its estimate comes to the true density. We do, by the integrated
squared error, less the part that is due to the noise of the simulated truth.
:::
"""

# %% tags=["hide-input"]
by_case(scores, PANELS, lambda rows: rows.error.mean())
ratio = means("error", "diffusion") / means("error", "gaussian")
failures = 4 * simulations.draws - np.sum(scores.method == "gaussian")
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
## Does it resolve the pairs?

| The paper concludes that its estimate | Verdict |
|---|---|
| identifies both poles of a pair even in the worst case | {verdict}`worst-case` |
| is the only one of the four to resolve the close pair at $\sigma=3$ | {verdict}`only-method` |

The true densities above already hint at the reason. The [next chapter](resolution) is about it.

## Exercises

**1.** Could a plain Fourier transform of the *noiseless* signal show components 3 and 4 as two peaks, and
would they be in the right places?
"""

# %% tags=["hide-cell"]
fine = np.linspace(0.185, 0.225, 2001)
waves = np.exp(-2j * np.pi * fine[:, None] * np.arange(SIGNAL.n))
spectrum = np.abs(waves @ (PAIRS[2] ** np.arange(SIGNAL.n)[:, None]).sum(axis=1))
tops = fine[1:-1][np.diff(np.sign(np.diff(spectrum))) < 0]
say(
    f"""
    Taking the pair alone, it has peaks at {tops[0]:.4f} and {tops[1]:.4f}, where the truth is
    0.2000 and 0.2100. It shows two only because the components happen to be nearly out of phase in
    the middle of the record, and they are {np.ptp(tops) / 0.01:.1f} times too far apart. Two
    peaks in a picture are not yet two measurements.
    """,
    provided=[len(tops) == 2, np.ptp(tops) > 0.012],
)

# %% [markdown]
r"""
**2.** Make the figure that the paper left out: region 2 at $\sigma=2$ (the parameter `sigma`). How many
peaks does each estimate have?
"""

# %% tags=["hide-cell", "remove-stderr"]
yours = Case(region=2, sigma=float(sigma))
rows = one_draw(simulations.densities([yours], draws=1), yours, seed)
show(
    fields(
        {TITLES[m]: v for m, v in rows.density.items()},
        yours.grid.region,
        yours.poles,
    ),
    f"The four estimates in {yours}.",
    "Four heat maps of the eigenvalue density at your noise level",
)
table(["Estimate", "Peaks"], rows.peaks.map(len).items())
