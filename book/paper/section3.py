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

In [Chapter 1](section1) a point mass widened as $\sigma$ rose, and settled into the pure-noise density
$p$. Ink in water behaves like that. So the paper calls $t=\sigma^2$ *time*, and looks for a
[diffusion](#smoothing-as-diffusion) that moves the density in the same way.

The diffusion that it finds is slow where a small move would spoil the fit to the signal, and fast where
nothing is at stake. Used as a smoother, it holds the eigenvalues that belong to the signal and lets the
others run. Watch it before reading the algebra.

The film looks ahead in two ways. It holds the noise fixed, and uses $t$ as a *smoothing time*, a step that
[Chapter 4](section4) justifies. And since the clean signal is unknown, it measures $\nu$ on the mean record,
with a map for each eigenvalue: the *third form* of $\nu$, from [Chapter 5](section5).
"""

# %% tags=["hide-input"]
import numpy as np
import sympy as sp

from ceapnb.density.estimator import Estimator
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.grid import Grid
from ceapnb.density.kernels import coefficients
from ceapnb.experiment.example import FIGURES
from ceapnb.noise import noise_density
from ceapnb.theory.exact import density_two, plane_rule
from ceapnb_book.algebra import same, short
from ceapnb_book.claims import check
from ceapnb_book.explorer import Slider, explore
from ceapnb_book.figures import section3 as draw
from ceapnb_book.figures.common import fields
from ceapnb_book.formulas import Formula, derived, displayed, x, y
from ceapnb_book.page import begin, say, show, states
from ceapnb_book.paper import COEFFICIENT, LAPLACE_FORM, OPERATOR, two_sample_parts

# %% tags=["parameters", "hide-input"]
profile = "quick"
sigma = 0.3  # The noise in the last exercise.

# %% tags=["remove-cell"]
size = begin(profile)

# %% tags=["hide-input"]
case = FIGURES[2]
steps = Estimator(case.data(), case.sigma, case.grid)
flows = list(steps.kernels.flows(np.arange(len(steps.points))))
moments = [0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 100]
film = {time: np.array([flow.at(time) for flow in flows]) for time in moments}
gaps = np.abs(steps.points[:, None] - case.poles).min(axis=1)
chosen = {"The one nearest a pole": gaps.argmin(), "The farthest one": gaps.argmax()}

# %% tags=["hide-input"]
explore(
    [Slider("time t / σ²", moments, 0.001)],
    lambda time: draw.melting(steps, case.poles, film[time], chosen),
    """Run the time forward. These are the eigenvalues of ten records of the paper's
    signal, at σ = 1. Those of the noise melt into a ridge along the unit circle long
    before those at the poles do. Each panel has its own colour scale.""",
)
kept = np.array([draw.stayed(steps, film[0.3], i) for i in range(len(gaps))])
close, far = kept[gaps < case.spacing].mean(), kept[gaps > 2 * case.spacing].mean()
say(
    f"""
    At $t=0.3σ^2$, eigenvalues next to the pair have on average {close:.0%} of their mass still
    within 0.05 of the start. Those well away from it have {far:.0%}.
    """,
    provided=close > 1.5 * far,
)

# %% [markdown]
r"""
## The equation, and what it leaves over

For the rest of this chapter $t$ is the noise variance $\sigma^2$, and $\nu$ has the second form, of Chapter 2.
The paper tries $h_t=L[h]$, with the operator
"""

# %% tags=["hide-input"]
say(displayed(OPERATOR, label="operator"))

# %% [markdown]
r"""
This is its equation (3.1). Mass flows from where $h/p$ is high to where it is low. So whatever the
coefficient $a(z)>0$, no mass is lost and $h=p$ is at rest. It remains to choose $a$, so that the Laplace
form {eq}`laplace` nearly solves the equation.

We put that form in, for arbitrary functions $a$, $G$, $p$ and $\nu$, and sort what is left over by
powers of $t$.
"""

# %%
t = sp.Symbol("t", positive=True)
functions = {name: sp.Function(name)(x, y) for name in ("a", "G", "p", "nu")}
a, G, p, nu = functions.values()

h = LAPLACE_FORM(G=G, nu=nu, t=t)
defect = h.diff(t) - OPERATOR(a=a, h=h, p=p)
sorted_out = sp.expand(defect * p**3 * sp.exp(nu / t))
E = {f"E_{k}": sorted_out.coeff(t, -k) for k in (1, 2, 3)}

# %% tags=["hide-input"]
expansion = Formula(
    "",
    "equal(rate(h) - L(h), exp(-nu / t) / p**3 * (E_1 / t + E_2 / t**2 + E_3 / t**3))",
    {"h": r"\hat h"},
)
E1 = """
    -(a_x * G_x + a_y * G_y) * p**2 + (a_x * p_x + a_y * p_y) * G * p
    + 2 * a * p * (G_x * p_x + G_y * p_y) - a * (G_xx + G_yy) * p**2
    + a * G * (p_xx + p_yy) * p - 2 * a * G * (p_x**2 + p_y**2)
"""
E2 = """
    (a_x * nu_x + a_y * nu_y) * G * p**2 + 2 * a * (G_x * nu_x + G_y * nu_y) * p**2
    - 2 * a * G * (p_x * nu_x + p_y * nu_y) * p
    + a * G * p**2 * (nu_xx + nu_yy) - G * p**3
"""
E3 = "-a * G * p**2 * (nu_x**2 + nu_y**2) + G * p**3 * nu"
printed = [Formula(name, text) for name, text in zip(E, (E1, E2, E3), strict=True)]
states(
    "expansion",
    "The paper says (equation 3.2)",
    f"""
    {displayed(expansion, label="defect")}

    With subscripts for derivatives,

    {displayed(printed[0])}

    {displayed(printed[1])}

    {displayed(printed[2])}
    """,
)

# %% tags=["hide-input"]
vector = [
    Formula("E_1", "-p**3 * div(a * grad(G / p))"),
    Formula("E_2", "p**3 * (p / G * div(a * (G / p)**2 * grad(nu)) - G)"),
    Formula("E_3", "p**3 * G * (nu - a / p * length(grad(nu))**2)"),
]
say(
    rf"""
    In vector form they are short, and each has a meaning.

    {displayed(vector[0])}

    $E_1$ is the diffusion of the slow factor $G$ by itself. It has the weakest power of $1/t$.

    {displayed(vector[1])}

    $E_2$ keeps the books on mass. As the peak widens it must sink, and $E_2$ is the gap between
    the outflow and the sinking that the factor $1/t$ provides.

    {displayed(vector[2])}

    $E_3$ is about width. It compares how fast $e^{{-\nu/t}}$ widens with how fast the diffusion
    would widen it.
    """
)

# %% tags=["hide-input"]
known = dict(functions)
for name, function in functions.items():
    known[f"{name}_x"], known[f"{name}_xx"] = function.diff(x), function.diff(x, 2)
    known[f"{name}_y"], known[f"{name}_yy"] = function.diff(y), function.diff(y, 2)

matches = [same(E[form.left], form(**known)) for form in printed + vector]

# %% tags=["hide-input"]
operators = {"rate": lambda h: h.diff(t), "L": lambda h: OPERATOR(a=a, h=h, p=p)}
left, right = expansion(h=h, t=t, **operators, **known, **E)
check(
    "expansion",
    "symbolic",
    """Each of the three matches SymPy's expansion exactly, as printed and in vector
    form, and there is no other term.""",
    *matches,
    sp.expand(left - right) == 0,
)

# %% [markdown]
r"""
## The coefficient

For small $t$ the last term of {eq}`defect` is the largest, so the paper asks that $E_3=0$.
"""

# %%
(solution,) = sp.solve(E["E_3"], a)

# %% tags=["hide-input"]
say(displayed(derived("a", short(solution))))
states(
    "coefficient",
    "The paper says (Section 3)",
    f"""
    The equation is nearly satisfied, for small $t$, if

    {displayed(COEFFICIENT, label="coefficient")}
    """,
)

# %% [markdown]
r"""
So the speed $a/p$ is $\nu/|\nabla\nu|^2$. Near a pole $\nu\approx\kappa|z-\xi|^2$, and the speed is
$1/(4\kappa)$. The constant $\kappa$ says how firmly the data fix the pole. For an undamped pole it grows
as $n^3$, so **in a long record the diffusion almost stops near a pole**. Away from it $\nu$ levels off,
and the speed soars. (With noisy data the well's floor is above zero, and the speed is infinite at its very
bottom. [Chapter 5](section5) shows why a kernel stays put all the same.)

With only two samples there is no such well.
"""


# %% tags=["hide-input"]
def speed(samples, eigenvalues, grid):
    """Return a/p for the first eigenvalue, as the package computes it."""
    first = np.arange(len(eigenvalues))[None] == 0
    return coefficients(samples, eigenvalues[None], first, grid.points, 1.0)[0]


grid = Grid((-1, 2, -1.5, 1.5), size(96, 160))
near = Grid((0.7, 1.2, -0.25, 0.25), 96)
wide = Grid((-1.5, 1.5, -1.5, 1.5), 96)
short_record = speed(0.95 ** np.arange(2), np.array([0.95]), wide)
long_record = speed(0.95 ** np.arange(74), np.array([0.95]), near)
show(
    draw.speeds({"n = 2": (wide, short_record), "n = 74": (near, long_record)}, 0.95),
    """The speed for one pole at 0.95. Only the long record, shown in close-up, has a well at
    the pole.""",
    "Two maps of the speed; only that of the long record has a deep well by the pole",
)
slower = short_record.min() / long_record.min()
say(
    f"At its slowest, the long record's diffusion is {slower:,.0f} times slower.",
    provided=[
        slower > 100,
        abs(wide.points.flat[short_record.argmin()] - 0.95) > 0.3,
        abs(near.points.flat[long_record.argmin()] - 0.95) < 0.1,
    ],
)

# %% [markdown]
r"""
## How much is neglected?

The density lives where $\nu$ is about $t$. There $E_3/t^3$ is of the same order as $E_2/t^2$, so
removing it would not by itself be enough. For $n=2$ we can look, as $\nu$, $G$ and $p$ can all be read
off {eq}`two-samples`. We take $c=1$ and $\xi=0.6$.
"""

# %% tags=["hide-input"]
pole = sp.Rational(3, 5)
parts = two_sample_parts(pole)
two = {functions[name]: part for name, part in parts.items()}
e1, e2, e3 = (sp.factor((term / p**3).subs(two).doit()) for term in E.values())

# %% tags=["hide-input"]
bell = sp.exp(-parts["nu"] / t)
terms = [h.subs(two).diff(t), bell * e1 / t, bell * e2 / t**2]
terms = sp.lambdify((x, y, t), terms)


def neglected(level):
    z, weights = plane_rule(100, 0.6, level)
    change, first, second = terms(z.real, z.imag, level**2)
    return np.abs([first, second, first + second]) @ weights / (abs(change) @ weights)


levels = np.geomspace(0.01, 0.3, 8)
sizes = np.array([neglected(level) for level in levels])
slope = np.polyfit(np.log(levels[:5]), np.log(sizes[:5, 2]), 1)[0]
show(
    draw.neglected(levels, sizes),
    "What the equation neglects, integrated over the plane, for n = 2.",
    "Three straight lines on logarithmic axes, falling as the noise falls",
)

# %% tags=["hide-input"]
p_grid = noise_density(grid.points, 2)
a_grid = p_grid * speed(np.array([1, 0.6]), np.array([0.6]), grid)
a_exact = sp.lambdify((x, y), parts["a"])(grid.points.real, grid.points.imag)
z, weights = plane_rule(100, 0.6, 0.01)
laplace = sp.lambdify((x, y), h.subs(two).subs(t, 1e-4))(z.real, z.imag)
check(
    "coefficient",
    "symbolic",
    "Solving E₃ = 0 gives the printed a, and for n = 2 the package computes the same.",
    same(solution, COEFFICIENT(**functions)),
    np.allclose(a_grid, a_exact, rtol=1e-8),
)
check(
    "coefficient",
    "numerical",
    f"""For n = 2, E₃ vanishes everywhere. E₂ and its gradient both vanish at the pole, so its term is
    only {sizes[0, 1] / sizes[0, 0]:.1f} times that of E₁. Together they are {sizes[-1, 2]:.0%} of
    ∂h/∂t at σ = 0.3, and shrink as σ to the power {slope:.2f}.""",
    weights @ np.abs(laplace - density_two(z, 0.6, snr=1e4)) < 1e-3,
    e3 == 0,
    *[v.subs({x: pole, y: 0}) == 0 for v in (e2, e2.diff(x), e2.diff(y))],
    0.1 < sizes[0, 0] / sizes[0, 1] < 10,
    abs(slope - 2) < 0.1,
    sizes[-1, 2] < 0.5,
)

# %% [markdown]
r"""
## The flow forgets where it began

In heavy noise the true density tends to $p$, and the diffusion should do so too. A **Csiszár distance**
measures how far $h$ still has to go. It is $\mathcal D=\int p\,\Psi(h/p)$, for a function $\Psi$ that
curves upwards and is least at 1, such as $(u-1)^2$.
"""

# %% tags=["hide-input"]
ratio = Formula("u", "h / p")
fall = Formula(
    "",
    "equal(rate(D), -integral(a * bend * length(grad(u))**2))",
    {"D": r"\mathcal D", "bend": r"\Psi''(u)"},
)
states(
    "lemma-3.1",
    "Lemma 3.1",
    f"""
    Along a solution the distance falls. With ${ratio}$,

    {displayed(fall)}
    """,
)

# %% [markdown]
r"""
The distance stops falling only when $u$ is constant, that is, when $h=p$.

% fold: The proof, and the solver put to the test

Differentiating under the integral gives $\int\Psi'(u)\,L[h]$. That integrand is a divergence minus
the one in the lemma, and the divergence integrates to zero if nothing flows through the boundary.
"""

# %% tags=["hide-input"]
u, Psi, v = sp.Function("u")(x, y), sp.Function("Psi"), sp.Symbol("v")
tilt, bend = (Psi(v).diff(v, k).subs(v, u) for k in (1, 2))
divergence = sum((tilt * a * u.diff(w)).diff(w) for w in (x, y))
integrand = tilt * OPERATOR(a=a, h=p * u, p=p)
as_is = {"rate": sp.Id, "integral": sp.Id}  # We compare the integrands.
sides = fall(D=integrand - divergence, a=a, bend=bend, u=ratio(h=p * u, p=p), **as_is)
identity = same(*sides)

# %% [markdown]
r"""
The package's solver does the same, from a point mass at the pole.
"""

# %%
solver = FiniteVolume(grid, steps=size(40, 80))
flow = solver.flow(a_grid, p_grid, solver.delta(0.6))
times, total = np.geomspace(0.02, 5, 24), grid.integral(p_grid)
ratios = [flow.at(time) / p_grid * total for time in times]
distance = np.array([grid.integral(p_grid / total * (r - 1) ** 2) for r in ratios])

# %% tags=["hide-input"]
slopes = [np.hypot(*np.gradient(r, grid.dy, grid.dx)) for r in ratios]
predicted = np.array([2 * grid.integral(a_grid / total * s**2) for s in slopes])
observed = -distance / times * np.gradient(np.log(distance), np.log(times))
mismatch = np.median(np.abs(observed / predicted - 1))
show(
    draw.forgetting(times, distance, observed, predicted),
    "The distance for Ψ(u) = (u − 1)², along the computed solution for n = 2.",
    "A falling curve of distance against time, and its rate matching the lemma",
)
check(
    "lemma-3.1",
    "symbolic",
    "For any Ψ, the integrand is a divergence plus the printed one.",
    identity,
)
check(
    "lemma-3.1",
    "numerical",
    f"""The distance falls at all {len(times)} times along the solver's solution, at a rate
    typically within {mismatch:.1%} of the lemma's.""",
    bool(np.all(np.diff(distance) < 0)),
    mismatch < 0.05,
)

