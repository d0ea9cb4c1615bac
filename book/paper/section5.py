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

Sort the eigenvalues into groups. Give each eigenvalue its own map of speeds. Let it diffuse for a time
chosen for its group. Add up the results.

This page takes those steps one at a time, on the paper's signal near its close pair. Several cannot be
done as printed. At each of those we compute what goes wrong, and say what we do instead.
`ceapnb.estimate_density` does them all in one call.
"""

# %% tags=["hide-input"]
from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp
from scipy.special import digamma

from ceapnb.density.chebyshev import Chebyshev, edge_filter
from ceapnb.density.estimator import Estimator
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.grid import inside
from ceapnb.density.pilot import pilot_density
from ceapnb.experiment.example import SIGNAL, Case
from ceapnb.experiment.truth import simulated_spectra
from ceapnb.model import Signal
from ceapnb.pencil import hankel
from ceapnb.residual import nu_fields
from ceapnb_book.algebra import same, short
from ceapnb_book.claims import CORRECTED, NOT_REPRODUCED, check
from ceapnb_book.collocation import equations, trial
from ceapnb_book.figures import section5 as draw
from ceapnb_book.figures.common import fields
from ceapnb_book.formulas import Formula, derived, displayed, x, y
from ceapnb_book.page import begin, say, show, states, table
from ceapnb_book.paper import LAPLACE_FORM, OPERATOR
from ceapnb_book.simulations import Simulations

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
time = 1.0  # The bandwidth in the last exercise, in units of σ².

# %% tags=["remove-cell"]
size = begin(profile)

# %%
case = Case(region=2, sigma=1.0)
data, grid = case.data(seed), case.grid
steps = Estimator(data, case.sigma, grid, seed)
ours = steps.diffusion()

# %% tags=["hide-input"]
show(
    draw.before_and_after(steps, case.poles, ours.values),
    f"""Ten records at σ = 1 have {steps.spectra.size} eigenvalues, and {len(steps.points)} of
    them lie in this region.""",
    "Scattered dots along an arc, and a heat map that is brightest by two poles",
)

# %% [markdown]
r"""
## Step 1: a pilot density, and clusters

The estimator {eq}`estimator` wants the eigenvalues sorted into groups. **k-means** does that, by giving
each point to the nearest of $k$ centres, but it must be told $k$. The paper takes $k$ from the number of
maxima of a rough first estimate, called the **pilot** {cite:p}`barone2012`.

The pilot comes from electrostatics. The Laplacian of $\log|z-\zeta|^2$ is a point mass of $4\pi$ at
$\zeta$. So the Laplacian of $\log|\det(U_1-zU_0)|^2$ puts a spike on every eigenvalue. That determinant is
the product of the diagonal entries $R_{kk}$ of a QR factorisation. Soften the logarithm where $R_{kk}$ is
small, and each spike becomes a bump.
"""

# %% tags=["hide-input"]
softened = Formula("", "abs(R_kk)**2 / (sigma**2 * beta) + 1")
printed_beta = Formula(r"\beta", "5 * n * sigma**2")
total = r"\hat h(z)\propto\sum_{\text{records}}\sum_{k=1}^{P}\hat\Delta\,\Psi\!\left(%s\right)"
states(
    "pilot",
    "The paper says (Section 6)",
    f"""
    With ${printed_beta}$, the pilot is

    {displayed(total % softened)}
    """,
)

# %% [markdown]
r"""
We read $\Psi$ as the digamma function, which is close to a logarithm for large arguments. We read
$\hat\Delta$ as the Laplacian on the grid, and cut off negative values.
"""

# %% tags=["hide-input"]
show(
    draw.clusters(steps, case.poles),
    f"""The pilot has {len(grid.peaks(steps.pilot().values))} maxima (circles). Every one counts,
    however slight, as in the paper. Each cluster is joined to its centre.""",
    "A heat map with circled maxima, and the eigenvalues joined in groups",
)

# %% [markdown]
r"""
$|R_{kk}|^2/\sigma^2$ is a pure number, so $\beta$ must be one too. Otherwise the answer changes when
the same data are written in other units. Here we go from volts to millivolts.
"""


# %%
def moved(new, old):
    """Return the share of the mass that two densities put in different places."""
    return np.abs(new / new.sum() - old / old.sum()).sum() / 2


in_volts = pilot_density(data, 1.0, grid, printed_beta(n=74, sigma=1.0))
as_printed = pilot_density(1e3 * data, 1e3, grid, printed_beta(n=74, sigma=1e3))
as_ours = pilot_density(1e3 * data, 1e3, grid)


# %% tags=["hide-input"]
def literal_pilot(z):
    around = z + np.array([0, grid.dx, -grid.dx, 1j * grid.dy, -1j * grid.dy])
    U = hankel(data)[:, None]
    R = np.linalg.qr(U[..., 1:] - around[:, None, None] * U[..., :-1], mode="r")
    argument = softened(R_kk=R.diagonal(0, -1, -2), sigma=1.0, beta=5 * 74)
    centre, east, west, north, south = digamma(argument).sum(axis=(0, 2))
    along_x, along_y = east + west - 2 * centre, north + south - 2 * centre
    return along_x / grid.dx**2 + along_y / grid.dy**2


cells = np.argsort(in_volts.ravel())[[-1, -100, -500]]
scales = [literal_pilot(grid.points.flat[i]) / in_volts.flat[i] for i in cells]
check(
    "pilot",
    "numerical",
    f"""The package computes the displayed formula. With β = 5nσ², a change of units moves
    {moved(as_printed, in_volts):.0%} of the pilot's mass. With β = 5n it moves none.""",
    np.allclose(scales, scales[0], rtol=1e-6),
    moved(as_printed, in_volts) > 0.1,
    moved(as_ours, in_volts) < 1e-9,
    verdict=CORRECTED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**$\beta=5n$**, which agrees with the paper at $\sigma=1$. This is an inference, as we did not have the
