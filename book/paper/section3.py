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
# 3. The diffusion equation

**As the noise grows, the density spreads. Which equation does it follow?**

The slider in [Section 1](section1) shows a point mass that widens and settles into the pure-noise
density $p$. Heat behaves like that. So the paper calls $t=\sigma^2$ time, and tries

$$
h_t = L[h],\qquad L[h] = \operatorname{div}\big(a\,\nabla(h/p)\big).
$$

Whatever the coefficient $a(z)>0$, this keeps the mass of $h$ and leaves $p$ at rest. It remains to
choose $a$ so that the Laplace form $h = G\,e^{-\nu/t}/t$ of [Section 2](section2) nearly solves it.
"""

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.colors import LogNorm

from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.grid import Grid
from ceapnb.density.kernels import coefficients
from ceapnb.noise import noise_density
from ceapnb.plots.density import draw_field
from ceapnb.theory.exact import density_two, plane_rule
from ceapnb_book.algebra import same, short
from ceapnb_book.claims import check
from ceapnb_book.page import begin, say, show

# %% tags=["parameters"]
profile = "quick"
sigma = 0.3  # The noise of the last figure.

# %% tags=["remove-cell"]
size = begin(profile)

# %% [markdown]
r"""
## The three terms

:::{admonition} The paper says {verdict}`expansion`
:class: paper
Putting the Laplace form into the equation leaves

$$
h_t - L[h] = \frac{e^{-\nu/t}}{p^3}\Big(\frac{E_1}{t}+\frac{E_2}{t^2}+\frac{E_3}{t^3}\Big),
$$

with the $E_k$ that are typed in below.
:::

SymPy expands the left side for arbitrary functions $a$, $G$, $p$ and $\nu$.
"""

# %%
x, y = sp.symbols("x y", real=True)
t = sp.Symbol("t", positive=True)
a, G, p, nu = (sp.Function(name)(x, y) for name in ("a", "G", "p", "nu"))


def L(h):
    return sum((a * (h / p).diff(v)).diff(v) for v in (x, y))


# %%
h = G * sp.exp(-nu / t) / t
defect = sp.expand((h.diff(t) - L(h)) * p**3 * sp.exp(nu / t))
derived = [defect.coeff(t, -k) for k in (1, 2, 3)]
short(derived[2])

# %% [markdown]
r"""
Here are the paper's three, term by term.
"""

# %%
(ax, ay), (Gx, Gy), (px, py), (nx, ny) = (
    (f.diff(x), f.diff(y)) for f in (a, G, p, nu)
)
E1 = (
    -(ay * Gy + ax * Gx) * p**2
    + (ay * py + ax * px) * G * p
    + 2 * a * p * (Gy * py + Gx * px)
    - a * (Gy.diff(y) + Gx.diff(x)) * p**2
    + a * G * (py.diff(y) + px.diff(x)) * p
    - 2 * a * G * (py**2 + px**2)
)
E2 = (
    (ay * ny + ax * nx) * G * p**2
    + 2 * a * (Gy * ny + Gx * nx) * p**2
    - 2 * a * G * (py * ny + px * nx) * p
    + a * G * p**2 * (ny.diff(y) + nx.diff(x))
    - G * p**3
)
E3 = -a * G * p**2 * ny**2 - a * G * p**2 * nx**2 + G * p**3 * nu

# %% tags=["hide-input"]
check(
    "expansion",
    "symbolic",
    "Each of the three matches SymPy's expansion exactly, and there is no other term.",
    *map(same, derived, (E1, E2, E3)),
    same(defect, E1 / t + E2 / t**2 + E3 / t**3),
)

# %% [markdown]
r"""
## The coefficient

:::{admonition} The paper says {verdict}`coefficient`
:class: paper
For small $t$ the last term is the largest, and it vanishes if

$$
a = \frac{p\,\nu}{|\nabla\nu|^2}.
$$
:::
"""

# %%
(solution,) = sp.solve(derived[2], a)
short(solution)

# %% [markdown]
r"""
The ratio $a/p$ is the local speed of diffusion. It is small where $\nu$ is steep, and large where $\nu$
is flat. In a long record, $\nu$ is steepest near the poles of the signal. That is the source of the method's filtering:
**mass near a pole stays, and mass elsewhere runs off**.

