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

**Does the diffusion estimate find two poles that lie closer than the Fourier limit?**

The paper's signal has five components and $n=74$ samples. It is observed $R=10$ times, with
$\sigma=1$ or $\sigma=3$, and the density is estimated on $64\times64$ cells in two regions.

The paper's figures and its random draw were not available to us. The figures here are remade from
its parameters with seed 0, and cannot be compared with the originals. The command
`ceapnb reproduce --out DIR` writes them to files.
"""

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Rectangle

import ceapnb
from ceapnb.density.grid import inside
from ceapnb.experiment.example import FIGURES, PAIRS, PANELS, REGIONS, SIGNAL, Case
from ceapnb.experiment.scores import resolved
from ceapnb.plots.density import draw_panels
from ceapnb.plots.style import BLUE, crosses, plane
from ceapnb_book.claims import CORRECTED, check
from ceapnb_book.page import begin, say, show, table

# %% tags=["parameters"]
profile = "quick"
seed = 0
sigma = 2.0  # The noise of the last figure.

# %% tags=["remove-cell"]
size = begin(profile)

# %% [markdown]
r"""
## The signal

:::{admonition} The paper says {verdict}`close-pair`
:class: paper
The frequencies of components 4 and 5 are too close for 74 samples to separate by Fourier analysis.
:::

:::{admonition} The paper says {verdict}`regions`
:class: paper
One region holds components 1 and 2, the other 3 and 4. The fifth is strong and stands apart.
:::
"""

# %% tags=["hide-input"]
frequencies = np.angle(SIGNAL.poles) / (2 * np.pi)
homes = [
    [r for r, box in REGIONS.items() if inside(pole, box)] for pole in SIGNAL.poles
]
table(
    ["Component", "Frequency", "Decay rate", "Amplitude", "Region"],
    [
        [
            j + 1,
            frequencies[j],
            -np.log(abs(pole)),
            SIGNAL.amplitudes[j].real,
            *homes[j],
        ]
        for j, pole in enumerate(SIGNAL.poles)
    ],
)
figure, ax = plt.subplots(figsize=(4.2, 4.2))
for number, (x0, x1, y0, y1) in REGIONS.items():
    ax.add_patch(Rectangle((x0, y0), x1 - x0, y1 - y0, color=BLUE, alpha=0.15))
    ax.text(x1 - 0.03, y0 + 0.05, f"region {number}", ha="right")
for j, pole in enumerate(SIGNAL.poles):
    side = (-9, 5) if j == 3 else (4, 5)
    ax.annotate(str(j + 1), (pole.real, pole.imag), side, textcoords="offset points")
crosses(ax, SIGNAL.poles)
ax.set(xlim=(-1.5, 1.5), ylim=(-1.5, 1.5))
plane(ax)
show(
    figure,
    "The five poles and the two regions.",
    "The unit circle, five poles and two rectangles",
)
gaps = np.abs(np.diff(frequencies))
check(
    "close-pair",
    "numerical",
    f"The close pair is components 3 and 4, which are {gaps[2]:.2f} cycles a sample apart, against a "
    f"Fourier resolution of 1/n = {1 / SIGNAL.n:.4f}.",
    gaps[2] < 1 / SIGNAL.n < gaps[3],
    verdict=CORRECTED,
)
check(
    "regions",
    "numerical",
    "The fifth pole lies inside the first region, so we mark three poles there.",
    homes == [[1], [1], [2], [2], [1]],
    verdict=CORRECTED,
)

# %% [markdown]
r"""
Section 6 of the paper counts samples from $k=1$, and its introduction from $k=0$. We count from 0.
The other choice would multiply each amplitude by its pole.

## The four figures

Each figure has the paper's four panels. Colour follows the square root of the density, so that low
peaks show, and each panel has its own scale. Below a figure we score it. A pair counts as
**resolved** if each of its poles has a peak within half the distance between them. Only the highest
peaks may take part, as many as the region has poles, since otherwise a ragged estimate would win by
luck.
"""


# %%
def estimates(case):
    data, region = case.data(seed), REGIONS[case.region]
    options = {"sigma": case.sigma, "seed": seed}
    return {
        m: ceapnb.estimate_density(data, region, method=m, **options) for m in PANELS
    }


results = {case: estimates(case) for case in FIGURES.values()}


# %% tags=["hide-input"]
def resolves(case, density):
    return resolved(density.peaks[: len(case.poles)], PAIRS[case.region])


def present(title, case, panels):
    values = {method: density.values for method, density in panels.items()}
    show(
        draw_panels(values, REGIONS[case.region], case.poles, f"{title}: {case}"),
        f"{title}. The empirical, pilot, Gaussian and diffusion estimates in {case}. Crosses mark "
        "the true poles, and the dotted line is the unit circle.",
        f"Four heat maps of the eigenvalue density in {case}",
    )
    rows = []
    for method, density in panels.items():
        misses = np.abs(density.peaks[:1, None] - PAIRS[case.region]).min(axis=1)
        miss = f"{misses[0]:.3f}" if misses.size else "no peak"
        rows.append(
            [
                method,
                len(density.peaks),
                miss,
                "yes" if resolves(case, density) else "no",
            ]
        )
    table(
        [
            "Estimate",
            "Interior peaks",
            "From the highest peak to the pair",
            "Resolved",
        ],
        rows,
    )


for number, case in FIGURES.items():
    present(f"Figure {number}", case, results[case])

# %% [markdown]
r"""
## What the figures show, and what they do not
"""


# %% tags=["remove-input"]
def listing(numbers):
    names = [f"Figure {number}" for number in numbers]
    return (
        " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
        or "none of the figures"
    )


won = {
    method: listing(
        k for k, case in FIGURES.items() if resolves(case, results[case][method])
    )
    for method in ("diffusion", "gaussian", "pilot")
}
say(
    f"""
    The diffusion estimate smooths scattered eigenvalues into a low ridge along the unit circle, and
    keeps its height for the neighbourhood of the poles. The Gaussian estimate uses one width
    everywhere, and blurs signal and noise alike.

    On this draw, the diffusion estimate resolves the pair in {won["diffusion"]}. The Gaussian
    estimate does so in {won["gaussian"]}, and the pilot in {won["pilot"]}.
    """
)

# %% [markdown]
r"""
One draw cannot show how *often* a method succeeds, in either direction. The paper's four conclusions
are therefore judged in the [study](../beyond/study), over many draws.

| The paper concludes that its estimate | Verdict |
|---|---|
| removes most of the spurious peaks of the empirical density | {verdict}`filtering` |
| filters better than the Gaussian kernel | {verdict}`beats-gaussian` |
| finds both poles of a pair even in the worst case | {verdict}`worst-case` |
| is the only one to resolve the close pair at $\sigma=3$ | {verdict}`only-method` |

## Something to vary

Change `sigma`, or `seed`. How much does the picture change from one draw to the next?
"""

# %%
yours = Case(region=2, sigma=sigma)
varied = estimates(yours)

# %% tags=["hide-input"]
present("Your figure", yours, varied)
