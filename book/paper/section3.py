# ---
# jupyter:
#   jupytext:
#     cell_markers: '"""'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown] tags=["remove-cell"]
r"""
*To run this notebook, install the package ceapnb: in a copy of its repository, run
`pip install ".[book]"`. Then change any number that you like, and run the cells again. The folded
cells draw the figures and check the text. Click on one to open it.*
"""

# %% [markdown]
r"""
# 3. The diffusion equation

**As the noise grows, the density spreads. Which equation does it follow?**

In [Chapter 1](section1.py) the density began as a sharp spike at the pole. It widened as $\sigma$ rose,
and at last it settled into $p$, the [density for pure noise](section1b.py#Pure-noise). A drop of ink in water
behaves in much the same way. So the paper looks for a [diffusion](primer.py#Smoothing-as-diffusion) that imitates
the noise. We write $t$ for the time for which the diffusion has run, and we want **running for the time
$t=\sigma^2$ to do what noise of variance $\sigma^2$ does**.

We know how the story ends, and from [Chapter 2](section2.py) we know how it begins. The end will give us the form
of the equation, with one function left unknown. The beginning will give us that function. All that we need on the way
is the product rule, so it is worth following with a pencil.
"""

# %% tags=["parameters"]
sigma = 0.3  # The noise in the last exercise.
profile = "quick"  # With "full", the checks use finer grids.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import numpy as np
from scipy.linalg import expm

from ceapnb.density.estimator import Estimator
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.grid import Grid
from ceapnb.density.kernels import coefficients
from ceapnb.experiment.paper import FIGURES, SIGNAL
from ceapnb.noise import noise_density
from ceapnb.plots.style import BLUE, GREEN, GREY, RED
from ceapnb.residual import nu as residual
from ceapnb.theory.exact import density_two, plane_rule
from ceapnb_book.chapter import formulas
from ceapnb_book.chapter.algebra import same
from ceapnb_book.chapter.claims import check
from ceapnb_book.chapter.drawing import row
from ceapnb_book.chapter.explorer import Slider, explore, panel
from ceapnb_book.chapter.formulas import Formula, displayed
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    say,
    show,
    solution,
    states,
    worked,
)
from ceapnb_book.chapter.paper import (
    COEFFICIENT,
    LAPLACE_FORM,
    OPERATOR,
    two_sample_parts,
)

size = begin(profile, strict)


# %% [markdown]
r"""
## The equation

In ordinary diffusion, mass flows down the slope of the density $h$. With $z=x+iy$, that slope is the gradient
$\nabla h$, the vector of the derivatives by $x$ and by $y$. The flow stops only when $h$ is level, and that is
the wrong end for us. However heavy the noise becomes, the eigenvalues do not spread evenly over the plane. They
settle into $p$.

So we need something that is level when $h=p$, and the ratio $u=h/p$ is such a thing. It says how crowded a place is,
compared with how crowded it will be in the end. **We let mass flow down the slope of $h/p$**, so that it moves
from the places that have more than their final share to those that have less.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_two_ends(start=0.6, moments=(0.02, 0.3, 30)):
    line, step = np.linspace(-3, 3, 121, retstep=True)
    settled = noise_density(line + 0j, 2)
    settled /= settled.sum() * step
    drop = (np.arange(len(line)) == np.abs(line - start).argmin()) / step
    slope = np.diff(np.eye(len(line)), axis=0) / step

    figure, axes = row(2, 2.8, sharey=True)
    divisors = {"Diffusing h": np.ones(len(line)), "Diffusing h/p": settled}
    ends = []
    for ax, (title, divisor) in zip(axes, divisors.items(), strict=True):
        ease = (divisor[1:] + divisor[:-1]) / 2  # This makes the speed 1 in both.
        change = -(slope.T * ease) @ slope / divisor
        early, later, end = (expm(moment * change) @ drop for moment in moments)
        ax.fill_between(line, settled, color=GREY, alpha=0.25, linewidth=0, label="p")
        ax.plot(line, early, ":", color=GREEN, label="early")
        ax.plot(line, later, "--", color=RED, label="later")
        ax.plot(line, end, color=BLUE, label="in the end")
        ax.set(title=title, xlabel="x")
        ends.append(end)
    axes[0].set(ylabel="density h")
    axes[0].legend(loc="upper left")
    show(
        figure,
        """The same drop spreads along a line under the two rules. On the left it ends level. On
        the right it ends as p, which is shaded.""",
        "Two panels of a spreading peak: one ends flat, and the other ends on a shaded hill",
        provided=[np.ptp(ends[0]) < 0.01, np.allclose(ends[1], settled, atol=0.01)],
    )


show_the_two_ends()
say(
    rf"""
    The flow of mass is then $-a\nabla(h/p)$, where the *coefficient* $a$ is a positive function of $z$
    that says how easily mass moves there. The density at a point falls by as much as flows away from
    it, and the divergence, $\operatorname{{div}}$, measures just that. This gives the paper's equation
    (3.1), which is $\partial h/\partial t=L[h]$ with

    {displayed(OPERATOR, number="3a")}
    """
)


# %% [markdown]
r"""
Where $a$ and $p$ are constant, this is the ordinary heat equation with the constant $a/p$ in front. So we call $a/p$
the **speed** of the diffusion. It is what physicists call a diffusivity, an area per unit of time, so the distance that mass
covers in a time $t$ is about $\sqrt{t\,a/p}$. Whatever the speed may be, no mass is lost and
the density ends as $p$. That is the paper's Lemma 3.1, which has a folded section below. It remains to choose the speed so
that the density also begins in the right way.

## Three forms of one residual

The beginning is ruled by the residual $\nu$, which is always the same idea. **We make one eigenvalue lie at $z$, fit the amplitudes,
and add up the squares of what is left over.** Its forms differ only in what we fit, and in what the other eigenvalues do meanwhile.

| Form | What is fitted | The other eigenvalues | What it is for |
|---|---|---|---|
| First | The clean signal | They are variables too. | The exact density, in Chapter 1 |
| Second | The clean signal | They move to wherever they fit best. | The Laplace form, in Chapter 2 and here |
| Third | The mean of several noisy records of the signal, which is our best guess at it | They stay where their own record put them, so each eigenvalue has a $\nu$ of its own. | The method, in Chapter 5 |

With two samples there are no other eigenvalues, and the first two forms are the same. **In this chapter $\nu$ is the second form**,
unless we say otherwise.

## What the equation leaves over

In light noise the density near a pole has the Laplace form (2a), which is $G\,e^{-\nu/\sigma^2}/\sigma^2$. The
residual $\nu(z)$ says how badly the signal is fitted if one eigenvalue must lie at $z$, and it is zero at the pole.
The factor $G(z)$ varies slowly. Neither depends on the noise. So we want the diffusion to begin as

$$ h = \frac{G}{t}\,e^{-\nu/t}. $$

Our plan is to put this $h$ into both sides of the equation, and see what is left over. Two abbreviations keep the lines
short. Since the equation works on $h/p$, we write $g=G/p$, and from now on mean this by the **slow factor**. And we write $B=e^{-\nu/t}$ for the
exponential, which is a narrow **bell** round the pole. Then

$$ u=\frac hp = \frac{g\,B}{t}, \qquad \nabla B = -\frac{\nabla\nu}{t}\,B. $$

The second formula is the chain rule, and it tells us what to expect. Each derivative in space falls either on a slow factor,
or on the bell, where it brings down a factor $1/t$. The operator $L$ has two derivatives, and the bell can take none,
one or both of them. With the $1/t$ that $u$ already has, **there will be three kinds of term, in $1/t$, $1/t^2$ and $1/t^3$**.

