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
# 5. The algorithm

**How do we get from ten noisy records to a smooth density?**

This page runs the algorithm one step at a time, on the paper's signal in its second region. Several
steps cannot be done as printed. At each of them we compute what goes wrong, and say what we do
instead. `ceapnb.estimate_density` does all the steps in one call.
"""

# %% tags=["hide-input"]
from dataclasses import replace
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.colors import LogNorm

import ceapnb
from ceapnb.density.chebyshev import Chebyshev, edge_filter
from ceapnb.density.estimator import Estimator
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.pilot import pilot_density
from ceapnb.experiment.example import SIGNAL, Case
from ceapnb.experiment.truth import simulated_spectra, simulated_truth
from ceapnb.model import Signal
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREY, RED, crosses, plane
from ceapnb.residual import nu_fields
from ceapnb_book.algebra import same, short
from ceapnb_book.claims import CORRECTED, NOT_REPRODUCED, check
from ceapnb_book.page import begin, say, show, table

# %% tags=["parameters"]
profile = "quick"
seed = 0
time = 1.0  # The bandwidth of the last figure, in units of σ².

# %% tags=["remove-cell"]
size = begin(profile)

# %%
case = Case(region=2, sigma=1.0)
data, grid = case.data(seed), case.grid
steps = Estimator(data, case.sigma, grid, seed)
data.shape, steps.spectra.shape, steps.points.shape

# %% [markdown]
r"""
## Step 1: eigenvalues, a pilot density and clusters

Each record gives $P=37$ eigenvalues. We pool those that lie in the region. The theory wants them
sorted into one group for each "eigenvalue $j$", and k-means does that once it is told how many
groups to make. The paper takes this number from the maxima of a *pilot* density.

:::{admonition} The paper says {verdict}`pilot`
:class: paper
With $R_{kk}$ the diagonal of the QR factor of $U_1-zU_0$, and $\beta=5n\sigma^2$, the pilot is

$$
\hat h(z)\propto\sum_{\text{records}}\;\sum_{k=1}^{P}\hat\Delta\,
\Psi\Big(\frac{|R_{kk}(z)|^2}{\sigma^2\beta}+1\Big).
$$
:::

We read $\Psi$ as the digamma function and $\hat\Delta$ as the discrete Laplacian, and cut off
negative values. The package gets every $|R_{kk}(z)|$ from one QR factorisation per record.
"""

# %% tags=["hide-input"]
pilot = steps.pilot().values
figure, axes = plt.subplots(1, 3, figsize=(9.6, 3.2))
draw_field(
    axes[0], steps.empirical().values, grid.region, "Empirical density", case.poles
)
draw_field(axes[1], pilot, grid.region, "Pilot and its maxima", case.poles)
maxima = grid.peaks(pilot)
axes[1].plot(
    maxima.real, maxima.imag, "o", color="white", fillstyle="none", markersize=7
)
for label in np.unique(steps.labels):
    group = steps.points[steps.labels == label]
    spokes = np.array([group, np.full(len(group), group.mean())])
    (dots,) = axes[2].plot(group.real, group.imag, "o", markersize=3)
    axes[2].plot(spokes.real, spokes.imag, color=dots.get_color(), linewidth=0.7)
axes[2].set(title="Clusters", xlim=grid.region[:2], ylim=grid.region[2:])
crosses(axes[2], case.poles)
plane(axes[2])
show(
    figure,
    f"The {len(steps.points)} eigenvalues in the region, the pilot's {len(maxima)} maxima (circles), "
    "and the clusters, each joined to its centre.",
    "Scattered eigenvalues, a heat map with circled maxima, and the eigenvalues joined in groups",
)

# %% [markdown]
r"""
$|R_{kk}|^2/\sigma^2$ is a pure number, so $\beta$ must be one too. Otherwise the answer changes when
the same data are written in other units. Here they are multiplied by a thousand.
"""


# %%
def change(new, old):
    """Return the share of the mass that two densities put in different places."""
    return np.abs(new / new.sum() - old / old.sum()).sum() / 2


as_printed = pilot_density(1000 * data, 1000.0, grid, beta=5 * 74 * 1000.0**2)
as_ours = pilot_density(1000 * data, 1000.0, grid, beta=5 * 74)

# %% tags=["hide-input"]
check(
    "pilot",
    "numerical",
    f"With β = 5nσ², a change of units moves {change(as_printed, pilot):.0%} of the pilot's mass. "
    "With β = 5n it moves none.",
    change(as_printed, pilot) > 0.1,
    change(as_ours, pilot) < 1e-9,
    verdict=CORRECTED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**$\beta=5n$**, which agrees with the paper at $\sigma=1$. This is an inference, as we did not have the
source that the paper cites for $\beta$. The argument `beta` sets any other value.
:::

## Step 2: a coefficient for each eigenvalue

Take one eigenvalue, and hold the other 36 of its record still. Move it to $z$, and ask how much of
the *mean* record is left unexplained. That is $\nu(z)$, and it gives $a = p\nu/|\nabla\nu|^2$.
"""

