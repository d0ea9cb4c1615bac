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
"""

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
import pandas as pd
import sympy as sp
from scipy.special import digamma

import ceapnb
from ceapnb.density.bandwidth import plug_in
from ceapnb.density.chebyshev import GAMMA, PHI, Chebyshev, edge_filter
from ceapnb.density.estimator import Estimator
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.pilot import pilot_density
from ceapnb.experiment.example import SIGNAL
from ceapnb.experiment.readings import printed_beta
from ceapnb.experiment.truth import simulated_spectra
from ceapnb.model import Signal
from ceapnb.pencil import hankel
from ceapnb.residual import nu
from ceapnb_book.algebra import same, short
from ceapnb_book.claims import CORRECTED, NOT_REPRODUCED, check
from ceapnb_book.figures import section5 as draw
from ceapnb_book.figures.common import fields
from ceapnb_book.formulas import Formula, derived, displayed, x, y
from ceapnb_book.page import begin, say, show, states
from ceapnb_book.paper import LAPLACE_FORM, MENDED_PROBLEM, OPERATOR, PRINTED_PROBLEM
from ceapnb_book.printed import CASE, TRIAL_STEPS, printed_draw
from ceapnb_book.shared import once
from ceapnb_book.simulations import Simulations

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
time = 1.0  # The bandwidth in the last exercise, in units of σ².

# %% tags=["hide-input"]
size = begin(profile)
say(
    rf"""
    :::{{admonition}} The algorithm, as we mended it
    :class: changed
    Find the eigenvalues of every record, and keep those in the region to be drawn. Then:

    1. **Give each eigenvalue a map of speeds**, $a/p$, from its own $\nu$.
    2. **Let it diffuse** from where it lies, with nothing flowing out of the region. With $u=h/p$,

       {displayed(MENDED_PROBLEM, label="problem")}

    3. **Stop at a time near $\sigma^2$**, chosen for its cluster of neighbours.
    4. **Add up the kernels**, each with the weight $1/(RP)$.
    :::

    These three lines run it on the paper's signal, near the close pair.
    """
)

# %%
data = SIGNAL.replicates(sigma=1.0, count=10, seed=seed)
region = (-0.1, 0.6, 0.5, 1.3)
density = ceapnb.estimate_density(data, region, sigma=1.0)

# %% tags=["hide-input"]
grid, poles = CASE.grid, CASE.poles
steps = Estimator(data, CASE.sigma, grid, seed)
show(
    draw.before_and_after(steps, poles, density.values),
    f"""Of the {steps.spectra.size} eigenvalues, {len(steps.points)} lie in this region. Those
    by the poles stay as peaks, and the others melt into a low ridge.""",
    "Scattered dots along an arc, and a heat map that is brightest by two poles",
)

# %% [markdown]
r"""
(three-forms)=
## Step 1: a map of speeds for each eigenvalue

The speed {eq}`coefficient` needs $\nu$, and so far $\nu$ has needed the clean signal, which we do not have. So
$\nu$ now takes its third and last form.

| Where | What is left unexplained of | Which eigenvalues move |
|---|---|---|
| [Chapter 1](section1) | the clean signal | all of them |
| [Chapter 2](section2) | the clean signal | one is put at $z$, and the others go where they do best |
| Here | the mean of the records | one is put at $z$, and the others of its record stay still |