SymPy will confirm each step after we have taken it. It is told nothing about the four functions, so what it confirms
is true of them all.
"""


# %%
import sympy as sp

x, y = sp.symbols("x y", real=True)
t = sp.Symbol("t", positive=True)
a, g, p, nu = (sp.Function(name)(x, y) for name in ("a", "g", "p", "nu"))


def grad(f):
    return sp.Matrix([f.diff(x), f.diff(y)])


def div(F):
    return F[0].diff(x) + F[1].diff(y)


B = sp.exp(-nu / t)
u = g * B / t
h = p * u


# %% [markdown]
r"""
### Step 1: the change in time

Time appears twice in $h=p\,g\,B/t$. The derivative of the bell is $\nu B/t^2$, and the derivative of $1/t$ is
$-1/t^2$. By the product rule,

$$ \frac{\partial h}{\partial t} = \Big(\frac{p\,g\,\nu}{t^3} - \frac{p\,g}{t^2}\Big)\,B. $$

The first term is the bell growing wider, and the second is the whole peak sinking. Each cell below subtracts our
result from SymPy's own derivative, so a zero means that the step is right.
"""


# %%
in_time = (p * g * nu / t**3 - p * g / t**2) * B
error_1 = sp.expand(h.diff(t) - in_time)
print(error_1)


# %% [markdown]
r"""
### Step 2: the first derivative in space

Now we start on $L[h]=\operatorname{div}(a\nabla u)$, from the inside. The gradient of $u=gB/t$ falls either on $g$ or
on the bell. We multiply the result by $a$, and call the bracket $F$:

$$ a\nabla u = \Big(\underbrace{\frac{a\nabla g}{t} - \frac{a\,g\,\nabla\nu}{t^2}}_{F}\Big)\,B. $$
"""


# %%
F = a * grad(g) / t - a * g * grad(nu) / t**2
error_2 = sp.expand(a * grad(u) - F * B)
print(list(error_2))


# %% [markdown]
r"""
### Step 3: the second derivative in space

The divergence of $FB$ falls either on $F$ or on the bell. On the bell it brings down $-\nabla\nu/t$ once more:

$$ L[h] = \Big(\operatorname{div}F - \frac{F\cdot\nabla\nu}{t}\Big)\,B. $$

Since $F$ has two terms, this makes four. The table sorts them by where each derivative fell, and $L[h]$ is their sum
times $B$.

| | The second falls on a slow factor | The second falls on the bell |
|---|---|---|
| **The first fell on $g$** | $\operatorname{div}(a\nabla g)\,/\,t$ | $-a\,\nabla g\cdot\nabla\nu\,/\,t^2$ |
| **The first fell on the bell** | $-\operatorname{div}(a\,g\nabla\nu)\,/\,t^2$ | $a\,g\,\lvert\nabla\nu\rvert^2/\,t^3$ |
"""


# %%
neither = div(a * grad(g))
once = -a * grad(g).dot(grad(nu)) - div(a * g * grad(nu))
twice = a * g * grad(nu).dot(grad(nu))
in_space = (neither / t + once / t**2 + twice / t**3) * B
error_3 = sp.expand(div(a * grad(u)) - in_space)
print(error_3)


# %% [markdown]
r"""
### Step 4: subtract, and sort by powers

We take the result of step 3 from that of step 1, and collect the terms that have the same power of $t$. Every entry of the table changes
its sign. Step 1 adds $p\,g\,\nu$ to the entry with $1/t^3$, and $-p\,g$ to the two with $1/t^2$.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
left_over = Formula(
    "", "equal(rate(h) - L(h), (E_1 / t + E_2 / t**2 + E_3 / t**3) * B)"
)
short_forms = [
    Formula("E_1", "-div(a * grad(g))"),
    Formula("E_2", "div(a * g * grad(nu)) + a * dot(grad(g), grad(nu)) - p * g"),
    Formula("E_3", "g * (p * nu - a * length(grad(nu))**2)"),
]
say(
    f"""
    {displayed(left_over, number="3b")}

    The three terms are numbered by their powers of $1/t$:

    {displayed(*short_forms, stacked=True)}
    """
)


# %%
def three_terms(a, g, p, nu):
    E1 = -div(a * grad(g))
    E2 = div(a * g * grad(nu)) + a * grad(g).dot(grad(nu)) - p * g
    E3 = g * (p * nu - a * grad(nu).dot(grad(nu)))
    return E1, E2, E3


E1, E2, E3 = three_terms(a, g, p, nu)
error_4 = sp.expand(in_time - in_space - (E1 / t + E2 / t**2 + E3 / t**3) * B)
print(error_4)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
say(
    """
    All four steps are confirmed. This is the paper's expansion, except that the paper multiplies
    each of the three by $p^3$ to clear its fractions, and writes out every derivative.
    """,
    provided=[error == 0 for error in (error_1, *error_2, error_3, error_4)],
)


# %% [markdown]
r"""
### What the three terms mean

Each term compares something that the Laplace form does with what the diffusion would do in its place. The term is zero
when the two agree.

- **$E_3$ is about width.** The bell widens as $t$ grows, which gave $p\,g\,\nu$ in step 1. The diffusion pushes
  its flanks outwards, which gave $a\,g\,|\nabla\nu|^2$. Do they move at the same pace?
- **$E_2$ is about height.** The factor $1/t$ lowers the peak, which gave $p\,g$. The diffusion drains mass out of the
  peak, which gave $\operatorname{div}(a\,g\nabla\nu)$. The remaining part is zero at the top, and only corrects the flanks for the tilt of $g$. Does the peak sink just fast enough to pay for its widening?
- **$E_1$ is about the slow factor.** In the Laplace form $g$ stands still, but the diffusion would smooth it too.
  Nothing in step 1 answers to that, so $E_1$ has only one part.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_meanings(later=2):
    line = np.linspace(-3.2, 3.2, 201)
    bell, wider = np.exp(-(line**2)), np.exp(-(line**2) / later)
    ripple = 0.3 * np.cos(line)
    # The bell exp(-x²/t) goes with the speed 1/4, at which a ripple fades as exp(-t/4).
    fading = np.exp(-(later - 1) / 4)
    changes = {
        "E₃: the bell widens": (bell, wider),
        "E₂: the peak sinks": (wider, wider / later),
        "E₁: the slow factor evens out": (0.6 + ripple, 0.6 + fading * ripple),
    }
    figure, axes = row(3, 2.5, sharey=True)
    for ax, (title, (before, after)) in zip(axes, changes.items(), strict=True):
        ax.plot(line, before, "--", color=GREY, label="before")
        ax.plot(line, after, color=BLUE, label="after")
        ax.fill_between(line, before, after, color=BLUE, alpha=0.15, linewidth=0)
        ax.set(title=title, xlabel="distance from the pole", xticks=[0], yticks=[0])
    arrow = {"arrowstyle": "->", "color": RED, "shrinkA": 0, "shrinkB": 0}
    for side in (-1, 1):
        tip, tail = (
            (side * (1.3 * later) ** 0.5, np.exp(-1.3)),
            (side * 1.3**0.5, np.exp(-1.3)),
        )
        axes[0].annotate("", tip, tail, arrowprops=arrow)
    axes[1].annotate("", (0, 1 / later), (0, 1), arrowprops=arrow)
    axes[2].legend(loc="lower center", ncols=2, columnspacing=1)
    show(
        figure,
        """The change that each term keeps account of, on a slice through the pole, while the time
        doubles. The first two panels are the two halves of the change in the Laplace form, so the second starts where the first ends.
        E₃ and E₂ are zero when the diffusion makes exactly these changes. The third panel is what the diffusion does
        to a slow factor in the same time, and E₁ is there because the Laplace form does not.""",
        "Three sketches: a bell that widens, a bell that sinks, and a gentle wave that flattens",
        provided=ONLY_DESCRIBES,
    )


show_the_meanings()


# %% [markdown]
r"""
### The paper's long forms (may be skipped)