## How much is neglected?

The density lives where $\nu$ is about $t$. There $E_3/t^3$ is of the same order as $E_2/t^2$, so
removing it would not by itself be enough. For $n=2$ we know every function, and can look.
"""

# %%
q, offset = 1 + x**2 + y**2, (x - sp.Rational(3, 5)) ** 2 + y**2  # c = 1 and ξ = 0.6.
two = {
    nu: offset / q,
    p: 1 / (sp.pi * q**2),
    G: (q * sp.Rational(34, 25) - offset) / (sp.pi * q**3),
}
two[a] = sp.factor(solution.subs(two).doit())
e1, e2, e3 = (sp.factor((term / p**3).subs(two).doit()) for term in derived)
sp.Tuple(e3, e2.subs({x: sp.Rational(3, 5), y: 0}))

# %% [markdown]
r"""
So $E_3$ vanishes everywhere, and $E_2$ vanishes at the pole as well. That second zero is what saves
the argument. To measure the rest, we integrate $|h_t - L[h]|$ and divide by the integral of $|h_t|$.
"""

# %% tags=["hide-input"]
laplace = two[G] * sp.exp(-two[nu] / t) / t
parts = [
    laplace.diff(t),
    sp.exp(-two[nu] / t) * e1 / t,
    sp.exp(-two[nu] / t) * e2 / t**2,
]
parts = sp.lambdify((x, y, t), parts)
levels = np.geomspace(0.01, 0.3, 8)
sizes = []
for level in levels:
    z, weights = plane_rule(100, 0.6, level)
    change, first, second = parts(z.real, z.imag, level**2)
    sizes.append(
        np.abs([first, second, first + second]) @ weights / (np.abs(change) @ weights)
    )
sizes = np.array(sizes)
slope = np.polyfit(np.log(levels[:5]), np.log(sizes[:5, 2]), 1)[0]

grid = Grid((-1, 2, -1.5, 1.5), size(96, 160))
p_grid = noise_density(grid.points, 2)
(a_grid,) = coefficients(
    np.array([1, 0.6]), np.array([[0.6]]), np.array([[True]]), grid.points, p_grid
)

figure, (left, right) = plt.subplots(1, 2, figsize=(8.4, 3.2))
speed = a_grid / p_grid
draw_field(
    left,
    speed,
    grid.region,
    "Speed of diffusion, n = 2",
    [0.6],
    "a / p",
    norm=LogNorm(),
)
for column, name, style in zip(
    sizes.T, ("E₁ term", "E₂ term", "both"), ("^:", "s--", "o-"), strict=True
):
    right.loglog(levels, column, style, label=name)
right.set(
    xlabel="σ", ylabel="size relative to ∂h/∂t", title="What the equation neglects"
)
right.legend()
show(
    figure,
    "Left: the speed that E₃ = 0 demands. With only two samples it varies gently, and mostly "
    "with |z|; Section 5 shows the slow well around a pole. Right: what remains of the equation fades with the noise.",
    "A heat map of the diffusion speed, and three straight falling lines on logarithmic axes",
)
a_exact = sp.lambdify((x, y), two[a])(grid.points.real, grid.points.imag)
check(
    "coefficient",
    "symbolic",
    "Solving E₃ = 0 gives the printed a, and for n = 2 the package computes the same function.",
    same(solution, p * nu / (nx**2 + ny**2)),
    np.allclose(a_grid, a_exact, rtol=1e-8),
)
check(
    "coefficient",
    "numerical",
    f"For n = 2 the neglected terms are {sizes[-1, 2]:.0%} of ∂h/∂t at σ = 0.3, and shrink as σ to "
    f"the power {slope:.2f}.",
    e3 == 0,
    e2.subs({x: sp.Rational(3, 5), y: 0}) == 0,
    abs(slope - 2) < 0.1,
)

# %% [markdown]
r"""
## The flow forgets where it began

A Csiszár distance measures how far $h$ is from $p$. It is $\mathcal D=\int p\,\Psi(h/p)$, for a convex
$\Psi$ with $\Psi'(1)=0$. The Kullback–Leibler divergence is one.