They stay still because a record has eigenvalues to spare. Free to move, those would
[take over the signal](#what-the-theorem-does-not-cover), and $\nu$ would be flat. Held still, they leave
a deep well for an eigenvalue that the signal needs, and only a shallow one for the others.
"""

# %% tags=["hide-input"]
nus, speeds = np.array(list(steps.nus())), np.array(steps.kernels.a) / steps.kernels.p
gaps = np.abs(steps.points[:, None] - poles).min(axis=1)
examples = {"Nearest to a pole": gaps.argmin(), "Farthest from one": gaps.argmax()}
show(
    draw.two_kernels(steps, poles, examples, nus),
    """Two eigenvalues (dots). The first has a steep well, a low speed and a tall, compact kernel.
    The second crosses the region, and collects on the ridge of p along the unit circle.""",
    "Six heat maps: residual, speed and kernel for a signal eigenvalue and a noise one",
)
r, kappa, floor = sp.symbols("r kappa nu_0", positive=True)
well = floor + kappa * r**2
floors, first = nus.min(axis=(1, 2)), gaps.argmin()
wall = abs(
    np.diff(grid.points.flat[[nus[first].argmin(), speeds[first].argmin()]])[0]
)
moved_first = np.where(steps.spectra == steps.points[first], poles[0], steps.spectra)
record = moved_first[(moved_first == poles[0]).any(axis=1)][0]
cells = [0, 1000, 2300]
literal = [
    nu(data.mean(axis=0), np.where(record == poles[0], z, record))
    for z in grid.points.flat[cells]
]
say(
    rf"""
    **Why does a kernel stay put?** With noisy data the well has a floor $\nu_0$ above zero, here
    {floors[first]:.0f}$\sigma^2$. At a distance $r$ from its bottom, $\nu=\nu_0+\kappa r^2$, and so

    {displayed(derived("a/p", sp.expand(well / well.diff(r) ** 2)))}

    The speed is infinite at the very bottom, but falls to the slow $1/(4\kappa)$ of Chapter 3 on the
    walls. In the picture it is least only {wall:.2f} from the bottom. So the mass mixes at once
    within a small puddle, and then has to cross the slow walls to get out.
    """,
    provided=[
        np.allclose(literal, nus[first].flat[cells]),
        floors.min() > 0.5,
        wall < 0.1,
    ],
)

# %% [markdown]
r"""
## Step 2: let it diffuse

Speeds that run from nearly zero to infinity make {eq}`problem` hard to solve. We use **finite volumes**: the
region is cut into cells, which pass mass to their neighbours. Between two cells we take the harmonic mean of
$a$, which stays finite when one side is infinite. The steps are **implicit**, which means that each solves for
the flow at its end. However long such a step is, it keeps the mass, and keeps the density from going negative.
A dozen steps are enough.

## Step 3: choose the times

The best time {eq}`best-time` belongs to a group of eigenvalues. **k-means** makes the groups, by giving each
point to the nearest of $k$ centres. The paper takes $k$ from the number of maxima of a rough first estimate,
the **pilot** {cite:p}`barone2012`.

The pilot comes from electrostatics. The Laplacian of $\log|z-\zeta|^2$ is a point mass at $\zeta$, so the
Laplacian of $\log|\det(U_1-zU_0)|^2$ puts a spike on every eigenvalue. Soften the logarithm where the
determinant is small, and each spike becomes a bump.
"""

# %% tags=["hide-input"]
show(
    draw.clusters(steps, poles),
    f"""The pilot has {len(grid.peaks(steps.pilot().values))} maxima (circles), so there are as
    many clusters. Each eigenvalue is joined to the centre of its own.""",
    "A heat map with circled maxima, and the eigenvalues joined in groups",
)

# %% [markdown]
r"""
The best time also needs $E[G]$ and $\|L[h]\|^2$, which depend on the unknown truth. A **plug-in** rule
estimates both from the kernels at a *first guess* of the time. Our guess is $\sigma^2$, the time in which noise
itself would have spread an eigenvalue so far. As we shall see, the rule changes that guess only a little, so it
is the guess that makes the default work.

:::{admonition} We added
:class: added
**`bandwidth="cross-validated"`** needs no guess and no clusters. Leave one record out, smooth the others, and
see how much density the result puts on the eigenvalues that were left out. Twice that, taken from
$\int h_{\rm est}^2$, estimates the squared error up to a constant. We compute this score for ten smoothing
times, each double the last, and average the times whose scores are within sampling error of the best. The
[study](#choosing-the-bandwidth) finds it the more accurate. A number as `bandwidth` sets the time directly.
:::

## Step 4: add up the kernels

Every eigenvalue has the same weight, so the estimate's mass is the share of eigenvalues in the region.
The [closed form](#the-kernel-in-closed-form) shares steps 1 and 4, and skips the two between.

## Where the paper differs, and why

Four things cannot be used as printed. The [corrections](../reference/departures) also list our smaller choices.

### The equation
"""

# %% tags=["hide-input"]
states("problem", "The paper says (equation 5.1)", displayed(PRINTED_PROBLEM))
a, p, u = (sp.Function(name)(x, y) for name in "apu")
intended = OPERATOR(a=a, h=p * u, p=p) / p
difference = intended - PRINTED_PROBLEM(a=a, p=p, u=u)
check(
    "problem",
    "symbolic",
    "The Laplacian has lost its factor a. With that restored, it is the equation of Section 3.",
    same(intended, MENDED_PROBLEM(a=a, p=p, u=u)),
    same(difference, (a - 1) * (u.diff(x, 2) + u.diff(y, 2)) / p),
    verdict=CORRECTED,
)

# %% [markdown]
r"""
(step-3-solve-the-equation)=
### The solver

The paper uses **collocation**: it represents $u$ by a polynomial through points that crowd towards the edges of
the region, and takes explicit Runge–Kutta steps. An explicit step must be shorter than the square of the finest
spacing, divided by the greatest speed. That speed is nearly infinite.
"""

# %% tags=["hide-input", "remove-stderr"]
taper = Formula("F(s)", "arctan((s + gamma) / phi) - arctan((s - gamma) / phi)")
states(
    "collocation",
    "The paper says (Section 5)",
    rf"""
    Collocation is fast and stable, once derivatives are damped at the border by a filter along each
    axis. Its reach $\gamma$ is {GAMMA} and its softness $\phi$ is {PHI}.

    {displayed(taper)}
    """,
)


def moved(new, old):
    """Return the share of the mass that two densities put in different places."""
    return np.abs(new / new.sum() - old / old.sum()).sum() / 2


def smooth_problem(solver):
    z = solver.points
    start = np.exp(-(np.abs(z - (0.25 + 0.9j)) ** 2) / 0.01)
    return solver.on_grid(solver.flow(1 + z.real, 1 + 0 * z.real, start).at(0.004))


coarse = replace(grid, size=32)
solvers = Chebyshev(coarse), FiniteVolume(coarse, steps=200)
solutions = [smooth_problem(solver) for solver in solvers]
simulations = Simulations(profile, seed)
seeds = simulations.seeds(simulations.verdict_draws)
trials = pd.DataFrame(once(printed_draw, [(each,) for each in seeds]))
needed, blown = trials["steps, mended"], trials["growth, as printed"] > 1e3
places = np.linspace(-1, 1, 9)
displayed_filter = taper(s=places * np.pi / 2, gamma=GAMMA, phi=PHI)
check(
    "collocation",
    "simulated",
    f"""On a smooth coefficient it is within {moved(*solutions):.1%} of finite volumes. On
    {len(trials)} data sets of Figure 2, at the paper's own short time, the hardest kernel needs
    a median of {needed.median() / 1e6:.0f} million steps, and never under {needed.min() / 1e6:.1f} million. With the equation
    as printed, it blows up in {blown.sum()} of them.""",
    np.allclose(displayed_filter, np.pi * edge_filter(places)),
    edge_filter(places).min() > 0.75,
    moved(*solutions) < 0.01,
    needed.quantile(0.1) > 1e5 and trials["growth, mended"].median() < 2,
    blown.mean() > 0.5,
    verdict=NOT_REPRODUCED,
)

# %% [markdown]
r"""
% fold: How we tried it
"""

# %% tags=["hide-input"]
say(
    rf"""
    The package has this solver, as `solver="chebyshev"`. Each side of the region is scaled to run from
    $-\pi/2$ to $\pi/2$. The product of the two filters is about $\pi^2$ in the middle, where it
    should be 1, so we divide by that. To count the steps, we take {TRIAL_STEPS} of them and divide by
    the share of the time that they cover. The intended equation less the printed one is

    {displayed(sp.latex(short(difference)))}
    """
)

# %% [markdown]
r"""
% end

### The pilot

The determinant of $U_1-zU_0$ is the product of the diagonal entries $r_k$ of its QR factorisation, and the
paper softens the logarithm of each.
"""

# %% tags=["hide-input"]
n, sd = sp.symbols("n sigma", positive=True)
quoted_beta = Formula(r"\beta", str(printed_beta(n, sd)))
softened = Formula(
    "",
    "sum(grid_lap(psi(abs(r[k])**2 / (sigma**2 * beta) + 1)) for k in span(1, P))",
)
states(
    "pilot",
    "The paper says (Section 6)",
    f"""
    With ${quoted_beta}$, each record adds this to the pilot:

    {displayed(softened)}
    """,
)


def five_points(values):
    centre, east, west, north, south = values.sum(axis=0)
    along_x, along_y = east + west - 2 * centre, north + south - 2 * centre
    return along_x / grid.dx**2 + along_y / grid.dy**2


def literal_pilot(z):
    around = z + np.array([0, grid.dx, -grid.dx, 1j * grid.dy, -1j * grid.dy])
    U = hankel(data)[:, None]
    R = np.linalg.qr(U[..., 1:] - around[:, None, None] * U[..., :-1], mode="r")
    diagonal = dict(enumerate(np.moveaxis(R.diagonal(0, -1, -2), -1, 0), 1))
    known = {"sigma": 1.0, "beta": quoted_beta(n=74, sigma=1.0), "P": 37}
    return softened(r=diagonal, psi=digamma, grid_lap=five_points, **known)


in_volts = pilot_density(data, 1.0, grid)
as_printed = pilot_density(1e3 * data, 1e3, grid, quoted_beta(n=74, sigma=1e3))
as_ours = pilot_density(1e3 * data, 1e3, grid)
cells = np.argsort(in_volts.ravel())[[-1, -100, -500]]
scales = [literal_pilot(grid.points.flat[i]) / in_volts.flat[i] for i in cells]
check(
    "pilot",
    "numerical",
    f"""β must be a pure number. As printed it has the units of σ², and going from volts to
    millivolts moves {moved(as_printed, in_volts):.0%} of the pilot's mass. Without that factor
    σ², it moves none.""",
    np.allclose(scales, scales[0], rtol=1e-6),
    not (quoted_beta(n=n, sigma=sd) / sd**2).has(sd),
    moved(as_printed, in_volts) > 0.1,
    moved(as_ours, in_volts) < 1e-9,
    verdict=CORRECTED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**We drop the factor $\sigma^2$ from $\beta$**, which changes nothing at $\sigma=1$. This is an inference, as we
did not have the source that the paper cites. We read $\psi$ (the paper's $\Psi$) as the digamma function, which
is close to a logarithm, and $\hat\Delta$ as the Laplacian on the grid, with negative values cut off.
:::

(step-4-a-bandwidth-for-each-cluster)=
### The bandwidth
"""

# %% tags=["hide-input", "remove-stderr"]
height = Formula("G", "integral(t * Phi**2 * exp(nu / t))")
roughness = Formula("", "approx(norm(L(h))**2, integral(rate(Phi)**2))")
states(
    "plug-in",
    "The paper says (Section 5)",
    rf"""
    Take the variance of the cluster as the first guess $t$, and average these over its kernels:

    {displayed(height, roughness, stacked=True)}
    """,
)
t, G = sp.symbols("t G", positive=True)
bowl = sp.pi * G * r**2
young = LAPLACE_FORM(G=G, nu=bowl, t=t)


def over_plane(integrand):
    return sp.integrate(
        sp.powsimp(sp.expand(2 * sp.pi * r * integrand)), (r, 0, sp.oo)
    )


estimate = height(t=t, Phi=young, nu=bowl + floor, integral=over_plane)
sides = roughness(
    h=young,
    Phi=young,
    L=lambda h: (r * h.diff(r)).diff(r) / (4 * sp.pi * G * r),
    rate=lambda h: h.diff(t),
    norm=lambda h: sp.sqrt(over_plane(h**2)),
    integral=over_plane,
)
check(
    "plug-in",
    "symbolic",
    f"""The estimate of G is too large by the factor exp(ν₀/t), where ν₀ is the floor of ν. Here
    that is typically {round(np.exp(np.median(floors)), -2):,.0f} at t = σ².""",
    same(estimate, G * sp.exp(floor / t)),
    same(*sides),
    np.median(floors) > 1,
    verdict=CORRECTED,
)
truth = simulations.truths([CASE])[CASE]
errors = trials[["their guess", "our guess"]].map(truth.squared_error).mean()
level = np.ones(grid.points.shape)
fine = FiniteVolume(grid, steps=100)
heat = [fine.flow(level, level, fine.delta(0.25 + 0.9j))] * 8
check(
    "plug-in",
    "simulated",
    f"""Even when mended, the rule returns about what it is given. Over {len(trials)} data sets its
    answer goes as the guess to the power {trials.power.median():.1f}, where a good rule would have
    0. From the paper's guess the squared error is {errors.iloc[0] / errors.iloc[1]:.0f} times that
    from the guess σ².""",
    np.isclose(plug_in(heat, fine.weights, 0.002), 0.002 / 8 ** (1 / 3), rtol=0.05),
    trials.power.quantile(0.1) > 0.7,
    errors.iloc[0] > 2 * errors.iloc[1],
    verdict=NOT_REPRODUCED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**$E[G]$ is $2t$ times the mean of $\int\Phi^2$**, which is the identity behind Theorem 4.1, and the size of the
cluster stands for $R$. **The first guess is $\sigma^2$**: a cluster's variance is a squared distance in the plane,
and so has the wrong units. **Each kernel starts from its own eigenvalue**, as in the paper's Section 4. Its
Section 5 starts each from the whole cluster.
:::

% fold: Why the rule follows its guess, and what our other choices cost

$\|L[h]\|^2$ is the roughness of the *truth*. The rule measures the roughness of the *kernels*, and young kernels
are rough whatever the truth may be. For Gaussian kernels it returns exactly the guess, divided by the cube root
of the cluster's size.
"""

# %% tags=["hide-input"]
noise = simulated_spectra(Signal.of([], [], SIGNAL.n), 1, size(1_000, 10_000), seed)
edges = np.quantile(np.abs(noise), np.linspace(0.002, 0.998, 60))
areas = np.pi * np.diff(edges**2)
rings = np.histogram(np.abs(noise), edges)[0] / (noise.size * areas)


def simulated_p(z, n):
    return np.exp(np.interp(np.abs(z), (edges[1:] + edges[:-1]) / 2, np.log(rings)))


variants = [
    steps.diffusion(shared_start=True),
    replace(steps, noise_model=simulated_p).diffusion(),
    replace(steps, solver=lambda grid: FiniteVolume(grid, steps=96)).diffusion(),
]
shifts = [moved(variant.values, density.values) for variant in variants]
say(
    f"""
    On the data of this page, the printed start would move {shifts[0]:.0%} of the estimate's mass.
    A simulated $p$ in place of [our model](#pure-noise) would move {shifts[1]:.0%}, and eight times
    as many steps {shifts[2]:.0%}.
    """
)

# %% [markdown]
r"""
% end

[Chapter 6](section6) runs the mended algorithm on the paper's four examples.

## An exercise

Add `bandwidth=1` to the call at the top of this page. That skips step 3, and stops every kernel at
$t=\sigma^2$. What is lost?
"""

# %% tags=["hide-cell"]
varied = ceapnb.estimate_density(data, region, sigma=1.0, bandwidth=time).values
show(
    fields({f"Every kernel at t = {time:g} σ²": varied}, region, poles),
    "With one time for all kernels, the picture keeps its main features.",
    "A heat map of the estimate at the chosen time",
)
say(
    f"""
    Its squared error is {truth.squared_error(varied):.3f}, against
    {truth.squared_error(density.values):.3f} with the rule. The method's power lies in the map of
    speeds, and not in the choice of times.
    """
)