The paper puts $G/p$ for $g$, multiplies each term by $p^3$, and writes derivatives as subscripts. We mark its
terms with a tilde, so that $\tilde E_1=p^3E_1$, and so on.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
with_tildes = {f"E_{k}": rf"\tilde E_{k}" for k in (1, 2, 3)}
expansion = Formula(
    "", "equal(rate(h) - L(h), exp(-nu / t) / p**3 * T)", {"h": r"\hat h"}
)
by_powers = Formula("T", "E_1 / t + E_2 / t**2 + E_3 / t**3", with_tildes)
# Each line becomes a line of the display, and is short enough for a phone.
printed = [
    Formula(
        r"\tilde E_1",
        """
        -(a_x * G_x + a_y * G_y) * p**2
        + (a_x * p_x + a_y * p_y) * G * p
        + 2 * a * p * (G_x * p_x + G_y * p_y)
        - a * (G_xx + G_yy) * p**2
        + a * G * (p_xx + p_yy) * p
        - 2 * a * G * (p_x**2 + p_y**2)
        """,
    ),
    Formula(
        r"\tilde E_2",
        """
        (a_x * nu_x + a_y * nu_y) * G * p**2
        + 2 * a * (G_x * nu_x + G_y * nu_y) * p**2
        - 2 * a * G * (p_x * nu_x + p_y * nu_y) * p
        + a * G * p**2 * (nu_xx + nu_yy)
        - G * p**3
        """,
    ),
    Formula(
        r"\tilde E_3",
        """
        -a * G * p**2 * (nu_x**2 + nu_y**2)
        + G * p**3 * nu
        """,
    ),
]


def with_derivatives(functions):
    """Add to a dictionary of functions their derivatives, under names such as G_x and G_xx."""
    known = dict(functions)
    for name, function in functions.items():
        for axis in (formulas.x, formulas.y):
            known[f"{name}_{axis}"] = sp.diff(function, axis)
            known[f"{name}_{axis}{axis}"] = sp.diff(function, axis, 2)
    return known


states(
    "expansion",
    "The paper says (equation 3.2)",
    rf"""
    For the Laplace form $\hat h$, the two sides of the equation differ by

    {displayed(expansion, by_powers, stacked=True)}

    The three terms are

    {displayed(printed[0])}

    {displayed(printed[1])}

    {displayed(printed[2])}
    """,
)

# The verdict rests on a derivation of its own, whatever has been changed in the open cells.
time = sp.Symbol("t", positive=True)
plane = (formulas.x, formulas.y)
unknown = {name: sp.Function(name)(*plane) for name in ("a", "G", "p", "nu")}
laplace = LAPLACE_FORM(G=unknown["G"], nu=unknown["nu"], t=time)


def operator(density):
    return OPERATOR(a=unknown["a"], h=density, p=unknown["p"])


def derive_the_terms():
    defect = laplace.diff(time) - operator(laplace)
    sorted_out = sp.expand(defect * unknown["p"] ** 3 * sp.exp(unknown["nu"] / time))
    return {f"E_{k}": sorted_out.coeff(time, -k) for k in (1, 2, 3)}


def check_the_expansion():
    known = with_derivatives(unknown) | {"g": unknown["G"] / unknown["p"], "t": time}
    known |= {"h": laplace, "L": operator, "rate": lambda density: density.diff(time)}
    ours = {form.left: form(**known) for form in short_forms}
    their_sides = expansion(T=by_powers(t=time, **terms), **known)
    our_sides = left_over(B=sp.exp(-unknown["nu"] / time), **ours, **known)
    as_printed = dict(zip(terms, printed, strict=True))
    check(
        "expansion",
        "symbolic",
        """For arbitrary a, G, p and ν, each of the three matches SymPy's expansion exactly, both as
        printed and in our short form. There is no other term.""",
        *[same(terms[name], as_printed[name](**known)) for name in terms],
        *[
            sp.expand(terms[name] - known["p"] ** 3 * ours[name]) == 0
            for name in terms
        ],
        *[sp.expand(left - right) == 0 for left, right in (their_sides, our_sides)],
        operator(unknown["p"]).doit() == 0,
    )


terms = derive_the_terms()
check_the_expansion()


# %% [markdown]
r"""
## The speed

We have only one function to choose, so we cannot expect to make all three terms vanish. When $t$ is small, $1/t^3$ is
the largest of the three powers, so the paper removes $E_3$. Since $E_3=g\,(p\,\nu-a\,|\nabla\nu|^2)$ and $g$ is positive near the pole,

$$ E_3=0 \quad\text{means}\quad \frac ap=\frac{\nu}{|\nabla\nu|^2}. $$

The slow factor has dropped out. This is fortunate, because $G$ is hard to compute, while $\nu$ takes only a least-squares fit.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
states(
    "coefficient",
    "The paper says (Section 3)",
    f"""
    For small $t$, the equation is nearly satisfied if

    {displayed(COEFFICIENT, number="3c")}
    """,
)


def speed(pole, n, points):
    """Return a/p for n samples of one pole, as the package computes it."""
    spectrum, chosen = np.array([[pole]]), np.array([[True]])
    return coefficients(pole ** np.arange(n), spectrum, chosen, points, 1.0)[0]


def package_has_the_printed_speed(n, pole=0.6):
    """Write ν out for one pole, and let SymPy put it into the displayed formula."""
    z = formulas.x + sp.I * formulas.y
    overlap = sum((pole * z) ** k for k in range(n))
    length = sum((formulas.x**2 + formulas.y**2) ** k for k in range(n))
    energy = sum(pole ** (2 * k) for k in range(n))
    one_pole = energy - overlap * overlap.subs(sp.I, -sp.I) / length
    formula = sp.lambdify(plane, COEFFICIENT(p=1, nu=one_pole))
    grid = Grid((-1, 2, -1.5, 1.5), 16)
    wanted = formula(grid.points.real, grid.points.imag)
    return np.allclose(speed(pole, n, grid.points), wanted, rtol=1e-8, atol=0)


def check_the_coefficient():
    (solved,) = sp.solve(terms["E_3"], unknown["a"])
    check(
        "coefficient",
        "symbolic",
        """Solving E₃ = 0 gives the printed a. The package computes the same coefficient, for
        one exponential that is fitted to 2 samples, and to 5. That the other terms are then small is shown
        below for two samples, and is a heuristic for more.""",
        same(solved, COEFFICIENT(**unknown)),
        package_has_the_printed_speed(n=2),
        package_has_the_printed_speed(n=5),
    )


check_the_coefficient()


# %% [markdown]
r"""
### Try it in a round well

What does $\nu$ look like close to a pole $\xi$? We are fitting the exponential $\xi^k$ with $z^k$, and to first order the two differ by
$(z-\xi)\,k\,\xi^{k-1}$. There is no term in $\bar z$, because a power of $z$ has none. The fit can take some of this difference away. A change of the amplitude adds any complex multiple of the vector $\xi^k$, and each other pole $\eta$ adds
multiples of $\eta^k$ and $k\,\eta^{k-1}$ in the same way. None of these vectors depends on $z$. So the fit projects them out, and leaves the misfit $(z-\xi)\,w$, where $w$ is a fixed vector.

The residual is the squared length of the misfit, $|z-\xi|^2\,\|w\|^2$, and that does not depend on the direction of $z-\xi$. So close to the pole $\nu=\kappa r^2$, where $r=|z-\xi|$ and $\kappa=\|w\|^2$. We call this a round
**well**, and its steepness $\kappa$ says how firmly the data fix the pole. The slope of the well is $|\nabla\nu|=2\kappa r$, so