# %% tags=["hide-input"]
kernels = steps.kernels
rows, columns = np.nonzero(np.isin(steps.spectra, steps.points))
gaps = np.abs(steps.points[:, None] - case.poles).min(axis=1)
examples = {"Nearest to a pole": gaps.argmin(), "Farthest from one": gaps.argmax()}

figure, axes = plt.subplots(2, 3, figsize=(9.6, 5.8))
nus = []
for row, (name, i) in zip(axes, examples.items(), strict=True):
    (nu,), _ = nu_fields(
        data.mean(axis=0), steps.spectra[rows[i]], columns[[i]], grid.points
    )
    kernel = next(kernels.flows([i])).at(1.0)
    speed, scale = kernels.a[i] / kernels.p, LogNorm(1e-5, 1e2, clip=True)
    draw_field(row[0], nu, grid.region, f"{name}: ν", case.poles, "ν", cmap="viridis")
    draw_field(
        row[1], speed, grid.region, "its speed", case.poles, "a / p", norm=scale
    )
    draw_field(row[2], kernel, grid.region, "its kernel at t = σ²", case.poles)
    for ax in row:
        ax.plot(
            steps.points[i].real,
            steps.points[i].imag,
            "o",
            color="black",
            markeredgecolor="white",
        )
    nus.append(nu)
show(
    figure,
    "Two eigenvalues (dots), each with its ν, its speed of diffusion and its kernel. Where ν is "
    "steep the speed is low and a kernel stays compact. Where ν is flat, the kernel spreads into p.",
    "Six heat maps: residual, diffusion speed and kernel for a signal eigenvalue and a noise one",
)

# %% tags=["remove-input"]
speeds = np.array(kernels.a) / kernels.p
say(
    f"""
    In the theory ν is zero at the pole. With noisy data it is not: its least value in these two
    pictures is {np.min(nus):.2g}. So the speed is infinite wherever ν is level. Within one kernel it
    typically spans {np.median(np.ptp(np.log10(speeds), axis=(1, 2))):.0f} powers of ten on this grid.
    """,
    provided=np.min(nus) > 0,
)

# %% [markdown]
r"""
## Step 3: solve the equation

:::{admonition} The paper says {verdict}`problem`
:class: paper
With $u=h/p$, the equation of Section 3 becomes $u_t=(\Delta u+\nabla a\cdot\nabla u)/p$.
:::
"""

# %%
x, y = sp.symbols("x y")
a, p, u = (sp.Function(name)(x, y) for name in "apu")
derived = sum((a * u.diff(v)).diff(v) for v in (x, y)) / p
typed = sum(u.diff(v, 2) + a.diff(v) * u.diff(v) for v in (x, y)) / p
short(derived - typed)

# %% tags=["hide-input"]
check(
    "problem",
    "symbolic",
    "The Laplacian has lost its factor a. With that restored, the two equations agree.",
    same(derived - typed, (a - 1) * (u.diff(x, 2) + u.diff(y, 2)) / p),
    verdict=CORRECTED,
)

# %% [markdown]
r"""
:::{admonition} The paper says {verdict}`collocation`
:class: paper
Chebyshev collocation, with FFT derivatives and an explicit Runge–Kutta method, is fast and stable
once the derivatives are damped at the border by an arctan filter.
:::

The package has this solver. The paper names no boundary condition, and we let nothing flow through
the edge. The printed filter is about $\pi^2$ in the middle, where it should be 1, so we divide by
that. With a smooth coefficient the solver works, and agrees with finite volumes.
"""


