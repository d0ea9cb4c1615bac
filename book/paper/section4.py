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

**Here $t$ changes its job.** In [Chapter 3](section3) it was the noise level $\sigma^2$. From now on the
noise is fixed, and $t$ is a *smoothing time* that we choose. It keeps the units of $\sigma^2$: to smooth for
$t=0.3\sigma^2$ is to blur an eigenvalue as much as a little more noise, of variance $0.3\sigma^2$, would.

That is why this diffusion suits these data. A kernel should cover the places where the eigenvalue might as
well have fallen, and it is noise that decides where those are. So each kernel is narrow where the data fix
an eigenvalue firmly, and wide where they do not.

The **kernel** $\Phi(z,\zeta;t)$ is the solution of the diffusion equation that starts as a point mass at
$\zeta$. The paper's estimate of $h^{(j)}$ puts one kernel on that pole's eigenvalue in each of the $R$
records, and averages:

$$
h_{\rm est}^{(j)}(z;t) = \frac1R\sum_{r=1}^{R}\Phi(z,\zeta_r;t).
$$

The time $t$ is its [bandwidth](#kernel-estimates-and-their-bandwidth). Following Botev, Grotowski and Kroese
{cite:p}`botev2010`, the paper picks the time with the least mean integrated squared error (MISE). We try
everything where the truth is known: $n=2$, with the pole at 0 and $\sigma=0.25$. To keep the formulas light,
we drop the label $(j)$.
"""

# %% tags=["hide-input"]
from dataclasses import replace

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
    f"""One sample of {replicates} eigenvalues, smoothed for three different times. The shortest
    leaves it ragged, and the longest washes it out.""",
    "Four heat maps: a ragged estimate, a good one, a washed-out one, and the truth",
)

# %% [markdown]
r"""
## A kernel is a crowd of random walkers

Release many walkers at $\zeta$. In each instant $dt$, let each take a Gaussian step with variance
$2(a/p)\,dt$ along each axis, and drift by $(\nabla a/p)\,dt$. A walker remembers nothing but its present
place, which makes this a **Markov process**.
"""

# %% tags=["hide-input"]
forward = Formula("", "equal(rate(Phi), L(Phi))")
states(
    "forward",
    "The paper says (equation 4.2)",
    f"""
    The kernel is the density of a Markov process after a time $t$. As a function of $z$ it obeys
    the **forward equation** ${forward}$.
    """,
)
drift = (parts["a"].diff(x) + sp.I * parts["a"].diff(y)) / parts["p"]
motion = sp.lambdify((x, y), [drift, parts["a"] / parts["p"]])
paths, dt = [np.full(20_000, 0.2 + 0j)], 1e-4
for _ in range(200):
    push, speed = motion(paths[-1].real, paths[-1].imag)
    step = np.sqrt(4 * speed * dt) * white_noise(speed.shape, rng)
    paths.append(paths[-1] + push * dt + step)

# %% tags=["hide-input"]
flow, ends = solver.flow(a_grid, p_grid, solver.delta(0.2)), paths[-1]
kernel, earlier = flow.at(200 * dt), flow.at(199 * dt)
sides = forward(Phi=kernel, rate=lambda now: (now - earlier) / dt, L=flow.rate)
centre = grid.integral(kernel * grid.points.real)
spread = grid.integral(kernel * np.abs(grid.points - centre) ** 2)
show(
    draw.walkers(grid, np.array(paths), kernel),
    "Walkers released at 0.2, with the path of one. Their cloud has the shape of the kernel.",
    "A cloud of dots with one jagged path, beside a heat map of the same shape",
)
check(
    "forward",
    "simulated",
    f"""At t = 0.02 the walkers have the mean {ends.real.mean():.3f} and the variance
    {ends.var():.4f}. The solver's kernel has {centre:.3f} and {spread:.4f}.""",
    abs(ends.real.mean() - centre) < 0.004,
    abs(ends.var() / spread - 1) < 0.04,
    np.allclose(*sides, atol=1e-6 * np.abs(sides).max()),
)

# %% [markdown]
r"""
(the-kernel-in-closed-form)=
## The kernel in closed form

There is a second way to get a kernel. We built the diffusion so that the Laplace form {eq}`laplace` nearly
solves it. So for a short time the paper writes the kernel down, with no equation to solve:
"""