$$ \frac ap=\frac{\kappa r^2}{(2\kappa r)^2}=\frac1{4\kappa}. \tag{3d} $$

As far out as $\nu$ keeps this shape, the speed is constant, and **the steeper the well, the slower the diffusion**.

What of the other two terms? Take $p$ and $g$ to be constant, as they nearly are across a narrow peak. Then $E_1$ is zero, since
$\nabla g$ is. In $E_2$ only $a\,g\,\Delta\nu-p\,g$ remains, where the Laplacian $\Delta\nu$ is the divergence of
$\nabla\nu$. It is $2\kappa$ from $x$ and $2\kappa$ from $y$, so by (3d) $E_2$ is zero too. The peak covers an area that
grows as $t$, and a height that falls as $1/t$ is just what keeps its mass. **This needs the well to be round.** A speed that is the same in
all directions cannot make an oval peak, as the first exercise shows.
"""


# %%
kappa = sp.Symbol("kappa", positive=True)
well = kappa * (x**2 + y**2)
its_speed = sp.cancel(well / grad(well).dot(grad(well)))
one = sp.Integer(1)
in_the_well = [
    sp.simplify(E) for E in three_terms(a=its_speed, g=one, p=one, nu=well)
]
print("speed:", its_speed, "  E1, E2, E3:", in_the_well)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
say(
    r"""
    Nothing is left over. In a round well the Laplace form is a Gaussian, and our equation is the
    ordinary heat equation, which a spreading Gaussian solves exactly. So the paper's diffusion differs
    from Gaussian smoothing only as far as $\nu$ differs from a round well, and $p$ from a constant.
    """,
    provided=[same(its_speed, 1 / (4 * kappa)), in_the_well == [0, 0, 0]],
)


# %% [markdown]
r"""
### The residual as a distance

There is a way to see (3c) without any expansion. Ink that spreads at the speed 1 has the profile $e^{-\ell^2/4t}$ at the
distance $\ell$ from its start. At the speed $a/p$ it gets $\sqrt{a/p}$ times as far in the same time, so we count a step of length $dr$ as
$d\ell=dr/\sqrt{a/p}$. In these units, which are the diffusion's own, a slow stretch counts as a long one. Suppose now that the speed varies.
Mass that gets far in a short time is rare, and nearly all of it has come by the shortest path, measured in these units. So the length of that path
still sets the exponent of the profile, though not the factor in front.

We want that profile to be our bell, $e^{-\nu/t}$. So we need $\ell^2/4=\nu$, which says that **$2\sqrt\nu$ must be the
distance from the pole**. Take a step $dr$ straight up the wall of the well. It raises $2\sqrt\nu$ by
$|\nabla\nu|\,dr/\sqrt\nu$, and this must equal $d\ell$:

$$ \frac{|\nabla\nu|}{\sqrt\nu}=\frac1{\sqrt{a/p}}. $$

Square both sides, and we have (3c) again. The diffusion takes a place to be far from the pole when the signal is badly
fitted there, however near it may be in the plane.

### A longer record has a steeper well