:::{admonition} Lemma 3.1 {verdict}`lemma-3.1`
:class: paper
Along a solution, with $u = h/p$,

$$
\frac{d\mathcal D}{dt} = -\int a\,\Psi''(u)\,|\nabla u|^2 < 0 .
$$
:::

Differentiating under the integral gives $\int\Psi'(u)\,L[h]$. That integrand is a divergence minus
the one in the lemma, and the divergence integrates to zero if nothing flows through the boundary.
The inequality is strict until $u$ is constant.
"""

# %%
u, Psi, v = sp.Function("u")(x, y), sp.Function("Psi"), sp.Symbol("v")
slope_of_Psi, bend_of_Psi = (Psi(v).diff(v, k).subs(v, u) for k in (1, 2))
divergence = sum((slope_of_Psi * a * u.diff(w)).diff(w) for w in (x, y))
remainder = sp.factor(sp.expand(slope_of_Psi * L(p * u) - divergence))
short(remainder)

# %% [markdown]
r"""
Now we watch it happen in the solver that the package ships, starting from a point mass at the pole.
The predicted rate comes from the lemma, with plain finite differences for $\nabla u$.
"""

# %%
solver = FiniteVolume(grid, steps=size(40, 80))
flow = solver.flow(a_grid, p_grid, solver.delta(0.6))
times = np.geomspace(0.02, 5, 24)
ratios = [flow.at(time) / p_grid * grid.integral(p_grid) for time in times]

# %% tags=["hide-input"]
rest = p_grid / grid.integral(p_grid)
distance = np.array([grid.integral(rest * (r - 1) ** 2) for r in ratios])
steepness = [
    np.sum(np.square(np.gradient(r, grid.dy, grid.dx)), axis=0) for r in ratios
]
predicted = np.array(
    [2 * grid.integral(a_grid * s) for s in steepness]
) / grid.integral(p_grid)
observed = -distance / times * np.gradient(np.log(distance), np.log(times))
mismatch = np.median(np.abs(observed / predicted - 1))

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 2.9))
left.loglog(times, distance, "o-")
left.set(xlabel="t", ylabel="distance to p")
right.loglog(times, observed, "o", label="from the curve on the left")
right.loglog(times, predicted, label="from Lemma 3.1")
right.set(xlabel="t", ylabel="rate of fall")
right.legend()
show(
    figure,
    "The distance for Ψ(u) = (u − 1)², along the finite-volume solution for n = 2.",
    "A falling curve of distance against time, and its rate of fall matching the lemma's formula",
)
check(
    "lemma-3.1",
    "symbolic",
    "For any Ψ, the integrand is a divergence plus the printed one.",
    same(remainder, -a * bend_of_Psi * (u.diff(x) ** 2 + u.diff(y) ** 2)),
)
check(
    "lemma-3.1",
    "numerical",
    f"The distance falls at all {len(times)} times along the shipped solver's solution, at a rate "
    f"typically within {mismatch:.1%} of the lemma's.",
    bool(np.all(np.diff(distance) < 0)),
    mismatch < 0.05,
)

# %% [markdown]
r"""
## Something to vary

How close does the diffusion come to the exact density of Lemma 1.3? Change `sigma`. The match is
best for small noise, so long as the grid can still resolve the peak.
"""

# %%
diffused = solver.flow(a_grid, p_grid, solver.delta(0.6)).at(sigma**2)
exact = density_two(grid.points, 0.6, snr=1 / sigma**2)

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, figsize=(8, 3.2))
scale = {"vmin": 0, "vmax": max(exact.max(), diffused.max())}
draw_field(
    axes[0], diffused, grid.region, f"Diffusion to t = {sigma:g}²", [0.6], **scale
)
draw_field(
    axes[1], exact, grid.region, f"Exact density at σ = {sigma:g}", [0.6], **scale
)
show(
    figure,
    "The model and the truth, on one colour scale.",
    "Two similar heat maps with one peak",
)
say(
    f"The integral of their absolute difference is {grid.integral(abs(diffused - exact)):.3f}."
)