# %% tags=["hide-input"]
say(displayed(replace(LAPLACE_FORM, left=r"\Phi"), label="closed-form"))

# %% [markdown]
r"""
The paper uses this formula to derive a bandwidth, and draws its figures with the diffusion. In theory the two
agree. With noisy data the diffusion spreads out from the eigenvalue, but {eq}`closed-form` sits wherever $\nu$ is
least, and [in heavy noise](#why-the-closed-form-keeps-the-pair) that matters.

:::{admonition} We added
:class: added
**`method="closed-form"`** makes an estimate of {eq}`closed-form`. The formula is the paper's, and so is the
$\nu$ of each eigenvalue, which [Chapter 5](section5) computes. Three choices are ours.

- Each kernel is scaled to unit mass in the region. That replaces $G$, which is not defined for a record with
  spare eigenvalues.
- Each of the $RP$ eigenvalues has the same weight.
- The time is $\sigma^2/R$, the noise variance of the mean record, from which $\nu$ is computed. It is one of
  a few times that we tried on the paper's signal, so it is not a blind choice. `bandwidth` sets another.

The result shows where the mean record wants its poles. It does not tend to the condensed density as records
are added.
:::

## The backward equation

The proof of the next theorem asks how the kernel depends on its start $\zeta$. The answer involves the
*adjoint* $L^*$ of $L$, defined by
$\int g\,L[h]=\int h\,L^*[g]$ for all $g$ and $h$. To find it, integrate by parts: each derivative moves from
$h$ to the other factor, and changes sign. SymPy does that to every term of $g\,L[h]$.
"""

# %%
a, p, g, h = (sp.Function(name)(x, y) for name in "apgh")
(equation,) = sp.euler_equations(g * OPERATOR(a=a, h=h, p=p), h, (x, y))
adjoint = equation.lhs

# %% tags=["hide-input"]
mended = Formula("L^*[g]", "div(a * grad(g)) / p")
printed = Formula("L^*[g]", "lap(a * g / p) - div(g / p * grad(a))")
backward = Formula("", "equal(rate(Phi), L_star(Phi))")
say(displayed(mended))
states(
    "backward",
    "The paper says (equation 4.3)",
    rf"As a function of $\zeta$, the kernel obeys the **backward equation** ${backward}$.",
)
states("adjoint", "The paper says (after equation 4.3)", displayed(printed))
check(
    "adjoint",
    "symbolic",
    "The printed operator simplifies to L itself. The adjoint has 1/p on the outside.",
    same(printed(a=a, g=g, p=p), OPERATOR(a=a, h=g, p=p)),
    not same(printed(a=a, g=g, p=p), adjoint),
    same(mended(a=a, g=g, p=p), adjoint),
    verdict=CORRECTED,
)

# Start a kernel in each of nine neighbouring cells, and read all nine at one place z.
patch, place = grid.points[59:62, 84:87].ravel(), (60, 72)
flows = [solver.flow(a_grid, p_grid, solver.delta(start)) for start in patch]
heights = [each.at(0.05)[place] for each in flows]
change = (heights[4] - flows[4].at(0.049)[place]) / 0.001
terms = [1 + 0 * x, x, y, x**2, x * y, y**2]
design = np.transpose([at(term, patch) + 0 * patch.real for term in terms])
by_start = np.linalg.lstsq(design, heights)[0] @ terms


def imbalance(operator):
    def applied(kernel):
        return at(operator(a=parts["a"], p=parts["p"], g=kernel), patch[4])

    left, right = backward(Phi=by_start, rate=lambda _: change, L_star=applied)
    return abs(right / left - 1)


check(
    "backward",
    "numerical",
    f"""For n = 2, its two sides differ by {imbalance(mended):.1%} with the true adjoint, and by
    {imbalance(printed):.0%} with the printed one. Nothing else is affected.""",
    imbalance(mended) < 0.02 < 0.2 < imbalance(printed),
    verdict=CORRECTED,
)

# %% [markdown]
r"""
## Bias and variance

The MISE is the sum of two parts that pull in opposite ways. In the theorem, $\|L[h]\|^2$ is the integral
of $L[h]^2$, which is large if the truth has sharp features. $E[G]$ is the mean of Chapter 2's factor $G$
over eigenvalues drawn from $h$, which is large where the diffusion is slow.
"""

