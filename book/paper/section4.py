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

Let the **kernel** $\Phi(z,\zeta;t)$ be the solution of [Section 3](section3)'s equation that starts as a
point mass at $\zeta$. The paper's estimate of $h^{(j)}$ puts one kernel on that pole's eigenvalue in each
of the $R$ records, and averages:

$$
\hat h^{(j)}(z;t) = \frac1R\sum_{r=1}^{R}\Phi(z,\zeta_r;t).
$$

The time $t$ is its [bandwidth](#kernel-estimates-and-their-bandwidth). Too short, and the
estimate is ragged. Too long, and it has melted towards $p$. Following Botev, Grotowski and Kroese
{cite:p}`botev2010`, the paper picks the time with the least mean integrated squared error (MISE).

This page tries everything where the truth is known: $n=2$, with the pole at 0 and $\sigma=0.25$. To keep
the formulas light, it writes $h$ for $h^{(j)}$.
"""

# %% tags=["hide-input"]
import numpy as np
import sympy as sp

from ceapnb.density.bandwidth import optimal_time
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.grid import Grid
from ceapnb.model import Signal, white_noise
from ceapnb.theory.exact import density_two
from ceapnb_book.algebra import same
from ceapnb_book.claims import CORRECTED, check
from ceapnb_book.figures import section4 as draw
from ceapnb_book.figures.common import fields
from ceapnb_book.formulas import Formula, derived, displayed, x, y
from ceapnb_book.page import begin, say, show, states
from ceapnb_book.paper import LAPLACE_FORM, OPERATOR, two_sample_parts

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
replicates = 30  # The sample size of the first figure.

# %% tags=["remove-cell"]
size = begin(profile)
rng = np.random.default_rng(seed)

# %% tags=["hide-input"]
grid, parts = Grid((-0.9, 0.9, -0.9, 0.9), 120), two_sample_parts(sp.Integer(0))
solver, truth = FiniteVolume(grid, steps=16), density_two(grid.points, 0, snr=16)


def at(expression, z=grid.points):
    return sp.lambdify((x, y), expression)(z.real, z.imag)


def sample(count):
    d = Signal.of([0], [1], n=2).replicates(0.25, count, rng)
    return grid.histogram(d[:, 1] / d[:, 0])


def diffuse(start, time):
    return solver.flow(a_grid, p_grid, start).at(time)


a_grid, p_grid = at(parts["a"]), at(parts["p"])

# %% tags=["hide-input"]
few = sample(replicates)
views = {f"t = {time:g}": diffuse(few, time) for time in (0.002, 0.02, 0.2)}
show(
    fields(views | {"The truth": truth}, grid.region, [0]),
    f"One sample of {replicates} eigenvalues, smoothed for three different times.",
    "Four heat maps: a ragged estimate, a good one, a washed-out one, and the truth",
)

# %% [markdown]
r"""
## A kernel is a crowd of random walkers

Release many walkers at $\zeta$. In each instant $dt$, let each take a Gaussian step with variance
$2(a/p)\,dt$ along each axis, and drift by $(\nabla a/p)\,dt$. A walker remembers nothing but its present
place, which makes this a **Markov process**.

:::{admonition} The paper says (equation 4.2) {verdict}`forward`
:class: paper
The kernel is the density of a Markov process after a time $t$. As a function of $z$ it obeys the **forward
equation** $\Phi_t=L[\Phi]$.
:::
"""

# %%
drift = (parts["a"].diff(x) + sp.I * parts["a"].diff(y)) / parts["p"]
motion = sp.lambdify((x, y), [drift, parts["a"] / parts["p"]])
paths, dt = [np.full(20_000, 0.2 + 0j)], 1e-4
for _ in range(200):
    push, speed = motion(paths[-1].real, paths[-1].imag)
    step = np.sqrt(4 * speed * dt) * white_noise(speed.shape, rng)
    paths.append(paths[-1] + push * dt + step)

# %% tags=["hide-input"]
kernel, ends = diffuse(solver.delta(0.2), 200 * dt), paths[-1]
centre = grid.integral(kernel * grid.points.real)
spread = grid.integral(kernel * np.abs(grid.points - centre) ** 2)
show(
    draw.walkers(grid, np.array(paths), kernel),
    "Walkers released at 0.2, with the path of one, and the solution of the equation.",
    "A cloud of dots with one jagged path, beside a heat map of the same shape",
)
check(
    "forward",
    "simulated",
    f"""At t = 0.02 the walkers have the mean {ends.real.mean():.3f} and the variance
    {ends.var():.4f}. The solver's kernel has {centre:.3f} and {spread:.4f}.""",
    abs(ends.real.mean() - centre) < 0.004,
    abs(ends.var() / spread - 1) < 0.04,
)