source that the paper cites for $\beta$. The argument `beta` sets any other value.
:::

## Step 2: a map of speeds for each eigenvalue

Take one eigenvalue, and hold the other 36 of its record still, for the reason that
[Section 2](#what-the-theorem-does-not-cover) gave. Move it to $z$, and ask how much of the
*mean* record is left unexplained. That is its $\nu(z)$, and {eq}`coefficient` turns it into a speed.
"""

# %%
mean, nus = data.mean(axis=0), []
for spectrum in steps.spectra:
    moving = np.flatnonzero(inside(spectrum, grid.region))
    nus += list(nu_fields(mean, spectrum, moving, grid.points)[0])
nus = np.array(nus)

# %% tags=["hide-input"]
gaps = np.abs(steps.points[:, None] - case.poles).min(axis=1)
examples = {"Nearest to a pole": gaps.argmin(), "Farthest from one": gaps.argmax()}
show(
    draw.two_kernels(steps, case.poles, examples, nus),
    """Two eigenvalues (dots). Where ν is steep the speed is low, and a kernel stays compact.
    Where ν is flat, the kernel spreads into p.""",
    "Six heat maps: residual, speed and kernel for a signal eigenvalue and a noise one",
)
floors, speeds = nus.min(axis=(1, 2)), np.array(steps.kernels.a) / steps.kernels.p
say(
    f"""
    In the theory ν is zero at the pole. With noisy data it never is: its least value for any
    of these eigenvalues is {floors.min():.2g} σ². So the speed is infinite wherever ν is level.
    Within one kernel it typically spans {np.median(np.ptp(np.log10(speeds), axis=(1, 2))):.0f}
    powers of ten. Both of the next two steps suffer from this.
    """,
    provided=floors.min() > 0.5,
)

# %% [markdown]
r"""
(step-3-solve-the-equation)=
## Step 3: solve the equation
"""

# %% tags=["hide-input"]
problem = Formula("u_t", "(lap(u) + dot(grad(a), grad(u))) / p")
states(
    "problem",
    "The paper says (equation 5.1)",
    f"""
    With $u=h/p$, the equation of Section 3 becomes

    {displayed(problem)}
    """,
)

# %%
a, p, u = (sp.Function(name)(x, y) for name in "apu")
intended = OPERATOR(a=a, h=p * u, p=p) / p
difference = intended - problem(a=a, p=p, u=u)

# %% tags=["hide-input"]
restored = Formula("u_t", "(a * lap(u) + dot(grad(a), grad(u))) / p")
say(displayed(derived(r"\text{intended}-\text{printed}", short(difference))))
check(
    "problem",
    "symbolic",
    "The Laplacian has lost its factor a. With that restored, the two equations agree.",
    same(intended, restored(a=a, p=p, u=u)),
    same(difference, (a - 1) * (u.diff(x, 2) + u.diff(y, 2)) / p),
    verdict=CORRECTED,
)

# %% [markdown]
r"""
The paper solves it by **collocation**: it represents $u$ by a polynomial through Chebyshev points, which
crowd towards the edges of the region, and steps forward with an explicit Runge–Kutta method.
"""

# %% tags=["hide-input"]
taper = Formula("F(s)", "arctan((s + gamma) / phi) - arctan((s - gamma) / phi)")
states(
    "collocation",
    "The paper says (Section 5)",
    rf"""
    This is fast and stable, once the derivatives are multiplied by a filter $F(x)F(y)$ that
    damps them at the border. With each side of the region scaled to run from $-\pi/2$ to $\pi/2$,

    {displayed(taper)}

    Its reach $\gamma=1.6$ and its softness $\phi=0.02$ were found by trial and error.
    """,
)

# %% [markdown]
r"""
The package has this solver. The paper names no boundary condition, and we let nothing flow through
the edge. The filter is about $\pi^2$ in the middle, where it should be 1, so we divide by that. With a
smooth coefficient the solver works, and agrees with a quite different one.
"""


# %%
def smooth_problem(solver):
    z = solver.points
    start = np.exp(-(np.abs(z - (0.25 + 0.9j)) ** 2) / 0.01)
    return solver.on_grid(solver.flow(1 + z.real, 1 + 0 * z.real, start).at(0.004))


coarse = replace(grid, size=32)
solvers = Chebyshev(coarse), FiniteVolume(coarse, steps=200)
solutions = [smooth_problem(solver) for solver in solvers]

# %% [markdown]
r"""
But an explicit method must keep its steps below the square of the finest spacing, over the greatest
speed. To be fair to it, we try the real coefficient at the paper's own short time, the variance of the
cluster, with the equation both mended and as printed. We take 200 steps and extend their pace.
"""

# %%
collocated, trials = replace(steps, solver=Chebyshev).kernels, {}
for name, i in examples.items():
    spread = max(steps.points[steps.labels == steps.labels[i]].var(), grid.cell_area)
    start = collocated.solver.delta(steps.points[i]) / collocated.p
    for form, rate in equations(collocated, i).items():
        trials[name, form] = trial(rate, start, spread, steps=200)

# %% tags=["hide-input"]
table(
    ["Eigenvalue", "Equation", "Steps needed", "Growth of the solution"],
    [
        [*key, f"{need:.0e}", f"{grown:.1g} ×"]
        for key, (need, grown) in trials.items()
    ],
)
mended, printed = np.array(list(trials.values())).reshape(2, 2, 2).transpose(1, 2, 0)
places = np.linspace(-1, 1, 9)
displayed_filter = taper(s=places * np.pi / 2, gamma=1.6, phi=0.02)
check(
    "collocation",
    "numerical",
    f"""On a smooth coefficient it is within {moved(*solutions):.1%} of finite volumes. On the
    paper's example, at the paper's time, one kernel needs about {mended[0].max():.0e} steps.
    With the equation as printed, the solution blows up.""",
    np.allclose(displayed_filter, np.pi * edge_filter(places)),
    moved(*solutions) < 0.01,
    mended[0].max() > 1e5 and mended[1].max() < 2,
    printed[1].max() > 1e6,
    verdict=NOT_REPRODUCED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**Finite volumes with implicit steps.** The region is cut into cells that pass mass to their neighbours.
Between two cells we use the harmonic mean of $a$, which stays finite when one side is infinite. Every
step keeps the density non-negative and keeps its mass, however long the step. A cap on $a$ guards
against rounding error only, and does not depend on the data's units.
:::

(step-4-a-bandwidth-for-each-cluster)=
## Step 4: a bandwidth for each cluster

The best time {eq}`best-time` needs $E[G]$ and $\|L[h]\|^2$, and both depend on the unknown truth. A
**plug-in** rule estimates them from the kernels at some first guess, the *pilot time*.
"""

# %% tags=["hide-input"]
weighted = Formula("", "t * Phi**2 * exp(nu / t)")
states(
    "plug-in",
    "The paper says (Section 5)",
    rf"""
    Use the variance of the cluster as the pilot time $t$. Estimate $\|L[h]\|^2$ by the mean of
    $\int\Phi_t^2$, and $E[G]$ by the mean of $\int {weighted}$.
    """,
)

# %% [markdown]
r"""
The second estimate is built to undo one factor $e^{-\nu/t}$, and works if $\nu$ is zero at the kernel's
centre. Step 2 showed that it is not. Give a Gaussian kernel a $\nu$ with the floor $\nu_0$, and the
estimate is
"""

# %%
r, t, G, floor = sp.symbols("r t G nu_0", positive=True)
bowl = sp.pi * G * r**2
integrand = weighted(t=t, Phi=LAPLACE_FORM(G=G, nu=bowl, t=t), nu=bowl + floor)
on_a_ring = sp.powsimp(sp.expand(2 * sp.pi * r * integrand))
estimate = sp.integrate(on_a_ring, (r, 0, sp.oo))
say(displayed(derived(r"\text{estimate of }G", estimate)))

# %% tags=["hide-input"]
groups = [steps.points[steps.labels == label] for label in np.unique(steps.labels)]
variance = np.median([group.var() for group in groups if len(group) > 1])
check(
    "plug-in",
    "symbolic",
    f"""The estimate of E[G] is too large by the factor exp(ν₀/t), where ν₀ is the least ν.
    For a typical kernel here that is {np.exp(np.median(floors)):.1g} at t = σ², and
    exp({np.median(floors) / variance:.0f}) at the paper's pilot time.""",
    same(estimate, G * sp.exp(floor / t)),
    np.median(floors) > 1,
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

Does the mended rule find the best time? A good rule would return much the same time from any sensible
guess. We try it with each kernel started from its own eigenvalue, as in Section 4, and from its whole
cluster, as Section 5 prints it. The error is measured against a simulated truth.
"""

# %%
truth = Simulations(profile, seed).truths([case])[case]
pilots = np.geomspace(1e-3, 10, 5)
starts = {"start from the eigenvalue": False, "start from the cluster": True}
runs = {}
for name, shared in starts.items():
    runs[name] = [steps.diffusion(t, shared_start=shared) for t in pilots]
fixed = np.array([truth.squared_error(steps.at_time(t).values) for t in pilots])

# %% tags=["hide-input"]
returned = {k: [np.median(run.bandwidths) for run in v] for k, v in runs.items()}
errors = {k: [truth.squared_error(run.values) for run in v] for k, v in runs.items()}
show(
    draw.plug_in(pilots, returned, errors, fixed),
    """One plug-in step, from different pilot times, on this data set. The result follows the
    guess, under either start.""",
    "The chosen bandwidth tracking the pilot time, and errors that track it too",
)
powers = np.polyfit(np.log(pilots[:4]), np.log([*returned.values()]).T[:4], 1)[0]
from_variance = [steps.diffusion(None, shared_start=v) for v in starts.values()]
loss = min(truth.squared_error(run.values) for run in from_variance) / fixed.min()
check(
    "plug-in",
    "simulated",
    f"""Even when mended, the rule returns about what it is given: its result goes as the
    pilot time to the power {powers[0]:.1f}, or {powers[1]:.1f} with the printed start. From
    the paper's pilot time it has {loss:.0f} times the error of the best fixed time.""",
    min(powers) > 0.7 and max(powers) < 1.4,
    loss > 2,
    verdict=NOT_REPRODUCED,
)

# %% [markdown]
r"""
The reason is that $\|L[h]\|^2$ is the roughness of the *truth*, while $\int\Phi_t^2$ is the roughness of
the kernels, and young kernels are rough whatever the truth may be. With our start this is exact: for
Gaussian kernels the rule returns the pilot time over the cube root of the cluster's size. The printed
start lets it see the cluster's shape, but a handful of points does not change the outcome.

:::{admonition} We added
:class: added
**`bandwidth="cross-validated"`** lets the records choose. Leave one record out, smooth the others, and
see how much density the result puts on the eigenvalues that were left out. The score

$$
\int\hat h^2-\frac2R\sum_r\big(\text{mean of }\hat h_{-r}\text{ at the eigenvalues of record }r\big)
$$

estimates the squared error, less a constant. We score ten times, each twice the last and centred near
$\sigma^2$, and take a weighted mean of those that the records cannot tell from the best. One time serves
all kernels, so it needs no pilot and no clusters. A number as `bandwidth` sets the time directly. The
paper's rule remains the default, and the [study](#choosing-the-bandwidth) compares them.
:::

## Step 5: add up the kernels

:::{admonition} We changed
:class: changed
**Each kernel starts from its own eigenvalue**, as in Section 4, **and has the weight $1/(RP)$.** Clusters
differ in size, so this is what makes the estimate's mass equal the share of eigenvalues in the region.
Section 5 solves for $h/p$, and we multiply by $p$ before drawing.
:::

Two more choices are ours: the [model of $p$](#pure-noise), and the number of time steps.
Below, each choice is swapped for its alternative.
"""

# %% tags=["hide-input"]
noise = simulated_spectra(Signal.of([], [], SIGNAL.n), 1, size(1_000, 10_000), seed)
edges = np.quantile(np.abs(noise), np.linspace(0.002, 0.998, 60))
areas = np.pi * np.diff(edges**2)
rings = np.histogram(np.abs(noise), edges)[0] / (noise.size * areas)


def simulated_p(z, n):
    return np.exp(np.interp(np.abs(z), (edges[1:] + edges[:-1]) / 2, np.log(rings)))


finer = replace(steps, solver=partial(FiniteVolume, steps=96))
variants = {
    "As shipped": ours.values,
    "Start from the whole cluster": steps.diffusion(shared_start=True).values,
    "Simulated p": replace(steps, noise_model=simulated_p).diffusion().values,
    "Cross-validated bandwidth": steps.cross_validated().values,
    "Eight times the steps": finer.diffusion().values,
}

# %% tags=["hide-input"]
show(
    fields(dict(list(variants.items())[:4]), grid.region, case.poles),
    "The finished estimate, and three variants of it.",
    "Four similar heat maps, brightest near the two poles, with a faint ridge",
)
shifts = {name: moved(values, ours.values) for name, values in variants.items()}
costs = {name: truth.squared_error(values) for name, values in variants.items()}
table(
    ["Variant", "Mass moved", "Integrated squared error"],
    [[name, f"{shifts[name]:.1%}", costs[name]] for name in variants],
)
printed_wins = costs["Start from the whole cluster"] < costs["As shipped"]
better = "printed" if printed_wins else "shipped"
say(
    f"""
    The time steps matter least. On this data set the {better} start has the lower error. One
    data set settles little, and [a later chapter](resolution) tries every reading on many.
    """,
    provided=shifts["Eight times the steps"] == sorted(shifts.values())[1],
)

# %% [markdown]
r"""
## Exercises

**1.** The estimate is a density of *all* the eigenvalues, drawn over one region. What should its integral
be, and does the bandwidth change it?
"""

# %% tags=["hide-cell"]
masses = [grid.integral(steps.at_time(t).values) for t in (0.01, 100)]
say(
    f"""
    It is the share of eigenvalues in the region, {len(steps.points)} of {steps.spectra.size}, or
    {steps.mass:.4f}. Nothing flows through the edge, so it is {masses[0]:.4f} after a short
    time and {masses[1]:.4f} after a long one.
    """,
    provided=np.allclose(masses, steps.mass),
)

# %% [markdown]
r"""
**2.** Skip the clusters and the rule, and stop every kernel at $t=\sigma^2$ (the parameter `time`). What
is lost?
"""

# %% tags=["hide-cell"]
varied = steps.at_time(time).values
show(
    fields({f"Every kernel at t = {time:g} σ²": varied}, grid.region, case.poles),
    "The estimate with a fixed bandwidth.",
    "A heat map of the estimate at the chosen time",
)
say(
    f"""
    Its squared error is {truth.squared_error(varied):.3f}, against {costs["As shipped"]:.3f} with
    the rule. The method's power lies in the map of speeds, and not in the choice of times.
    """
)