To see a well and its speed, take a clean signal with one pole. A long record of it has spare eigenvalues. If those may move, one of them takes the pole and the fit is perfect
wherever $z$ is, so the second form of $\nu$ [has no well at all](section2.py#What-the-theorem-does-not-cover) and gives no speed. So for this picture we leave the other eigenvalues out, and fit the single
exponential $z^k$. The method keeps them but holds them still, which is the third form. Their amplitudes then absorb some of the misfit, so the well below is the steepest that the pole can have.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_wells_and_speeds(pole=0.95, lengths=(2, 74)):
    line = np.linspace(0.7, 1.1, 200)
    figure, (*wells, right) = row(3, 2.7)
    at_the_pole, deepest = [], []
    for ax, n, colour in zip(wells, lengths, (GREEN, BLUE), strict=True):
        samples = pole ** np.arange(n)
        misfits = np.array([residual(samples, np.array([z + 0j])) for z in line])
        speeds = speed(pole, n, line + 0j)
        at_the_pole.append(np.interp(pole, line, speeds))
        deepest.append(misfits.max())
        round_well = (line - pole) ** 2 / (4 * at_the_pole[-1])
        ax.plot(line, misfits, color=colour)
        ax.plot(line, round_well, ":", color="black")
        ax.set(title=f"ν for {n} samples", ylim=np.array([-0.03, 1.1]) * deepest[-1])
        right.semilogy(line, speeds, color=colour, label=f"n = {n}")
    for ax in (*wells, right):
        ax.axvline(pole, color=GREY, linewidth=0.6)
        ax.set(xlabel="z, along the real axis")
    right.set(title="The speed a/p", ylim=(at_the_pole[1] / 5, at_the_pole[0] * 30))
    right.legend(loc="lower left", fontsize="small")
    right.minorticks_off()
    slower = at_the_pole[0] / at_the_pole[1]
    show(
        figure,
        f"""A slice through a pole at {pole}, which the thin line marks. The two wells have very
        different scales, and at the pole the long record's diffusion is {slower:,.0f} times as slow.
        Its ν follows the round well (dotted) only at the very bottom, so (3d) holds only there. The
        speed is least on the steep outer wall, and shoots up where ν levels off.""",
        "A shallow well, a steep lopsided one, and a speed that dips deeply in the steep one",
        provided=[
            slower > 100,
            deepest[1] > 10 * deepest[0],
            line[speeds.argmin()] > pole,
            speeds[-1] > 100 * speeds.min(),
        ],
    )


def describe_the_steepness():
    steepness = Formula(r"\kappa", "abs(c)**2 * n * (n**2 - 1) / 12")

    ceiling = Formula(r"\kappa", "abs(c)**2 / (1 - abs(xi)**2)**3")

    def has_steepness(formula, n, pole, amplitude=3, step=1e-5):
        found = residual(amplitude * pole ** np.arange(n), np.array([pole + step]))
        wanted = formula(c=amplitude, n=n, xi=pole)
        return np.isclose(found / step**2, wanted, rtol=1e-3)

    say(
        rf"""
        The steepness is $\|w\|^2$. For an undamped pole with the amplitude $c$, projecting out $\xi^k$ takes from $k$ its mean, so $\kappa$ is
        $|c|^2$ times the sum of the squares of $k-(n-1)/2$. For $n$ samples that makes ${steepness}$.
        It grows as the cube of the length, so **a long record can bring the diffusion almost to a stop near an
        undamped pole**. That is the best case, since other tones in the fit make the well less steep. A damped pole, like the one in the figure, gains nothing from samples taken
        after it has died away. Its steepness levels off at ${ceiling}$.
        """,
        provided=[
            has_steepness(steepness, 5, pole=1j),
            has_steepness(steepness, 74, pole=1j),
            has_steepness(ceiling, 200, pole=0.9j),
        ],
    )


show_wells_and_speeds()
describe_the_steepness()


# %% [markdown]
r"""
## Why the other two terms may be dropped

We removed $E_3$ because it has the highest power of $1/t$, but that argument has a gap. The bell is negligible unless $\nu$
is at most a few times $t$, so **where the mass lies, $\nu$ is itself as small as $t$**. There the term $p\,g\,\nu/t^3$ of
step 1 is really of the size $1/t^2$, and so is $\partial h/\partial t$ as a whole.

Against that, $E_1/t$ is smaller by a factor $t$, and is harmless. But $E_2/t^2$ seems to be just as large as what we
kept. We may drop it only if $E_2$ is itself small near the pole. The round well gave us reason to hope so, and for two
samples we can prove it.

### For two samples, a proof

Take any pole and any amplitude, and write $S=\|s\|^2$ for the energy of the two clean samples. From the exact density
(1c) and its Laplace form, we have

$$ \begin{gathered} Q=1+|z|^2,\qquad p=\frac1{\pi Q^2}, \\[4pt] \nu=\frac{|s_1-z\,s_0|^2}{Q},\qquad g=S-\nu. \end{gathered} $$

We need the slope and the Laplacian of this $\nu$. For the slope, recall the picture of Chapter 1. It split the signal into a component across the line through
$(1,z)$, of the size $\sqrt\nu$, and a component along that line. By Pythagoras, the second has the size $\sqrt{S-\nu}=\sqrt g$.

- **The slope.** A step $dz$ moves the tip of $(1,z)$ by $(0,dz)$. Only the part of that along the perpendicular $(-\bar z,1)/\sqrt Q$ turns the line, and that part
  has the size $|dz|/\sqrt Q$. The vector itself has the length $\sqrt Q$, so the line turns through the angle $|dz|/Q$. When two axes turn through a small angle, the component on one changes by
  that angle times the component on the other. That is as true of complex axes as of real ones, except that the change has a phase. So the component across the line changes by a complex number of the size $\sqrt g\,|dz|/Q$. Its phase turns with the direction of $dz$, and for one direction it
  lines up with the component itself, and adds in full to $\sqrt\nu$. The steepest slope of $\sqrt\nu$ is therefore $\sqrt g/Q$, and by the chain rule $|\nabla\nu|=2\sqrt{\nu g}/Q$.
- **The Laplacian.** Take the logarithm, which turns the quotient into a difference. The numerator of $\nu$ is a constant times $|z-\xi|^2$, and away from the pole $\xi$ the Laplacian of $\log|z-\xi|^2$ is zero, as
  you may know from the potential of a point charge in the plane. For the denominator, two differentiations give $\Delta\log Q=4/Q^2$. So $\Delta\log\nu=-4/Q^2$. By the chain rule, the left side is
  $\Delta\nu/\nu-|\nabla\nu|^2/\nu^2$. We have just found the slope, so we can solve for $\Delta\nu=|\nabla\nu|^2/\nu-4\nu/Q^2$.

In terms of $\nu$ and $g$, these two results are

$$ |\nabla\nu|^2=\frac{4\,\nu\,g}{Q^2},\qquad \Delta\nu=\frac{4\,(g-\nu)}{Q^2}. \tag{3e} $$

A folded section below reaches them by plain algebra too. By the first, the speed is $Q^2/(4g)$. So $a=1/(4\pi g)$, and the product $a\,g$ is a constant. That makes each of the three
parts of $E_2$ easy.

1. The constant comes out of the divergence, so $\operatorname{div}(a\,g\nabla\nu)=\Delta\nu/(4\pi)=p\,(g-\nu)$.
2. Since $\nabla g=-\nabla\nu$, the second part is $-a\,|\nabla\nu|^2$. By our choice of $a$, that is $-p\,\nu$.
3. The third part is $-p\,g$.

When we add them, $p\,g$ cancels and $-2\,p\,\nu$ is left. The same facts give $E_1$, which is now $\operatorname{div}(a\nabla\nu)$. Since $a$ is a
constant over $g$, its gradient is $a\nabla\nu/g$. The product rule then makes $E_1$ equal to $a\,\Delta\nu+a\,|\nabla\nu|^2/g$, which is $p\,(g-\nu)/g+p\,\nu/g$. So

$$ E_2=-2\,p\,\nu,\qquad E_1=p. \tag{3f} $$

**$E_2$ is proportional to $\nu$, and $\nu$ is as small as $t$ where the mass lies. That is why $E_2$ may be dropped.** Both of the
neglected terms are of the size $p/t$, while $\partial h/\partial t$ is of the size $p\,S/t^2$, since $g$ is nearly $S$ there. So if we compare the
greatest values across the peak, their share is about $t/S$. That is the variance of the noise divided by the energy of the signal.

One step remains, because the exact density (1c) is the Laplace form plus $p\,B$. For that extra term $u$ is just $B$. Its change in time is $p\,\nu B/t^2$, and $L$ of it is
$\big(a\,|\nabla\nu|^2/t^2-\operatorname{div}(a\nabla\nu)/t\big)B$. The parts with $1/t^2$ cancel by our choice of $a$, and we have just found that the divergence is $p$. So the extra term leaves over
$p\,B/t$, which is as small as the other two, and the exact density obeys the equation equally well.

In SymPy, we write $C$ for the squared modulus of the amplitude, and leave the pole unknown too.
"""


# %%
C = sp.Symbol("C", positive=True)
xi_x, xi_y = sp.symbols("xi_x xi_y", real=True)

Q = 1 + x**2 + y**2
nu_2 = C * ((x - xi_x) ** 2 + (y - xi_y) ** 2) / Q
g_2 = C * (1 + xi_x**2 + xi_y**2) - nu_2
p_2 = 1 / (sp.pi * Q**2)
a_2 = 1 / (4 * sp.pi * g_2)
B_2 = sp.exp(-nu_2 / t)

E1_2, E2_2, E3_2 = three_terms(a_2, g_2, p_2, nu_2)
differences = [
    grad(nu_2).dot(grad(nu_2)) - 4 * nu_2 * g_2 / Q**2,
    div(grad(sp.log(nu_2))) + 4 / Q**2,
    div(grad(nu_2)) - 4 * (g_2 - nu_2) / Q**2,
    E3_2,
    E2_2 + 2 * p_2 * nu_2,
    E1_2 - p_2,
    ((p_2 * B_2).diff(t) - div(a_2 * grad(B_2))) / B_2 - p_2 / t,
]
errors = [sp.factor(difference) for difference in differences]
print(errors)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
pole = sp.Rational(3, 5)
parts = two_sample_parts(pole)


def check_the_two_samples():
    example = {C: 1, xi_x: pole, xi_y: 0}
    typed = {"nu": nu_2, "G": p_2 * g_2, "p": p_2, "a": a_2}
    check(
        "coefficient",
        "symbolic",
        """For n = 2, with any pole and any amplitude, this a leaves E₃ = 0, E₂ = −2pν and E₁ = p.
        So E₂ and its slope vanish at the pole.""",
        errors == [0] * 7,
        *[same(typed[name].subs(example), parts[name]) for name in typed],
    )


def show_the_terms(moment=0.02):
    line = float(pole) + np.linspace(-0.6, 0.6, 201)
    bell = sp.exp(-parts["nu"] / time)
    change = LAPLACE_FORM(G=parts["G"], nu=parts["nu"], t=time).diff(time)

    def on_the_line(expression):
        return sp.lambdify((*plane, time), expression, cse=True)(line, 0, moment)

    figure, (*axes, magnified) = row(3, 3)
    axes[1].sharey(axes[0])
    whole = on_the_line(change)
    choices = {"Half the right speed": parts["a"] / 2, "The right speed": parts["a"]}
    styles = {"E₁": (":", GREEN), "E₂": ("--", RED), "E₃": ("-", BLUE)}
    shares = []
    for ax, (title, choice) in zip(axes, choices.items(), strict=True):
        known = parts | {"a": choice, "g": parts["G"] / parts["p"]}
        ax.fill_between(
            line, whole, color=GREY, alpha=0.25, linewidth=0, label="∂h/∂t"
        )
        for power, (name, (dashes, colour)) in enumerate(styles.items(), 1):
            term = on_the_line(short_forms[power - 1](**known) * bell / time**power)
            ax.plot(line, term, dashes, color=colour, label=f"the term with {name}")
            shares.append(np.abs(term).max() / np.abs(whole).max())
            if ax is axes[1]:
                magnified.plot(line, term, dashes, color=colour)
        ax.set(title=title, xlabel="z, along the real axis")
    magnified.set(title="The same, magnified", xlabel="z, along the real axis")
    axes[0].set(ylabel="rate of change")
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4
    )
    wrong, right = np.reshape(shares, (2, 3))
    show(
        figure,
        f"""The three terms of (3b) on a slice through a pole at {float(pole)}, for two samples and
        t = {moment}. The shading is the change to be explained: the peak sinks, and its flanks
        rise. At the wrong speed, E₃ leaves an error on the flanks and E₂ a larger one at the top.
        The right speed removes E₃, and nearly all of E₂. The last panel magnifies
        what is left, which is the two terms of (3f): a hump from E₁, and from E₂ a dip on each flank.""",
        "Two large curves of error at the wrong speed, almost flat ones at the right speed, and those magnified",
        provided=[wrong[1] > wrong[2] > 0.1, right.max() < 0.03],
    )