# %% [markdown]
r"""
% end

Chapter 4 needs the operator {eq}`operator` and its coefficient {eq}`coefficient`. They make the kernel.

## Exercises

**1.** Suppose that $\nu=\kappa|z|^2$ exactly, and that $p$ is constant. Find the speed from
{eq}`coefficient`. Is the Laplace form, with a constant $G$, then an exact solution?
"""

# %% tags=["hide-cell"]
kappa = sp.Symbol("kappa", positive=True)
bowl = kappa * (x**2 + y**2)
even = sp.simplify(COEFFICIENT(p=1, nu=bowl))
gaussian = LAPLACE_FORM(G=1, nu=bowl, t=t)
say(
    rf"""
    The speed is ${sp.latex(even)}$ everywhere, so this is the heat equation, and
    $e^{{-\kappa|z|^2/t}}/t$ solves it exactly. The paper's kernel differs from a Gaussian only
    as far as $\nu$ differs from a bowl, and $p$ from a constant.
    """,
    provided=same(gaussian.diff(t), OPERATOR(a=even, h=gaussian, p=1)),
)

# %% [markdown]
r"""
**2.** Diffuse a point mass at the pole for the time $\sigma^2$, with $n=2$ and $\sigma=0.3$.
How near does it come to the exact density?
"""

# %% tags=["hide-cell"]
diffused = solver.flow(a_grid, p_grid, solver.delta(0.6)).at(sigma**2)
exact = density_two(grid.points, 0.6, snr=1 / sigma**2)
both = {f"Diffusion to t = {sigma:g}²": diffused, "Exact density": exact}
show(
    fields(both, grid.region, [0.6], one_scale=True),
    "The model and the truth, on one colour scale.",
    "Two similar heat maps with one peak",
)
say(
    f"Their absolute difference integrates to {grid.integral(abs(diffused - exact)):.3f}."
)
