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
# 4. The kernel estimator

**We have only $R$ eigenvalues near a pole. For how long should we let them diffuse?**

Let $\Phi(z,\zeta;t)$ be the solution of [Section 3](section3)'s equation that starts as a point mass
at $\zeta$. The paper's estimate is the mean of these kernels,

$$
\hat h(z;t) = \frac1R\sum_{r=1}^{R}\Phi(z,\zeta_r;t).
$$

The time $t$ is its *bandwidth*. Too short, and the estimate is ragged. Too long, and it has melted
into $p$. Following Botev, Grotowski and Kroese, the paper picks the time with the least mean
integrated squared error (MISE).
"""

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

from ceapnb.density.bandwidth import optimal_time
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.grid import Grid
from ceapnb.model import Signal
from ceapnb.noise import noise_density
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREEN, RED
from ceapnb.theory.exact import density_two
from ceapnb_book.algebra import same, short
from ceapnb_book.claims import CORRECTED, check
from ceapnb_book.page import begin, say, show

# %% tags=["parameters"]
profile = "quick"
seed = 0
replicates = 30  # The sample size of the last figure.

# %% tags=["remove-cell"]
size = begin(profile)
rng = np.random.default_rng(seed)

# %% [markdown]
r"""
## The adjoint

As a function of its starting point, the kernel obeys the *backward* equation, whose operator is the
adjoint of $L$.

:::{admonition} The paper says {verdict}`adjoint`
:class: paper
The adjoint is $L^*[g] = \Delta(a\,g/p) - \operatorname{div}\big((g/p)\,\nabla a\big)$.
:::

To find an adjoint, integrate by parts: each derivative moves from $h$ to the other factor, and
changes sign. SymPy does that to every term of $g\,L[h]$.
"""

# %%
x, y = sp.symbols("x y", real=True)
a, p, g, h = (sp.Function(name)(x, y) for name in "apgh")
L = sum((a * (h / p).diff(v)).diff(v) for v in (x, y))
(derived,) = [equation.lhs for equation in sp.euler_equations(g * L, h, (x, y))]
short(derived)

# %%
typed = sum((a * g / p).diff(v, 2) - (g / p * a.diff(v)).diff(v) for v in (x, y))
mended = sum((a * g.diff(v)).diff(v) for v in (x, y)) / p

# %% tags=["hide-input"]
check(
    "adjoint",
    "symbolic",
    "The printed operator simplifies to L itself. The adjoint is (1/p) div(a ∇g).",
    same(typed, L.subs(h, g).doit()),
    not same(typed, derived),
    same(mended, derived),
    verdict=CORRECTED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**The adjoint is $L^*[g]=\operatorname{div}(a\nabla g)/p$.** Nothing else is affected, since the
paper goes on to use only the defining property of an adjoint.
:::

## Bias and variance

:::{admonition} Theorem 4.1 {verdict}`theorem-4.1`
:class: paper
For small $t$,

$$
\int (E\hat h - h)^2\approx t^2\,\|L[h]\|^2,\qquad
\int \operatorname{Var}\hat h\approx\frac{E[G]}{2Rt}.
$$
:::

*The bias.* The equation is linear, so $E\hat h$ is the true density after diffusing for time $t$. To
first order that is $h + tL[h]$.

*The variance.* The $R$ kernels are independent, so the variance is about $E\int\Phi^2/R$. For small
$t$, a kernel is a Gaussian with the local speed $a/p$. Written as $Ge^{-\nu/t}/t$, it has
$G = p/(4\pi a)$. Here are its mass and the integral of its square.
"""

# %%
r, t, G = sp.symbols("r t G", positive=True)
kernel = G * sp.exp(-sp.pi * G * r**2 / t) / t
mass, square = (
    sp.integrate(2 * sp.pi * r * kernel**k, (r, 0, sp.oo)) for k in (1, 2)
)
sp.Tuple(mass, square)

# %% [markdown]
r"""
We test both rates where the truth is known: $n=2$, with the density of Lemma 1.3 at $\sigma=0.25$.
For $c=1$ and $\xi=0$, the coefficient of Section 3 has the speed $a/p = (1+|z|^2)^3/4$. Each
simulated data set gives a histogram, which the shipped solver then diffuses.
"""

# %%
grid = Grid((-0.9, 0.9, -0.9, 0.9), 120)
solver, truth = FiniteVolume(grid, steps=16), density_two(grid.points, 0, snr=16)
p_grid, speed = noise_density(grid.points, 2), (1 + np.abs(grid.points) ** 2) ** 3 / 4


def sample(count):
    d = Signal.of([0], [1], n=2).replicates(0.25, count, rng)
    return grid.histogram(d[:, 1] / d[:, 0])


def diffuse(start, time):
    return solver.flow(speed * p_grid, p_grid, start).at(time)


# %%
R, times = 1000, np.geomspace(0.0015, 0.024, 5)
starts = [sample(R) for _ in range(size(30, 200))]
estimates = np.array([[diffuse(start, time) for start in starts] for time in times])
variance = np.array(
    [grid.integral(at_time.var(axis=0, ddof=1)) for at_time in estimates]
)