check_the_two_samples()
show_the_terms()


# %% [markdown]
r"""
### For longer records, a heuristic

Part of this carries over, though we only sketch it. Open the divergence in $E_2$ by the product rule, and gather the parts that hold $\nabla\nu$:

$$ E_2=\big(a\,g\,\Delta\nu-p\,g\big)+\big(g\,\nabla a+2\,a\,\nabla g\big)\cdot\nabla\nu. $$
"""

# %%
first = a * g * div(grad(nu)) - p * g
second = g * grad(a) + 2 * a * grad(g)
error_5 = sp.expand(E2 - first - second.dot(grad(nu)))
print(error_5)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
say("SymPy confirms this form.", provided=error_5 == 0)

# %% [markdown]
r"""
We saw that the first bracket is zero at the bottom of a round well. The second is multiplied by $\nabla\nu$, which vanishes there too. But it holds $\nabla a$, and we must take care, because (3c) is $0/0$ at the pole.
Near the bottom of a round well, $\nu$ is $\kappa r^2$ plus terms of the order $r^3$. The speed is then $1/(4\kappa)$ plus terms of the order $r$, so its slope stays bounded, and all of $E_2$ is of the order $r$.
In an oval well the speed's limit depends on the direction, $\nabla a$ grows as $1/r$, and the argument fails.

The well of a pole is round, and the mass lies where $r$ is of the order $\sqrt t$. So for any length of record we expect the share of $E_2$ to fade at least as fast as $\sqrt t$. The method goes beyond even this, in three ways.

- The Laplace form needs a signal with as many poles as a record has eigenvalues. Most signals have fewer, and so does the paper's own example.
- With real data, $\nu$ must be computed from noisy samples. Its wells then stop short of zero. At the very bottom the slope vanishes and $\nu$ does not, so
  [the speed there is infinite](section5.py#Step-3:-turn-the-map-into-a-speed). It is then the slow walls of the well that hold the mass in.
- The argument is for small $t$, and the method is meant for heavy noise.

So for a real record, (3c) is a well-motivated choice of smoother, and not a law that the density obeys.
[Chapter 6](section6.py) tests it by experiment.

### The slope and the Laplacian for two samples (may be skipped)

Here is the proof of (3e). Treat $z$ and the pole $\xi$ as vectors in the plane. The clean samples are $c$ and $c\,\xi$, so with
$C=|c|^2$ we have $S=C\,(1+|\xi|^2)$ and

$$ Q\,\nu=C\,|z-\xi|^2. $$

We differentiate this product, which spares us the quotient rule. Since $\nabla Q=2z$ and $\Delta Q=4$, its gradient and its Laplacian give

$$ \begin{gathered} Q\,\nabla\nu=2C\,(z-\xi)-2\nu z, \\[4pt] Q\,\Delta\nu=4C-4\nu-4\,z\cdot\nabla\nu. \end{gathered} $$

Both will need one scalar product, which we call $m$. By the law of cosines, $2\,z\cdot(z-\xi)=|z-\xi|^2+|z|^2-|\xi|^2$, and so

$$ m=2C\,z\cdot(z-\xi)=Q\nu+CQ-S. $$

For the slope, square the first line and use $|z|^2=Q-1$. Every term with $Q$ cancels:

$$ \tfrac14Q^2|\nabla\nu|^2=CQ\nu-m\nu+(Q-1)\,\nu^2=\nu\,(S-\nu). $$

For the Laplacian, the first line gives $Q\,z\cdot\nabla\nu=m-2\,(Q-1)\,\nu$. Put that into the second, and $Q$ cancels again:

$$ \tfrac14Q^2\Delta\nu=CQ-Q\nu-m+2\,(Q-1)\,\nu=S-2\nu. $$

With $g=S-\nu$, these are the two formulas of (3e).
"""


# %%
z, xi = sp.Matrix([x, y]), sp.Matrix([xi_x, xi_y])
m = Q * nu_2 + C * Q - C * (1 + xi.dot(xi))
on_the_way = [
    *(Q * grad(nu_2) - 2 * C * (z - xi) + 2 * nu_2 * z),
    Q * div(grad(nu_2)) - 4 * (C - nu_2 - z.dot(grad(nu_2))),
    m - 2 * C * z.dot(z - xi),
    Q * z.dot(grad(nu_2)) - m + 2 * (Q - 1) * nu_2,
]
on_the_way = [sp.factor(difference) for difference in on_the_way]
print(on_the_way)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
say("SymPy confirms each line on the way.", provided=on_the_way == [0] * 5)


# %% [markdown]
r"""
### The neglected terms, measured (may be skipped)

By (3f), the neglected share should fall in proportion to $t=\sigma^2$. We measure it over the whole plane, for two samples
of one pole with an amplitude of 1.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
grid = Grid((-1, 2, -1.5, 1.5), size(96, 160))
p_grid = noise_density(grid.points, 2)
a_grid = p_grid * speed(float(pole), 2, grid.points)


def check_what_is_neglected():
    for_two = {unknown[name]: part for name, part in parts.items()}
    e1, e2 = parts["p"], -2 * parts["p"] * parts["nu"]
    bell = sp.exp(-parts["nu"] / time)
    form = laplace.subs(for_two)
    pieces = sp.lambdify(
        (*plane, time), [form.diff(time), bell * e1 / time, bell * e2 / time**2]
    )

    def neglected(level):
        z, weights = plane_rule(100, float(pole), level)
        change, first, second = pieces(z.real, z.imag, level**2)
        return (
            np.abs([first, second, first + second])
            @ weights
            / (abs(change) @ weights)
        )

    levels = np.geomspace(0.01, 0.3, 8)
    sizes = np.array([neglected(level) for level in levels])
    slope = np.polyfit(np.log(levels[:5]), np.log(sizes[:5, 2]), 1)[0]

    figure, (ax,) = row(1, 3)
    ax.loglog(levels, sizes[:, 0], "^:", label="the term with E₁")
    ax.loglog(levels, sizes[:, 1], "s--", label="the term with E₂")
    ax.loglog(levels, sizes[:, 2], "o-", label="their sum")
    ax.set(xlabel="σ", ylabel="size relative to ∂h/∂t")
    ax.set_xticks([0.01, 0.03, 0.1, 0.3], ["0.01", "0.03", "0.1", "0.3"])
    ax.minorticks_off()
    ax.legend()
    show(
        figure,
        f"""The neglected terms for n = 2 and a pole at {float(pole)}. The size of a term is the
        integral of its absolute value over the plane. The two partly cancel each other, and both
        fade as the noise falls.""",
        "Three straight lines on logarithmic axes, falling as the noise falls",
        provided=np.all(np.diff(sizes, axis=0) > 0),
    )

    z, weights = plane_rule(100, float(pole), 0.01)
    approximate = sp.lambdify(plane, form.subs(time, 1e-4))(z.real, z.imag)
    a_exact = sp.lambdify(plane, parts["a"])(grid.points.real, grid.points.imag)
    check(
        "coefficient",
        "numerical",
        f"""For n = 2, the neglected terms come to {sizes[-1, 2]:.0%} of ∂h/∂t at
        σ = {levels[-1]:g}, and they shrink as σ to the power {slope:.2f}.""",
        np.allclose(a_grid, a_exact, rtol=1e-8),
        weights @ np.abs(approximate - density_two(z, float(pole), snr=1e4)) < 1e-3,
        0.1 < sizes[0, 0] / sizes[0, 1] < 10,
        abs(slope - 2) < 0.1,
        sizes[-1, 2] < 0.5,
    )


check_what_is_neglected()

# %% [markdown]
r"""
## The flow forgets where it began (may be skipped)