# %% tags=["hide-input"]
names = {"est": r"h_{\rm est}"}
squared_bias = Formula("", "t**2 * norm(L(h))**2")
variance = Formula("", "E(G) / (2 * R * t)")
bias_line = Formula(
    "", f"approx(integral((E(est) - h)**2), {squared_bias.right})", names
)
variance_line = Formula("", f"approx(integral(Var(est)), {variance.right})", names)
as_is = dict.fromkeys(
    ["E", "L", "norm"], sp.Id
)  # For algebra, G is E[G] and h is ‖L[h]‖.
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
**The bias.** The equation is linear, so $E[h_{\rm est}]$ is the true density after diffusing for a time $t$. To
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
    This is the same $G$ as in Chapter 2, since the density in light noise is itself a young
    kernel that began at the pole. For $n=2$ the two agree there exactly.
    """,
    provided=(g_kernel - parts["G"]).subs({x: 0, y: 0}) == 0,
)

# %% [markdown]
r"""
To test {eq}`mise`, we smooth many simulated data sets and, for the bias, one very large one.
"""

# %% tags=["hide-input"]
R, times = 1000, np.geomspace(0.0015, 0.024, 5)
starts = [sample(R) for _ in range(size(30, 200))]
many = size(4_000_000, 10_000_000)
pooled, g_grid = sample(many), at(g_kernel)
meanings = {
    "integral": grid.integral,
    "norm": lambda values: grid.integral(values**2) ** 0.5,
    "L": solver.flow(a_grid, p_grid, truth).rate,
    "Var": lambda estimates: np.var(estimates, axis=0, ddof=1),
}


def both_sides(time):
    known = meanings | {"t": time, "h": truth, "G": g_grid, "R": R}
    bias = bias_line(est=diffuse(pooled, time), E=np.asarray, **known)
    estimates = [diffuse(start, time) for start in starts]
    return bias, variance_line(est=estimates, E=over_truth, **known)


def over_truth(values):
    return grid.integral(truth * values)


biases, variances = np.transpose([both_sides(time) for time in times], (1, 2, 0))
biases[0] -= variances[0] * R / many  # The large sample has a little variance left.
seen_bias, seen_variance = biases[0], variances[0]
curves = {"squared bias": biases, "variance": variances}
roughness, mean_g = meanings["norm"](meanings["L"](truth)) ** 2, over_truth(g_grid)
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
    same(square, variance(G=G, R=1, t=t, **as_is)),
    abs(rise - 2) < 0.2 and abs(fall + 1) < 0.2,
    np.allclose(shares, 1, atol=0.2),
)

# %% [markdown]
r"""
## The best time

One term of {eq}`mise` rises with $t$ and the other falls, so their sum has a least value.
"""

# %%
C, count = sp.symbols("C R", positive=True)  # C is the norm of L[h], and G is E[G].
mise = t**2 * C**2 + G / (2 * count * t)
(best,) = sp.solve(mise.diff(t), t)

# %% tags=["hide-input"]
rule = Formula("t^*", "cbrt(E(G) / (4 * R * norm(L(h))**2))")
known = as_is | {"G": G, "R": count, "h": C}
states(
    "bandwidth", "The paper says (equation 4.4)", displayed(rule, label="best-time")
)
at_best = np.mean([grid.integral((diffuse(s, t_star) - truth) ** 2) for s in starts])
excess = at_best / min(seen_bias + seen_variance)
check(
    "bandwidth",
    "symbolic",
    "It is the only positive zero of the slope, and a minimum. The package agrees.",
    same(mise, squared_bias(t=t, **known) + variance(t=t, **known)),
    same(best, rule(**known)),
    bool(mise.diff(t, 2).is_positive),
    np.isclose(t_star, rule(G=g_grid, R=R, h=truth, E=over_truth, **meanings)),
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
h_{\rm est}(z)=\frac1P\sum_{j=1}^{P}h_{\rm est}^{(j)}(z;t_j).
$$ (estimator)

On this page we knew $h$, the coefficient $a$, and which eigenvalues belonged together. [Chapter 5](section5) takes
the kernels and the rule {eq}`best-time`, and has to do without all three.

## An exercise

How many more records does it take to halve the width of the best kernel?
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