# %% [markdown]
r"""
The mean estimate is the estimate from all the data sets pooled, so for the bias we use one very large
sample, and subtract the little variance that it has left.
"""

# %%
many = size(4_000_000, 10_000_000)
pooled = sample(many)
bias = np.array(
    [grid.integral((diffuse(pooled, time) - truth) ** 2) for time in times]
)
bias -= variance * R / many

# %% [markdown]
r"""
## The best time

:::{admonition} The paper says {verdict}`bandwidth`
:class: paper
The sum of the two is least at $t^* = \big(E[G]\,/\,(4R\,\|L[h]\|^2)\big)^{1/3}$.
:::
"""

# %%
curvature, count = sp.symbols("||L[h]||^2 R", positive=True)
mise = t**2 * curvature + G / (2 * count * t)
(best,) = sp.solve(mise.diff(t), t)
best

# %% tags=["hide-input"]
norm = grid.integral(solver.flow(speed * p_grid, p_grid, truth).rate(truth) ** 2)
mean_g = grid.integral(truth / (4 * np.pi * speed))
theory_bias, theory_variance = times**2 * norm, mean_g / (2 * R * times)
t_star = optimal_time(mean_g, norm, R)
slopes = [
    np.polyfit(np.log(times[:3]), np.log(curve[:3]), 1)[0]
    for curve in (bias, variance)
]

figure, ax = plt.subplots(figsize=(7, 3.3))
curves = [
    ("squared bias", bias, theory_bias, BLUE, "s"),
    ("variance", variance, theory_variance, RED, "^"),
    ("MISE", bias + variance, theory_bias + theory_variance, GREEN, "o"),
]
for name, seen, theory, colour, marker in curves:
    ax.loglog(times, seen, marker, color=colour, label=name, markersize=5)
    ax.loglog(times, theory, color=colour, linewidth=1)
ax.axvline(t_star, color="black", linestyle=":", label="the paper's t*")
ax.set(xlabel="bandwidth t", ylabel="integrated squared error")
ax.set_xticks(times, [f"{time:g}" for time in times])
ax.set_xticks([], minor=True)
figure.legend(loc="outside right center")
show(
    figure,
    f"Simulation (marks) against Theorem 4.1 (lines), for R = {R}. The theorem is a limit for small "
    "t, and overstates both terms as t grows.",
    "Rising bias and falling variance on logarithmic axes, their sum least near the predicted time",
)
check(
    "theorem-4.1",
    "simulated",
    f"For n = 2 and small t, the squared bias goes as t to the power {slopes[0]:.2f} and the "
    f"variance as t to the power {slopes[1]:.2f}. At the shortest time they are "
    f"{bias[0] / theory_bias[0]:.2f} and {variance[0] / theory_variance[0]:.2f} times the formulas.",
    same(square, G / (2 * t)) and mass == 1,
    abs(slopes[0] - 2) < 0.2 and abs(slopes[1] + 1) < 0.2,
    abs(bias[0] / theory_bias[0] - 1) < 0.2,
    abs(variance[0] / theory_variance[0] - 1) < 0.2,
)
at_best = np.mean(
    [grid.integral((diffuse(start, t_star) - truth) ** 2) for start in starts]
)
check(
    "bandwidth",
    "symbolic",
    "It is the only positive zero of the derivative, it is a minimum, and the package computes it.",
    same(best, sp.cbrt(G / (4 * count * curvature))),
    bool(mise.diff(t, 2).is_positive),
    np.isclose(t_star, float(best.subs({G: mean_g, curvature: norm, count: R}))),
)
check(
    "bandwidth",
    "simulated",
    f"At t* the simulated MISE is {at_best / min(bias + variance):.2f} times the least found on a "
    "ladder of times.",
    at_best < 1.1 * min(bias + variance),
)

# %% [markdown]
r"""
Two things were true here that are not true in the algorithm. All kernels shared one coefficient
$a$, and we knew $h$, so we could compute $\|L[h]\|^2$. [Section 5](section5) has to do without both.

## Something to vary

Change `replicates`. The best time falls only as the cube root of the sample size, so a thousand
times the data allows a kernel only about three times narrower.
"""

# %%
start = sample(replicates)
chosen = optimal_time(mean_g, norm, replicates)
varied = {factor: diffuse(start, factor * chosen) for factor in (0.1, 1, 10)}

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 3, figsize=(9.6, 2.7))
for ax, (factor, values) in zip(axes, varied.items(), strict=True):
    draw_field(ax, values, grid.region, f"t = {factor:g} t*", [0])
show(
    figure,
    f"One sample of {replicates} eigenvalues, smoothed too little, by the rule, and too much.",
    "Three heat maps of the same sample: ragged, smooth and washed out",
)
errors = ", ".join(
    f"{grid.integral((values - truth) ** 2):.3f}" for values in varied.values()
)
say(f"From left to right, the integrated squared errors are {errors}.")