# %% [markdown]
r"""
## The adjoint

We can also hold $z$ still and ask how the kernel depends on its start $\zeta$. That gives the **backward
equation**. Its operator is the *adjoint* $L^*$, defined by $\int g\,L[h]=\int h\,L^*[g]$ for all $g$
and $h$.
"""

# %% tags=["hide-input"]
printed = Formula("L^*[g]", "lap(a * g / p) - div(g / p * grad(a))")
states("adjoint", "The paper says (after equation 4.3)", displayed(printed))

# %% [markdown]
r"""
To find an adjoint, integrate by parts: each derivative moves from $h$ to the other factor, and
changes sign. SymPy does that to every term of $g\,L[h]$.
"""

# %%
a, p, g, h = (sp.Function(name)(x, y) for name in "apgh")
(equation,) = sp.euler_equations(g * OPERATOR(a=a, h=h, p=p), h, (x, y))
adjoint = equation.lhs
mended = Formula("L^*[g]", "div(a * grad(g)) / p")

# %% tags=["hide-input"]
check(
    "adjoint",
    "symbolic",
    "The printed operator simplifies to L itself. The adjoint has 1/p on the outside.",
    same(printed(a=a, g=g, p=p), OPERATOR(a=a, h=g, p=p)),
    not same(printed(a=a, g=g, p=p), adjoint),
    same(mended(a=a, g=g, p=p), adjoint),
    verdict=CORRECTED,
)
say(
    f"""
    :::{{admonition}} We changed
    :class: changed
    {displayed(mended)}

    Nothing else is affected, since the paper goes on to use only the definition of an adjoint.
    :::
    """
)

# %% [markdown]
r"""
## Bias and variance

The MISE is the sum of two parts that pull in opposite ways. In the theorem, $\|L[h]\|^2$ is the integral
of $L[h]^2$, which is large if the truth has sharp features. $E[G]$ is the mean of Section 2's factor $G$
over eigenvalues drawn from $h$, which is large where the diffusion is slow.
"""

# %% tags=["hide-input"]
names = {"C": r"\lVert L[h]\rVert^2", "mean": "E[G]"}
squared_bias = Formula("", "t**2 * C", names)
variance = Formula("", "mean / (2 * R * t)", names)
bias_line = r"\int (E\hat h-h)^2\approx " + str(squared_bias)
variance_line = r"\int\operatorname{Var}\hat h\approx " + str(variance)
states(
    "theorem-4.1",
    "Theorem 4.1",
    f"""
    For small $t$,

    {displayed(bias_line, variance_line, label="mise", stacked=True)}
    """,
)

# %% [markdown]
r"""
**The bias.** The equation is linear, so $E\hat h$ is the true density after diffusing for a time $t$. To
first order that is $h + tL[h]$.

**The variance.** The $R$ kernels are independent, so the variance is about the mean of $\int\Phi^2$,
over $R$. A young kernel has the Laplace form {eq}`laplace`. By {eq}`coefficient`, its $\nu$ is the bowl
$p\,r^2/(4a)$ at a distance $r$ from its start. Unit mass then fixes $G$, and the integral follows.
"""

# %%
r, t, G, a0, p0 = sp.symbols("r t G a p", positive=True)
young = LAPLACE_FORM(G=G, nu=p0 * r**2 / (4 * a0), t=t)
mass, square = (sp.integrate(2 * sp.pi * r * young**k, (r, 0, sp.oo)) for k in (1, 2))
(height,) = sp.solve(mass - 1, G)
square = square.subs(p0, sp.solve(mass - 1, p0)[0])

# %% tags=["hide-input"]
say(displayed(derived("G", height), derived(r"\int\Phi^2", square)))
g_kernel = height.subs({a0: parts["a"], p0: parts["p"]})
say(
    """
    This is the same $G$ as in Section 2, since the density in light noise is itself a young
    kernel that began at the pole. For $n=2$ the two agree there exactly.
    """,
    provided=(g_kernel - parts["G"]).subs({x: 0, y: 0}) == 0,
)

# %% [markdown]
r"""
To test {eq}`mise`, we simulate many data sets and smooth each. The mean estimate is the estimate from
all of them pooled, so for the bias we use one very large sample, and subtract the little variance that it
has left.
"""

# %%
R, times = 1000, np.geomspace(0.0015, 0.024, 5)
starts = [sample(R) for _ in range(size(30, 200))]
estimates = np.array([[diffuse(start, time) for start in starts] for time in times])
seen_variance = np.array([grid.integral(v) for v in estimates.var(axis=1, ddof=1)])