In heavy noise the true density tends to $p$, so after a long time the diffusion should do the same. To prove that
it does, we need a measure of how far $h$ still has to go. The paper uses a **Csiszár distance**,

$$ \mathcal D=\int p\,\Psi(h/p). $$

Here $\Psi$ is any function that curves upwards and is least at 1, such as $\Psi(u)=(u-1)^2$. It charges a penalty
wherever $h$ differs from $p$.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
ratio = Formula("u", "h / p")
fall = Formula(
    "",
    "equal(rate(D), -integral(a * derivative(Psi, 2, u) * length(grad(u))**2))",
    {"D": r"\mathcal D"},
)
states(
    "lemma-3.1",
    "The paper says (Lemma 3.1)",
    f"""
    The distance falls as the diffusion runs. With ${ratio}$, its rate of change is

    {displayed(fall)}
    """,
)

# %% [markdown]
r"""
No factor in that integral can be negative. So the distance stops falling only when $u$ is the same everywhere,
and then $h$ is a constant times $p$. The constant is 1 if the two have the same mass. In a bounded region we therefore scale $p$ to have the mass of $h$.

### The proof, and a test of the solver
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
flux = Formula("F", "derivative(Psi, 1, u) * a * grad(u)")
by_parts = Formula(
    "",
    "equal(derivative(Psi, 1, u) * L(h), div(F) - a * derivative(Psi, 2, u) * length(grad(u))**2)",
)
say(
    rf"""
    Differentiating $\mathcal D$ under the integral sign gives $\int\Psi'(u)\,L[h]$. We now integrate by
    parts. If this time we write ${flux}$, the product rule says that

    {displayed(by_parts)}

    The last term is the one in the lemma. By the divergence theorem, the term before it integrates to
    the flow of $F$ out through the boundary, so we must show that this flow is zero.
    """
)


def check_the_proof():
    u, Psi = sp.Function("u")(*plane), sp.Function("Psi")
    a, p = unknown["a"], unknown["p"]
    known = {"a": a, "Psi": Psi, "u": ratio(h=p * u, p=p)}
    F = flux(**known)
    integrand, after_parts = by_parts(h=p * u, L=operator, F=F, **known)

    # The chain rule, applied to the definition of the distance while h moves at the rate L[h].
    value = sp.Symbol("h")
    change = (p * Psi(value / p)).diff(value).subs(value, p * u).doit() * operator(
        p * u
    )
    divergence = F[0].diff(formulas.x) + F[1].diff(formulas.y)
    sides = fall(
        D=change - divergence, rate=sp.Id, integral=sp.Id, **known
    )  # The integrands.
    check(
        "lemma-3.1",
        "symbolic",
        "For any Ψ, the rate of change is the printed integral plus a flow through the boundary.",
        same(integrand, change),
        same(integrand, after_parts),
        same(*sides),
    )


check_the_proof()

# %% [markdown]
r"""
The paper substitutes $u=1$ on the boundary, far from the pole. Since $\Psi$ is least at 1, we have $\Psi'(1)=0$, and
so $F$ vanishes there. But $u=1$ means that $h$ already equals $p$ far away. That is not so for mass that has only
just left a point, where $u$ is nearly zero far away.

> **We changed**
>
> **We let no mass cross the boundary**, in place of assuming that $u=1$ there. The flow of mass is $-a\nabla u$, and
> $F$ is a multiple of it, so no $F$ crosses the boundary either. The lemma itself stays as it is.

The package solves the diffusion on a rectangle with such a closed boundary. To test it, we start with all the mass at the pole, for $n=2$,
and follow the distance as the mass spreads.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
solver = FiniteVolume(grid, steps=size(40, 80))


def check_the_solver():
    flow = solver.flow(a_grid, p_grid, solver.delta(float(pole)))
    times = np.geomspace(0.02, 5, 24)
    # The region holds only part of p, so we scale p and a.
    settled = grid.integral(p_grid)
    p, a = p_grid / settled, a_grid / settled
    ratios = [flow.at(moment) / p for moment in times]
    distance = np.array([grid.integral(p * (u - 1) ** 2) for u in ratios])

    slopes = [np.hypot(*np.gradient(u, grid.dy, grid.dx)) for u in ratios]
    predicted = np.array([grid.integral(a * 2 * slope**2) for slope in slopes])
    observed = -distance / times * np.gradient(np.log(distance), np.log(times))
    mismatch = np.median(np.abs(observed / predicted - 1))

    figure, (left, right) = row(2, 2.9)
    left.loglog(times, distance, "o-")
    left.set(xlabel="t", ylabel="distance to p")
    right.loglog(times, observed, "o", label="from the curve on the left")
    right.loglog(times, predicted, label="from Lemma 3.1")
    right.set(xlabel="t", ylabel="rate of fall")
    right.legend()
    left.minorticks_off()
    right.minorticks_off()
    show(
        figure,
        "The distance for Ψ(u) = (u − 1)² along the computed solution, and the rate at which it falls.",
        "A falling curve of distance against time, and its rate matching the lemma",
        provided=[np.all(np.diff(distance) < 0), mismatch < 0.05],
    )
    check(
        "lemma-3.1",
        "numerical",
        f"""Along the solver's solution, the distance falls at all {len(times)} times that we looked at.
        Its rate of fall is typically within {mismatch:.1%} of the lemma's. That is so although u
        starts near 0 on the boundary, and not at 1.""",
        np.all(np.diff(distance) < 0),
        mismatch < 0.05,
        ratios[0][:, 0].max() < 0.01,
        np.isclose(grid.integral(p * ratios[-1]), 1),
    )


check_the_solver()