# %%
def smooth_problem(solver):
    z = solver.points
    start = np.exp(-(np.abs(z - (0.25 + 0.9j)) ** 2) / 0.01)
    return solver.on_grid(solver.flow(1 + z.real, 1 + 0 * z.real, start).at(0.004))


coarse = replace(grid, size=32)
disagreement = change(
    smooth_problem(Chebyshev(coarse)), smooth_problem(FiniteVolume(coarse, 200))
)

# %% [markdown]
r"""
An explicit method must keep its steps below the square of the finest spacing, over the greatest
speed. With the real coefficient, that is hopeless.
"""

# %%
try:
    refusal = ceapnb.estimate_density(
        data, grid.region, sigma=1.0, solver="chebyshev"
    )
except ValueError as error:
    refusal = str(error)

# %% tags=["hide-input"]
say(f"> {refusal}")
middle, edge = np.pi**2 * edge_filter(0) * edge_filter(np.array([0, 1]))
check(
    "collocation",
    "numerical",
    f"As printed, the filter is {middle:.1f} in the middle and {edge:.1f} at an edge. Divided by π², "
    f"it gives a solver within {disagreement:.1%} of finite volumes on a smooth coefficient. On the "
    "paper's example that solver runs out of steps.",
    disagreement < 0.01,
    "step budget" in str(refusal),
    verdict=NOT_REPRODUCED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**Finite volumes with implicit steps.** Between two cells we use the harmonic mean of $a$, which
stays finite when one side is infinite. Every step keeps the density non-negative and keeps its
mass, however long the step. A cap on $a$ guards against rounding error only. It is a pure number,
so it does not depend on the data's units.
:::

## Step 4: a bandwidth for each cluster

The best time of [Section 4](section4) needs $E[G]$ and $\|L[h]\|^2$. Both must be estimated from the
kernels, at some *pilot time*.

:::{admonition} The paper says {verdict}`plug-in`
:class: paper
Use the variance of the cluster as the pilot time $t$. Estimate $E[G]$ by the mean of
$t\int\Phi^2e^{\nu/t}$, and $\|L[h]\|^2$ by the mean of $\int\Phi_t^2$.
:::
"""

# %%
groups = [steps.points[steps.labels == label] for label in np.unique(steps.labels)]
variance = np.median([group.var() for group in groups if len(group) > 1])
exponent = np.min(nus) / variance

# %% tags=["hide-input"]
check(
    "plug-in",
    "numerical",
    f"A typical cluster's variance is {variance:.1g}, so the factor exp(ν/t) exceeds "
    f"exp({exponent:.0f}) throughout the region, beyond the largest floating-point number.",
    exponent > np.log(np.finfo(float).max),
    verdict=CORRECTED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**$E[G]$ is $2t$ times the mean of $\int\Phi^2$**, which is the identity behind Theorem 4.1. The size
of the cluster stands for $R$.

**The pilot time is $\sigma^2$.** A cluster's variance is a squared distance in the plane, but $t$
has the units of $\sigma^2$.
:::

The pilot time matters more than one would hope. The estimate of $\|L[h]\|^2$ averages the norms of
single kernels, so it never sees how the eigenvalues lie relative to each other. For Gaussian kernels
the rule returns exactly the pilot time over the cube root of the cluster's size. We compare what it
returns with the time that really gives the least error, using a simulated truth.
"""

# %%
truth = simulated_truth(case.sigma, pencils=size(2_000, 20_000), seed=seed)[case]
ladder = np.geomspace(1e-3, 100, 11)
errors = [truth.squared_error(steps.diffusion(t, adapt=False).values) for t in ladder]
ours, from_variance = steps.diffusion(), steps.diffusion(time=None)

# %% tags=["hide-input"]
figure, (left, right) = plt.subplots(1, 2, figsize=(8.4, 3))
pilots = ladder[::2]
left.loglog(
    pilots,
    [np.median(steps.diffusion(t).bandwidths) for t in pilots],
    "o-",
    label="result",
)
left.loglog(pilots, pilots, ":", color=GREY, label="no change")
left.set(
    xlabel="pilot time / σ²",
    ylabel="median bandwidth / σ²",
    title="What the rule returns",
)
left.legend()
right.loglog(ladder, errors, "o-", color=GREY, label="one time for all clusters")
marks = [
    (ours, "pilot time σ²", BLUE, "s"),
    (from_variance, "pilot time = variance", RED, "^"),
]
for estimate, name, colour, marker in marks:
    spot = np.median(estimate.bandwidths), truth.squared_error(estimate.values)
    right.plot(*spot, marker, color=colour, markersize=8, label=name)
right.set(
    xlabel="bandwidth / σ²", ylabel="integrated squared error", title="What it costs"
)
right.legend()
show(
    figure,
    "One plug-in step, from different pilot times, on this one data set. Up to σ² it returns "
    "about what it was given. Beyond that, the kernels have come to rest and it runs away.",
    "The chosen bandwidth tracking the pilot time, and the error curve with both choices marked",
)
loss = truth.squared_error(from_variance.values) / truth.squared_error(ours.values)
say(
    f"""
    From σ² the rule gives a median bandwidth of {np.median(ours.bandwidths):.2g} σ². From the
    variance it gives {np.median(from_variance.bandwidths):.1g} σ², and {loss:.0f} times the error.
    The best time on the ladder is {ladder[np.argmin(errors)]:.2g} σ².
    """,
    provided=loss > 2,
)

# %% [markdown]
r"""
## Step 5: add up the kernels

Section 4 starts each kernel from its own eigenvalue. Section 5, read literally, starts every kernel
of a cluster from the whole cluster.

:::{admonition} We changed
:class: changed
**We follow Section 4**, and give each eigenvalue the weight $1/(RP)$. Clusters differ in size, so
this is what makes the estimate's mass equal the share of eigenvalues in the region.
:::

Two more choices are ours: the model of $p$ from [Section 1](section1), and the number of time steps.
Below, each is swapped for its alternative.
"""

# %% tags=["hide-input"]
radii = np.abs(
    simulated_spectra(Signal.of([], [], SIGNAL.n), 1, size(1_000, 10_000), seed)
).ravel()
edges = np.quantile(radii, np.linspace(0.002, 0.998, 60))
rings = np.histogram(radii, edges)[0] / (radii.size * np.pi * np.diff(edges**2))


def simulated_p(z, n):
    return np.exp(np.interp(np.abs(z), (edges[1:] + edges[:-1]) / 2, np.log(rings)))


variants = {
    "As shipped": ours,
    "Start from the whole cluster": steps.diffusion(shared_start=True),
    "Simulated p": replace(steps, noise_model=simulated_p).diffusion(),
    "Eight times the steps": replace(
        steps, solver=partial(FiniteVolume, steps=96)
    ).diffusion(),
}
figure, axes = plt.subplots(1, 3, figsize=(9.6, 3.2))
for ax, (name, estimate) in zip(axes, variants.items(), strict=False):
    draw_field(ax, estimate.values, grid.region, name, case.poles)
show(
    figure,
    "The finished estimate, and two variants of it.",
    "Three similar heat maps, brightest near the two poles, with a faint ridge on the unit circle",
)
moved = {
    name: change(estimate.values, ours.values) for name, estimate in variants.items()
}
table(
    ["Variant", "Mass moved", "Integrated squared error"],
    [
        [name, f"{moved[name]:.1%}", truth.squared_error(v.values)]
        for name, v in variants.items()
    ],
)
say(
    """
    The time steps matter least. This is one data set; the [study](../beyond/study) compares the
    readings of the paper's text over many.
    """,
    provided=moved["Eight times the steps"] == sorted(moved.values())[1],
)

# %% [markdown]
r"""
## Something to vary

Set `time` to 0.01, then to 100. Which peaks are the last to melt?
"""

# %%
varied = steps.diffusion(time, adapt=False)

# %% tags=["hide-input"]
figure, ax = plt.subplots(figsize=(4.6, 3.8))
draw_field(
    ax, varied.values, grid.region, f"Every kernel at t = {time:g} σ²", case.poles
)
show(
    figure,
    "The estimate with a fixed bandwidth.",
    "A heat map of the estimate at the chosen time",
)
