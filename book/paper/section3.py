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

In [Chapter 1](section1.py) we saw the density start as a sharp spike at the pole. It widened as $\sigma$ rose,
and at last it settled into $p$, the [density for pure noise](section1b.py#Pure-noise). A drop of ink in water
behaves in the same way. So the paper calls the noise variance $t=\sigma^2$ a *time*, and looks for a
[diffusion](primer.py#Smoothing-as-diffusion) that moves the density as the noise does.

The diffusion that it finds is slow where a small move would spoil the fit to the signal, and fast where nothing
is at stake. That makes it a good smoother. It holds on to the eigenvalues that belong to the signal, and lets
the others run away.

Watch it do so before you read the algebra. The film shows the finished method, which takes two steps beyond this
chapter. It keeps the noise fixed and uses $t$ only to smooth, as [Chapter 4](section4.py) will explain. And it
measures the fit against the mean of the records, since the clean signal is unknown, as
[Chapter 5](section5.py) will show.
"""

# %% tags=["parameters"]
sigma = 0.3  # The noise in the last exercise.
profile = "quick"  # With "full", the checks use finer grids.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

from ceapnb.density.estimator import Estimator
from ceapnb.experiment.paper import FIGURES
from ceapnb_book.chapter.explorer import Slider, explore, panel
from ceapnb_book.chapter.page import begin, say, show, solution, states

size = begin(profile, strict)


def show_the_film(reach=0.05, late=0.3):
    setup = FIGURES[2]
    grid = setup.grid
    steps = Estimator(setup.data(), setup.sigma, grid)
    flows = list(steps.kernels.flows(np.arange(len(steps.points))))
    moments = [0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 100]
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

    def frame(time):
        panels = [
            panel(
                "All eigenvalues",
                grid.region,
                setup.poles,
                values=film[time].sum(axis=0),
            )
        ]
        for title, which in followed.items():
            panels.append(panel(title, grid.region, [], values=film[time][which]))
        nearest, farthest = stayed(time)[list(followed.values())]
        note = (
            f"The nearest eigenvalue still has {nearest:.0%} of its mass within {reach} of its "
            f"start. The farthest has {farthest:.0%}."
        )
        return panels, note

    explore(
        [Slider("time t / σ²", moments, 0.001)],
        frame,
        f"""Run the time forward. The first panel shows the eigenvalues of {setup.replicates} records
        of the paper's signal, at σ = {setup.sigma:g}, and the other two follow one eigenvalue each.
        Bright means a high density, and each panel has its own colour scale.""",
        stills=[[0.001], [late]],
    )
    close = stayed(late)[gaps < setup.spacing].mean()
    far = stayed(late)[gaps > 2 * setup.spacing].mean()
    say(
        rf"""
        In the first panel, the eigenvalues of the noise melt into a ridge along the unit circle long before those at the
        poles do. At $t={late}\sigma^2$, an eigenvalue next to a pole still has, on average, {close:.0%} of
        its mass within {reach} of its start. One that lies well away from the poles has only {far:.0%}.
        The last panel follows one of those. On its way to the ridge, it lingers wherever its own map of $\nu$
        makes the diffusion slow.
        """,
        provided=close > 1.5 * far,
    )


show_the_film()

# %% [markdown]
r"""
## The equation

For the rest of this chapter, $t$ is the noise variance $\sigma^2$. The residual $\nu$ has the form that it had in
[Chapter 2](section2.py): it says how badly the clean signal is fitted if one eigenvalue must lie at $z=x+iy$.
The algebra holds for any such $\nu$. In the examples below we keep things simple. The signal has one pole, and we fit
it with the single exponential $z^k$ and no other eigenvalues, however long the record is.

The paper tries the equation $\partial h/\partial t=L[h]$, which is its equation (3.1). The operator on the right is
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.grid import Grid
from ceapnb.density.kernels import coefficients
from ceapnb.noise import noise_density
from ceapnb.plots.density import draw_field
from ceapnb.residual import nu as residual
from ceapnb.residual import nu_fields
from ceapnb.theory.exact import density_two, plane_rule
from ceapnb_book.chapter import formulas
from ceapnb_book.chapter.algebra import same, short
from ceapnb_book.chapter.claims import check
from ceapnb_book.chapter.drawing import fields, row
from ceapnb_book.chapter.formulas import Formula, derived, displayed
from ceapnb_book.chapter.paper import (
    COEFFICIENT,
    LAPLACE_FORM,
    OPERATOR,
    two_sample_parts,
)

say(displayed(OPERATOR, number="3a"))

# %% [markdown]
r"""
This says that mass flows from where $h/p$ is high to where it is low. The *coefficient* $a$, a positive function
of $z$, says how easily it flows. Whatever $a$ may be, no mass is lost, and nothing moves once $h=p$. So the
equation already has the right end, and it remains to choose $a$ so that it also has the right beginning.

## What the equation leaves over

We know the beginning from Chapter 2. For small $t$, the density has the Laplace form (2a), which is
$G\,e^{-\nu/t}/t$. So we put that form into the equation, and see by how much the two sides differ. SymPy can do
this with $a$, $G$, $p$ and $\nu$ left as unknown functions. We take out a common factor, and sort what remains by
powers of $1/t$. The paper calls the three coefficients $E_1$, $E_2$ and $E_3$.
"""

# %%
import sympy as sp

x, y = sp.symbols("x y", real=True)
t = sp.Symbol("t", positive=True)
a = sp.Function("a")(x, y)
G = sp.Function("G")(x, y)
p = sp.Function("p")(x, y)
nu = sp.Function("nu")(x, y)

h = G / t * sp.exp(-nu / t)
L_h = sp.diff(a * sp.diff(h / p, x), x) + sp.diff(a * sp.diff(h / p, y), y)
left_over = sp.expand((sp.diff(h, t) - L_h) * p**3 * sp.exp(nu / t))
E1, E2, E3 = (left_over.coeff(t, -power) for power in (1, 2, 3))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
expansion = Formula(
    "", "equal(rate(h) - L(h), exp(-nu / t) / p**3 * S)", {"h": r"\hat h"}
)
by_powers = Formula("S", "E_1 / t + E_2 / t**2 + E_3 / t**3")
# Each line becomes a line of the display, and is short enough for a phone.
printed = [
    Formula(
        "E_1",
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
        "E_2",
        """
        (a_x * nu_x + a_y * nu_y) * G * p**2
        + 2 * a * (G_x * nu_x + G_y * nu_y) * p**2
        - 2 * a * G * (p_x * nu_x + p_y * nu_y) * p
        + a * G * p**2 * (nu_xx + nu_yy)
        - G * p**3
        """,
    ),
    Formula(
        "E_3",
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


def compare_the_cell_above():
    found = [E1, E2, E3]
    counts = [len(sp.Add.make_args(term)) if term != 0 else 0 for term in found]
    say(
        f"""
        Multiplied out, $E_1$ has {counts[0]} terms, $E_2$ has {counts[1]} and $E_3$ has {counts[2]}. With
        subscripts for derivatives, the last of them is

        {displayed(derived("E_3", short(E3)))}
        """
    )
    known = with_derivatives({"a": a, "G": G, "p": p, "nu": nu})
    say(
        "All three agree with the paper's formulas, which follow.",
        provided=[
            same(term, form(**known))
            for term, form in zip(found, printed, strict=True)
        ],
    )


compare_the_cell_above()
states(
    "expansion",
    "The paper says (equation 3.2)",
    f"""
    The two sides of the equation differ by

    {displayed(expansion, by_powers, number="3b", stacked=True)}

    The three coefficients are

    {displayed(printed[0])}

    {displayed(printed[1])}

    {displayed(printed[2])}
    """,
)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
vector = [
    Formula("E_1", "-p**3 * div(a * grad(G / p))"),
    Formula("E_2", "p**4 / G * div(a * G**2 / p**2 * grad(nu)) - p**3 * G"),
    Formula("E_3", "p**3 * G * (nu - a / p * length(grad(nu))**2)"),
]
say(
    rf"""
    These are hard to take in. With gradients and divergences they become short, and each turns out
    to have a meaning. The first describes how the slow factor $G$ would diffuse if it were alone:

    {displayed(vector[0])}

    The second is about height. As the peak widens it must sink, or else it would gain mass. $E_2$
    compares the flow out of the peak with the sinking that the factor $1/t$ provides:

    {displayed(vector[1])}

    The third is about width. It compares how fast $e^{{-\nu/t}}$ widens as $t$ grows with how fast the
    diffusion would widen it:

    {displayed(vector[2])}
    """
)

# The verdicts rest on a derivation of their own, whatever has been changed in the open cell.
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
    known = with_derivatives(unknown)
    left, right = expansion(
        h=laplace,
        t=time,
        rate=lambda density: density.diff(time),
        L=operator,
        S=by_powers(t=time, **terms),
        **known,
    )
    check(
        "expansion",
        "symbolic",
        """For arbitrary a, G, p and ν, each of the three matches SymPy's expansion exactly, both as
        printed and in vector form. There is no other term.""",
        *[same(terms[form.left], form(**known)) for form in printed + vector],
        sp.expand(left - right) == 0,
        operator(unknown["p"]).doit() == 0,
    )


terms = derive_the_terms()
check_the_expansion()

# %% [markdown]
r"""
## The coefficient

We have only one function to choose, so we cannot expect to make all three terms vanish. When $t$ is small, the
term with $1/t^3$ is the largest. The paper therefore asks that $E_3=0$, and solves that equation for $a$.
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


def speed(pole, n, grid):
    """Return a/p for n samples of one pole, as the package computes it."""
    spectrum, chosen = np.array([[pole]]), np.array([[True]])
    return coefficients(pole ** np.arange(n), spectrum, chosen, grid.points, 1.0)[0]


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
    return np.allclose(speed(pole, n, grid), wanted, rtol=1e-8, atol=0)


def check_the_coefficient():
    (solved,) = sp.solve(terms["E_3"], unknown["a"])
    check(
        "coefficient",
        "symbolic",
        """Solving E₃ = 0 gives the printed a. The package computes the same coefficient, for
        records of 2 and of 5 samples that are fitted by one exponential.""",
        same(solved, COEFFICIENT(**unknown)),
        package_has_the_printed_speed(n=2),
        package_has_the_printed_speed(n=5),
    )


def describe_a_well():
    bowl = Formula(r"\nu", "kappa * abs(z - xi)**2")
    in_the_bowl = Formula("", "equal(a / p, 1 / (4 * kappa))")
    steepness = Formula(r"\kappa", "abs(c)**2 * n * (n**2 - 1) / 12")

    kappa = sp.Symbol("kappa", positive=True)
    well = bowl(kappa=kappa, z=formulas.x + sp.I * formulas.y, xi=1)
    sides = in_the_bowl(
        a=COEFFICIENT(p=unknown["p"], nu=well), p=unknown["p"], kappa=kappa
    )

    def has_that_steepness(n, pole=1j, amplitude=3):
        z = np.array([pole + 1e-5])
        wanted = bowl(kappa=steepness(c=amplitude, n=n), z=z, xi=pole)
        found = residual(amplitude * pole ** np.arange(n), z)
        return np.allclose(found, wanted, rtol=1e-3, atol=0)

    say(
        rf"""
        The local speed of the diffusion is $a/p$, so it is low where $\nu$ is steep. In a long record,
        the steep places are round the poles. Close to a pole $\xi$, the residual has a *well*, shaped like the bowl
        ${bowl}$. The constant $\kappa$ says how firmly the data fix the pole. In such a bowl, (3c)
        gives the same speed everywhere:

        {displayed(in_the_bowl)}

        A longer record fixes a pole much more firmly. For $n$ samples of one undamped pole with the
        amplitude $c$, the steepness is

        {displayed(steepness)}

        So **in a long record the diffusion almost stops near a pole**. Far from the pole $\nu$ levels
        off, and the speed becomes enormous.
        """,
        provided=[same(*sides), has_that_steepness(5), has_that_steepness(74)],
    )


check_the_coefficient()
describe_a_well()


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_wells_and_speeds(pole=0.95):
    grids = {
        2: Grid((-1.5, 1.5, -1.5, 1.5), 96),
        74: Grid((0.7, 1.2, -0.25, 0.25), 96),
    }
    speeds = {n: speed(pole, n, grid) for n, grid in grids.items()}
    figure, axes = plt.subplots(2, 2, figsize=(8, 6.2))
    for (left, right), (n, grid) in zip(axes, grids.items(), strict=True):
        samples = pole ** np.arange(n)
        (well,), _ = nu_fields(samples, np.array([pole]), np.array([0]), grid.points)
        draw_field(
            left, well, grid.region, f"The residual ν, n = {n}", [pole], "", vmin=0
        )
        slowest = speeds[n].min()
        scale = LogNorm(slowest, min(speeds[n].max(), 1e6 * slowest), clip=True)
        draw_field(
            right,
            speeds[n],
            grid.region,
            f"The speed a/p, n = {n}",
            [pole],
            "",
            norm=scale,
        )
        right.images[0].colorbar.minorticks_off()

    gaps = {n: abs(grids[n].points.flat[speeds[n].argmin()] - pole) for n in grids}
    show(
        figure,
        f"""One pole at {pole}, with a short record (top) and a long one (bottom, in close-up). Dark
        means a low residual on the left, and a low speed on the right. Only the long record has a
        narrow well, and a very slow zone close to the pole. The speed is infinite where ν has a
        summit, because its slope is zero there.""",
        "Maps of the residual and of the speed; only the long record has a small dark zone at the pole",
        provided=[gaps[2] > 0.3, gaps[74] < 0.1],
    )
    slower = speeds[2].min() / speeds[74].min()
    say(
        f"At its slowest, the long record's diffusion is {slower:,.0f} times as slow as the short one's.",
        provided=slower > 100,
    )


show_wells_and_speeds()

# %% [markdown]
r"""
These pictures use the clean signal. With noisy data the bottom of a well lies above zero, and the speed there is
infinite, because (3c) divides by a slope of zero. [Chapter 5](section5.py#Step-3:-turn-the-map-into-a-speed) shows why the mass stays in the well all the
same.

## How much is neglected?

The argument for dropping $E_1$ and $E_2$ has a gap. Nearly all of the mass lies where $\nu$ is no larger than a
few times $t$. There $E_3$, which is proportional to $\nu$, is itself as small as $t$. So $E_3/t^3$ need not be any
larger than $E_2/t^2$, and removing it might not be enough.

For two samples we can measure what is neglected, because $\nu$, $G$ and $p$ can all be read off the exact density
(1c). We take one pole with an amplitude of 1, and compare each neglected term with $\partial h/\partial t$.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
pole = sp.Rational(3, 5)
parts = two_sample_parts(pole)
grid = Grid((-1, 2, -1.5, 1.5), size(96, 160))
p_grid = noise_density(grid.points, 2)
a_grid = p_grid * speed(float(pole), 2, grid)


def check_what_is_neglected():
    for_two = {unknown[name]: part for name, part in parts.items()}
    e1, e2, e3 = (
        sp.factor(term.subs(for_two).doit()) / parts["p"] ** 3
        for term in terms.values()
    )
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
    at_the_pole = dict(zip(plane, (pole, 0), strict=True))
    check(
        "coefficient",
        "numerical",
        f"""For n = 2 the choice works, because it also makes E₂ and its slope vanish at the pole. The
        neglected terms come to {sizes[-1, 2]:.0%} of ∂h/∂t at σ = {levels[-1]:g}, and they shrink as σ
        to the power {slope:.2f}.""",
        np.allclose(a_grid, a_exact, rtol=1e-8),
        weights @ np.abs(approximate - density_two(z, float(pole), snr=1e4)) < 1e-3,
        e3 == 0,
        *[value.subs(at_the_pole) == 0 for value in (e2, *map(e2.diff, plane))],
        0.1 < sizes[0, 0] / sizes[0, 1] < 10,
        abs(slope - 2) < 0.1,
        sizes[-1, 2] < 0.5,
    )


check_what_is_neglected()

# %% [markdown]
r"""
## The flow forgets where it began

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
and then $h=p$.

### The proof, and a test of the solver (may be skipped)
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
    parts. If we write ${flux}$, the product rule says that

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
    settled = grid.integral(
        p_grid
    )  # The region holds only this much of p, so we scale p and a.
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
## Exercises

**1.** Suppose that $\nu=\kappa|z|^2$ exactly, and that $p$ and $G$ are both 1. Find $a$ from (3c). Is the Laplace form
then an exact solution? You can try it in the cell that computes $E_1$ to $E_3$, by putting these functions in
place of the unknown ones, with a number for $\kappa$.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def solve_the_bowl():
    kappa = sp.Symbol("kappa", positive=True)
    bowl = kappa * (formulas.x**2 + formulas.y**2)
    even = sp.simplify(COEFFICIENT(p=1, nu=bowl))
    gaussian = LAPLACE_FORM(G=1, nu=bowl, t=time)
    say(
        rf"""
        It is. We find $a={sp.latex(even)}$ everywhere, so the diffusion is the ordinary heat equation.
        The Laplace form is the Gaussian ${sp.latex(gaussian)}$, which solves that equation exactly. So
        the paper's diffusion differs from Gaussian smoothing only as far as $\nu$ differs from a bowl,
        and $p$ from a constant.
        """,
        provided=same(gaussian.diff(time), OPERATOR(a=even, h=gaussian, p=1)),
    )


with solution():
    solve_the_bowl()

# %% [markdown]
r"""
**2.** Take two samples, start with all the mass at the pole, and let it diffuse for the time $t=\sigma^2$. How near
does it come to the exact density for that $\sigma$? You can change `sigma` at the top of this page.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
with solution():
    diffused = solver.flow(a_grid, p_grid, solver.delta(float(pole))).at(sigma**2)
    exact = density_two(grid.points, float(pole), snr=1 / sigma**2)
    both = {
        f"Diffusion to t = {sigma**2:g}": diffused,
        f"Exact density, σ = {sigma:g}": exact,
    }
    show(
        fields(both, grid.region, [float(pole)], one_scale=True),
        "The diffusion and the exact density, on one colour scale.",
        "Two similar heat maps with one peak",
    )
    say(
        f"""
        The integral of their absolute difference is {grid.integral(abs(diffused - exact)):.3f}. For
        comparison, each density has a mass of 1.
        """
    )

# %% [markdown]
r"""
[Chapter 4](section4.py) takes the operator (3a) and its coefficient (3c), and makes a kernel of them.
"""