# %%
many = size(4_000_000, 10_000_000)
pooled = sample(many)
errors = [grid.integral((diffuse(pooled, time) - truth) ** 2) for time in times]
seen_bias = errors - seen_variance * R / many

# %% tags=["hide-input"]
roughness = grid.integral(solver.flow(a_grid, p_grid, truth).rate(truth) ** 2)
mean_g = grid.integral(truth * at(g_kernel))
curves = {
    "squared bias": (seen_bias, squared_bias(t=times, C=roughness)),
    "variance": (seen_variance, variance(t=times, mean=mean_g, R=R)),
}
t_star = optimal_time(mean_g, roughness, R)
show(
    draw.trade_off(times, curves, t_star),
    f"""Simulation (marks) against Theorem 4.1 (lines), for R = {R}. The theorem is a limit
    for small t, and overstates both terms as t grows.""",
    "Rising bias and falling variance, their sum least near the predicted time",
)

# %% tags=["hide-input"]
seen = np.log([seen_bias[:3], seen_variance[:3]])
rise, fall = np.polyfit(np.log(times[:3]), seen.T, 1)[0]
shares = [seen[0] / theory[0] for seen, theory in curves.values()]
check(
    "theorem-4.1",
    "simulated",
    f"""For n = 2 and small t, the squared bias goes as t to the power {rise:.2f} and the
    variance to the power {fall:.2f}. At the shortest time they are {shares[0]:.2f} and
    {shares[1]:.2f} times the formulas.""",
    same(square, variance(mean=G, R=1, t=t)),
    abs(rise - 2) < 0.2 and abs(fall + 1) < 0.2,
    np.allclose(shares, 1, atol=0.2),
)

# %% [markdown]
r"""
## The best time

One term of {eq}`mise` rises with $t$ and the other falls, so their sum has a least value.
"""

# %%
C, count = sp.symbols("C R", positive=True)
mise = squared_bias(t=t, C=C) + variance(t=t, mean=G, R=count)
(best,) = sp.solve(mise.diff(t), t)

# %% tags=["hide-input"]
rule = Formula("t^*", "cbrt(mean / (4 * R * C))", names)
states(
    "bandwidth", "The paper says (equation 4.4)", displayed(rule, label="best-time")
)
at_best = np.mean([grid.integral((diffuse(s, t_star) - truth) ** 2) for s in starts])
excess = at_best / min(seen_bias + seen_variance)
check(
    "bandwidth",
    "symbolic",
    "It is the only positive zero of the slope, and a minimum. The package agrees.",
    same(best, rule(mean=G, R=count, C=C)),
    bool(mise.diff(t, 2).is_positive),
    np.isclose(t_star, rule(mean=mean_g, R=R, C=roughness)),
)
check(
    "bandwidth",
    "simulated",
    f"At t* the simulated MISE is {excess:.2f} times the least on a ladder of times.",
    excess < 1.1,
)

# %% [markdown]
r"""
## The finished estimator

Sharp poles and broad ones want different times. So each of the $P$ groups of eigenvalues gets its own
$t_j$ from {eq}`best-time`, and the estimate of the whole density is their mean. This is the paper's
equation (4.5):

$$
\hat h(z)=\frac1P\sum_{j=1}^{P}\hat h^{(j)}(z;t_j).
$$ (estimator)

Three things were true on this page that are not true in practice. We knew which eigenvalues belonged
together. All kernels shared one coefficient $a$. And we knew $h$, so we could compute $\|L[h]\|^2$.
[Section 5](section5) has to do without all three.

## Exercises

**1.** How many more records does it take to halve the width of the best kernel?
"""

# %% tags=["hide-cell"]
more = sp.Symbol("k", positive=True)
(needed,) = sp.solve(best.subs(count, more * count) - best / 4, more)
say(
    rf"""
    A width goes as $\sqrt t$, and $t^*$ as $R^{{-1/3}}$. So it takes {needed} times as many.
    Averaging the records themselves halves the noise with only 4 times as many.
    """
)

# %% [markdown]
r"""
**2.** At the best time, which is the larger part of the MISE? And what does it cost to smooth for twice
too long, or half as long?
"""

# %% tags=["hide-cell"]
ratio = sp.simplify(variance(t=best, mean=G, R=count) / squared_bias(t=best, C=C))
cost = sp.simplify(mise.subs(t, more * best) / mise.subs(t, best))
long, brief = cost.subs(more, 2), cost.subs(more, 0.5)
say(
    f"""
    The variance is {ratio} times the squared bias. Twice the time multiplies the MISE by
    {float(long):.2f}, and half the time by {float(brief):.2f}. A rule need only be right to
    within a factor of two.
    """,
    provided=max(long, brief) < 2,
)