# %% [markdown]
r"""
## The answer

In light noise the density nearly follows $\partial h/\partial t=\operatorname{div}\big(a\nabla(h/p)\big)$, with the speed $a/p=\nu/|\nabla\nu|^2$.
Diffusing $h/p$ gives it the right end. The speed gives it the right beginning, because it removes $E_3$, and with it the part of $E_2$ that matters.
For two samples we have proved that the two sides of the equation agree, apart from a share that vanishes with the noise, and the last exercise compares its solution with the density. For longer records it is a heuristic.

What we have gained is a smoother that needs only a least-squares fit. It is slow where a small move would spoil the fit, and fast where nothing is at stake.
An eigenvalue that belongs to the signal sits in a steep well, and is held there. One that belongs to the noise explains almost nothing, so the fit is about
as good wherever we put it. In the third form, which the method uses, [its $\nu$ is a plain](tour.py#From-the-residual-to-a-speed) that lies above zero. The slope is small there, so the speed is high.

The film shows this on the paper's example, in which each eigenvalue has a $\nu$ and a speed of its own.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_film(reach=0.03, late=0.3, brightest=100):
    setup = FIGURES[2]
    grid = setup.grid
    steps = Estimator(setup.data(), setup.sigma, grid)
    flows = list(steps.kernels.flows(np.arange(len(steps.points))))
    moments = [0.001, 0.01, 0.1, 0.3, 1, 3, 30]
    film = {time: np.array([flow.at(time) for flow in flows]) for time in moments}
    gaps = np.abs(steps.points[:, None] - setup.poles).min(axis=1)
    followed = {
        "Nearest to a pole": gaps.argmin(),
        "Farthest from a pole": gaps.argmax(),
    }

    def stayed(time):
        """Return the share of each eigenvalue's mass that is still near its start."""
        is_near = np.abs(grid.points - steps.points[:, None, None]) < reach
        return np.array([grid.integral(mass) for mass in film[time] * is_near])

    top = film[late].sum(axis=0).max()

    def frame(time):
        panels = [
            panel(
                "All eigenvalues",
                grid.region,
                [],
                values=film[time].sum(axis=0),
                top=top,
            )
        ]
        for title, which in followed.items():
            kernel = film[time][which]
            # Crosses would hide the kernels that sit on the poles.
            is_far = which == gaps.argmax()
            marked, start = (setup.poles, steps.points[which]) if is_far else ([], [])
            panels.append(
                panel(
                    title,
                    grid.region,
                    marked,
                    values=kernel,
                    dots=start,
                    top=brightest,
                )
            )
        nearest, farthest = stayed(time)[list(followed.values())]
        note = (
            f"The nearest eigenvalue still has {nearest:.0%} of its mass within {reach} of its "
            f"start. The farthest has {farthest:.0%}."
        )
        return panels, note

    explore(
        [Slider("time t / σ²", moments, late)],
        frame,
        f"""Move the time back to the start, and run it forward. This is a close-up of the paper's close pair of poles, which crosses mark
        in the last panel. The white dot there is where that eigenvalue began. The first panel shows the eigenvalues of {setup.replicates} records at
        σ = {setup.sigma:g}, and the other two follow one eigenvalue each. The colours follow the square root of the density, from dark at 0 to
        yellow at a density of {top:,.0f} in the first panel, and of {brightest} or more in the others.""",
        stills=[[0.001], [late]],
    )
    close = stayed(late)[gaps < setup.spacing].mean()
    far = stayed(late)[gaps > 2 * setup.spacing].mean()
    say(
        rf"""
        In the first panel, the eigenvalues of the noise melt into a ridge along the unit circle long before those at the
        poles do. At $t={late}\sigma^2$, an eigenvalue next to a pole still has, on average, {close:.0%} of
        its mass within {reach} of its start. One that lies well away from the poles has only {far:.0%}.
        That radius is about half the distance between the two poles. Whether the sum shows them as two
        is the question of Chapter 6.
        """,
        provided=[close > 1.5 * far, 0.4 < reach / setup.spacing < 0.6],
    )
    crowding = film[late][gaps.argmax()] / noise_density(grid.points, SIGNAL.n)
    from_a_pole = np.abs(grid.points[..., None] - setup.poles).min(axis=-1)
    say(
        """
        In the last panel the mass may seem to be drawn towards the poles, but the flow only evens out $h/p$.
        For a long record, $p$ is not the round hill of two samples. It is a ridge along the unit circle. So the
        density is high wherever the mass has got some way up that ridge, though $h/p$ has its greatest value
        away from the poles. The mass also banks up at the edge of the picture, because we let none cross that edge.
        """,
        provided=crowding[from_a_pole < reach].max() < crowding.max(),
    )


show_the_film()


# %% [markdown]
r"""
[Chapter 4](section4.py) makes a kernel of this diffusion, and asks when to stop it.

## Exercises

**1.** Does it matter that the well is round? Take the oval well $\nu=x^2+4y^2$, with $p=g=1$. Find its speed with SymPy, and pass it
to `three_terms`. What does $E_2$ come to as you approach the bottom along each axis?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def the_oval_well():
    oval = x**2 + 4 * y**2
    speed = oval / grad(oval).dot(grad(oval))
    E1, E2, E3 = three_terms(a=speed, g=sp.Integer(1), p=sp.Integer(1), nu=oval)
    along_x, along_y = sp.cancel(E2.subs(y, 0)), sp.cancel(E2.subs(x, 0))
    print("E1 and E3:", E1, sp.cancel(E3))
    print("E2 along x:", along_x, "  along y:", along_y)
    return along_x, along_y


with solution():
    limits = worked(the_oval_well)
    say(
        r"""
        It matters. The speed still removes $E_3$, but $E_2$ does not fade towards the bottom, so its
        term is as large as $\partial h/\partial t$ however short the time. A diffusion that is equally
        fast in all directions cannot make an oval peak from a point. The paper's choice works because
        a pole is a complex number, which makes its well round.
        """,
        provided=[limit.is_number and limit != 0 for limit in limits],
    )


# %% [markdown]
r"""
**2.** Check with NumPy that $2\sqrt\nu$ is a distance. Take two samples of the pole $0.6$ with the amplitude 1, and walk along the real
axis from the pole to $z=2$. Add up the steps $dr/\sqrt{a/p}$, using the speed $Q^2/(4g)$.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def the_walk():
    z = np.linspace(0.6, 2, 1001)
    Q = 1 + z**2
    nu = (z - 0.6) ** 2 / Q
    speed = Q**2 / (4 * (1 + 0.6**2 - nu))
    distance = np.trapezoid(1 / np.sqrt(speed), z)
    print(f"distance: {distance:.4f}   2 sqrt(nu): {2 * np.sqrt(nu[-1]):.4f}")
    return distance, 2 * np.sqrt(nu[-1])


with solution():
    say(
        r"""
        The two agree. By symmetry the real axis runs straight up the wall of the well, so it is the
        shortest way. No other path to the same point can be shorter than $2\sqrt\nu$.
        """,
        provided=np.isclose(*worked(the_walk), rtol=1e-5),
    )


# %% [markdown]
r"""
**3.** Does the diffusion really imitate the noise? For the same two samples, start with all the mass at the pole and let it diffuse for the
time $t=\sigma^2$. Compare the result with the exact density (1c). For a `Grid`, the package's `FiniteVolume(grid)` has a method
`delta(z)` that makes a point mass, and `flow(a, p, start).at(t)` solves the equation.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def the_imitation():
    from ceapnb.density.finite_volume import FiniteVolume
    from ceapnb.density.grid import Grid

    grid = Grid((-1, 2, -1.5, 1.5), 95)
    Q = 1 + abs(grid.points) ** 2
    p = 1 / (np.pi * Q**2)
    nu = abs(grid.points - 0.6) ** 2 / Q
    g = 1 + 0.6**2 - nu
    exact = p * (1 + g / sigma**2) * np.exp(-nu / sigma**2)

    solver = FiniteVolume(grid, steps=40)
    diffused = solver.flow(1 / (4 * np.pi * g), p, solver.delta(0.6)).at(sigma**2)
    return grid, exact, diffused


def compare_the_two(grid, exact, diffused):
    middle = grid.size // 2
    figure, (ax,) = row(1, 2.8)
    ax.plot(grid.x, exact[middle], color=BLUE, label=f"exact, σ = {sigma:g}")
    ax.plot(
        grid.x, diffused[middle], "--", color=RED, label=f"diffused, t = {sigma**2:g}"
    )
    ax.set(xlabel="z, along the real axis", ylabel="density")
    ax.legend(loc="upper right", fontsize="small")
    show(
        figure,
        "The exact density and the diffusion, on a slice through the pole.",
        "Two curves of density along the real axis",
        provided=ONLY_DESCRIBES,
    )
    gap = grid.integral(abs(diffused - exact))
    say(
        f"""
        The integral of their absolute difference is {gap:.3f}. For comparison, the diffused density
        has a mass of 1. The noise is set by `sigma`, at the top of this page.
        """,
        provided=np.allclose(exact, density_two(grid.points, 0.6, snr=1 / sigma**2)),
    )
    say("So at this noise the imitation is a close one.", provided=gap < 0.15)


with solution():
    compare_the_two(*worked(the_imitation))
