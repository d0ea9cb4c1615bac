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
# 2. The Laplace approximation

**What does the density look like near a pole, when the noise is small?**

Chapter 1 gave the density exactly, as the integral (1d). That integral keeps one eigenvalue at the point
$z$ and runs over all the others. For a record of realistic length it has dozens of dimensions, and nobody
can compute it. In this chapter we replace it by a short formula that is accurate in light noise.
"""

# %% tags=["parameters"]
angle = 2.0  # The angle of the second pole in the exercise.
profile = "quick"  # With "full", the checks use finer grids.
strict = False  # With True, a check that fails stops the notebook.

# %%
from itertools import combinations

import numpy as np
from scipy.optimize import approx_fprime, minimize

# %% [markdown]
r"""
## Laplace's method

The integrand contains the factor $e^{-\nu/\sigma^2}$. Recall that $\nu$ is the squared residual, which says how
badly a given set of eigenvalues fits the signal. When $\sigma$ is small, that factor is a narrow bump round the
place where $\nu$ is least. **Laplace's method** replaces $\nu$ by a parabola there. The bump then becomes a
Gaussian, and the integral of a Gaussian is just its height times its width.

The picture shows the idea for two eigenvalues, drawn as if they were real numbers. We keep the first, $z$, and
integrate over the second, $\zeta$. The bump is tilted, because an error in one eigenvalue can be partly made up
by moving the other. So for each $z$ we must look for the *crest*, which is the $\zeta$ that makes $\nu$ least,
and read the height there.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from math import factorial

import sympy as sp

from ceapnb.density.grid import Grid
from ceapnb.experiment.paper import SIGNAL
from ceapnb.model import Signal
from ceapnb.pencil import eigenvalues as pencil_eigenvalues
from ceapnb.plots.style import BLUE, GREY, RED
from ceapnb.residual import nu as residual
from ceapnb.theory.exact import density_four, plane_rule
from ceapnb.theory.laplace import laplace_density
from ceapnb_book.chapter.algebra import same
from ceapnb_book.chapter.claims import CORRECTED, check
from ceapnb_book.chapter.drawing import row, square
from ceapnb_book.chapter.formulas import Formula, derived, displayed
from ceapnb_book.chapter.page import begin, say, show, solution, states, table
from ceapnb_book.chapter.paper import FOUR_SAMPLES, LAPLACE_FORM, SIX_SAMPLES

size = begin(profile, strict)
tilted = Formula(r"\nu", "z**2 + 2 * b * z * zeta + zeta**2")


def show_the_crest(tilt=0.75):
    z = np.linspace(-3, 3, 201)
    bump = np.exp(-tilted(z=z, zeta=z[:, None], b=tilt))
    integral = bump.sum(axis=0) / bump.sum(axis=0).max()
    on_crest = np.exp(-tilted(z=z, zeta=-tilt * z, b=tilt))
    frozen = np.exp(-tilted(z=z, zeta=0, b=tilt))

    figure, (left, right) = row(2)
    left.contourf(z, z, bump, 8, cmap="Greys", alpha=0.6)
    left.plot(z, -tilt * z, color=BLUE, label="the crest")
    left.plot(z, 0 * z, "--", color=RED, label="ζ frozen")
    left.set(xlabel="z − pole", ylabel="ζ − other pole", title="The integrand")
    left.legend(loc="upper right")
    right.plot(z[::8], integral[::8], "o", color="black", label="the integral")
    right.plot(z, on_crest, color=BLUE, label="on the crest")
    right.plot(z, frozen, "--", color=RED, label="ζ frozen")
    right.set(xlabel="z − pole", ylabel="relative density", title="Integrated over ζ")
    right.legend(loc="upper left", fontsize="small")
    show(
        figure,
        """On the left, the bump is darkest where ν is least. For each z, the integral runs up a
        vertical line. The height on the crest (solid) follows that integral. The height at a fixed
        ζ (dashed) gives a density that is too narrow.""",
        "A tilted oval bump with two lines across it, and a wide and a narrow bell curve",
        provided=[
            np.allclose(on_crest, integral, atol=0.01),
            frozen.sum() < 0.9 * integral.sum(),
        ],
    )


show_the_crest()

# %% [markdown]
r"""
## The Laplace form

The result of the method is the **Laplace form**. Near a pole, the density is $e^{-\nu/\sigma^2}$ times a factor
$G$ that varies slowly. Here $\nu$ is a function of $z$ alone, because the other eigenvalues have been put where
they fit best. We call this the *second form* of $\nu$. In the first form, that of Chapter 1, every eigenvalue
was a variable.

The paper's theorem says the same, except for where it puts the other eigenvalues. It describes $h^{(j)}$, the
peak of the density at the pole $\xi_j$, scaled to have a mass of 1. As before, a record has $n$ samples and
$P=n/2$ eigenvalues.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
factor = Formula("G", "(2 * pi)**(P - 1) * K / sqrt(det(M))", {"M": "H"})
leading = Formula("K", "beta_0 * abs(W)**8 / (pi**P * D**n * sqrt(D))")
variance = Formula("t", "sigma**2")
states(
    "theorem-2.1",
    "The paper says (Theorem 2.1)",
    rf"""
    For $z$ near the pole $\xi_j$ and small ${variance}$, the peak $h^{{(j)}}$ is close to

    {displayed(LAPLACE_FORM, number="2a")}

    The factor in front is given by

    {displayed(factor, leading, stacked=True)}

    Here $H$ is the matrix of the second derivatives of $\nu$, with respect to the real and imaginary
    parts of the other eigenvalues. Those eigenvalues are held at $\hat\zeta$, the place that
    minimises $\nu$ when $z$ is the pole itself.
    """,
)

plain_leading = Formula(
    "K",
    "abs(W)**8 / (pi**P * det(Q)) * prod(abs(mu[i])**2 for i in span(1, P))",
)
say(
    rf"""
    The symbols in $K$ come from Chapter 1. The matrix $V$ has a column $(1,\zeta,\dots,\zeta^{{n-1}})$
    for each eigenvalue $\zeta$, and $Q=V^HV$. The amplitudes that fit the signal best are the $\mu_i$,
    and $W$ is the product of the differences between the eigenvalues. Both $D$ and $\beta_0$ are built
    from $Q$ and $\mu$. If we write them out, most of their factors cancel, and we are left with

    {displayed(plain_leading)}
    """
)

# %% [markdown]
r"""
The proof has two steps. In light noise only the first term of the sum (1e) matters, so the integrand is close
to $K\,e^{-\nu/\sigma^2}/\sigma^n$. We then integrate over the other eigenvalues, which make $n-2$ real variables.
Each variable gives a Gaussian integral, whose width is proportional to $\sigma$. Together they cancel all but
two of the $n$ powers of $\sigma$, and that leaves the $1/t$ in (2a).

## The Laplace form in code

Let us compute (2a) for a signal with two poles and four samples. We let the other eigenvalue move with $z$, and
the next section shows why we must. For each $z$ the code climbs to the crest,
measures the curvature $H$ there by finite differences, and multiplies the factors together. You can move the
poles, add a third, or raise the noise until the approximation fails.
"""

# %%
poles = np.array([0.8 * np.exp(0.5j), 0.7 * np.exp(-2j)])  # Two or more.
amplitudes = np.array([1, 1.5])
sigma = 0.01

P = len(poles)
k = np.arange(2 * P)[:, None]
s = poles**k @ amplitudes


def laplace_form(z):
    def eigenvalues(u):  # u lists the others' real parts, then their imaginary parts.
        return np.append(z, u[: P - 1] + 1j * u[P - 1 :])

    def nu(u):
        V = eigenvalues(u) ** k
        return np.linalg.norm(s - V @ np.linalg.lstsq(V, s)[0]) ** 2

    true_others = np.append(poles[1:].real, poles[1:].imag)
    crest = minimize(nu, true_others, tol=1e-7).x
    H = approx_fprime(crest, lambda u: approx_fprime(u, nu, 1e-5), 1e-5)

    V = eigenvalues(crest) ** k
    mu = np.linalg.lstsq(V, s)[0]
    W = np.prod([one - other for one, other in combinations(eigenvalues(crest), 2)])
    Q = V.conj().T @ V
    K = abs(W) ** 8 * np.prod(abs(mu) ** 2) / (np.pi**P * np.linalg.det(Q).real)
    G = (2 * np.pi) ** (P - 1) * K / np.sqrt(np.linalg.det(H))
    return G / sigma**2 * np.exp(-nu(crest) / sigma**2)


# A short line through the first pole.
line = poles[0] + sigma * np.linspace(-2, 2, 25)
heights = np.array([laplace_form(z) for z in line])


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_beside_a_simulation(count=50_000):
    """Count the simulated eigenvalues in a small box round each point of the line."""
    records = Signal.of(poles, amplitudes, len(s)).replicates(sigma, count, seed=0)
    found = pencil_eigenvalues(records).ravel()
    half_width = abs(line[1] - line[0]) / 2
    gaps = (found - point for point in line)
    hits = [
        np.sum(np.maximum(abs(gap.real), abs(gap.imag)) < half_width) for gap in gaps
    ]
    simulated = np.array(hits) / (count * (2 * half_width) ** 2)

    figure, (ax,) = row(1, 3)
    ax.plot(line.real, simulated, "o", color=GREY, label="simulated")
    ax.plot(line.real, heights, color=BLUE, label="Laplace form")
    ax.set(xlabel="Re z, on a line through the pole", ylabel="density")
    ax.set_title(f"n = {len(s)}, σ = {sigma:g}")
    ax.legend()
    show(
        figure,
        f"""The Laplace form follows the peak that this pole makes among the eigenvalues of
        {count:,} simulated records, to within the scatter of the simulation.""",
        "A bell curve that passes through a row of dots",
        provided=np.abs(simulated - heights).sum() < 0.15 * simulated.sum(),
    )


def compare_with_the_package():
    package = laplace_density(line, s, poles[1], sigma)
    gap = np.abs(heights - package).max() / package.max()
    say(
        """
        The package has its own code for this formula. The two agree to better than a thousandth of
        the peak's height.
        """,
        provided=gap < 1e-3,
    )


show_beside_a_simulation()
if len(poles) == 2:  # The package has the Laplace form for four samples only.
    compare_with_the_package()

# %% [markdown]
r"""
## Where the paper differs, and why

Our code looks for the crest anew at each $z$. The theorem does not. It freezes the other eigenvalues at the
place that is best when $z$ is exactly the pole, and that is the dashed line in the first picture.

This looks harmless, because the dashed line is close to the crest when $z$ is close to the pole. But the whole
peak is only about $\sigma$ wide. At that distance from the pole, freezing makes $\nu$ too large by an amount
proportional to $\sigma^2$. The exponent divides $\nu$ by $\sigma^2$, so the error stays the same however small
the noise becomes.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def check_on_a_parabola():
    z, zeta = sp.symbols("z zeta", real=True)
    level, tilt = sp.symbols("sigma b", positive=True)
    nu = tilted(z=z, zeta=zeta, b=tilt)
    bump = sp.exp(-nu / level**2)
    exact = sp.simplify(sp.integrate(bump, (zeta, -sp.oo, sp.oo)).rewrite(sp.erf))

    width = level * sp.sqrt(2 * sp.pi / nu.diff(zeta, 2))
    (crest,) = sp.solve(nu.diff(zeta), zeta)
    moving = sp.simplify(width * bump.subs(zeta, crest) / exact)
    frozen = sp.simplify(width * bump.subs(zeta, crest.subs(z, 0)) / exact)
    ratios = (
        derived(r"\text{on the crest}", moving),
        derived(r"\text{frozen}", frozen),
    )
    say(
        rf"""
        We can see this in the example of the first picture. If we measure $z$ and $\zeta$ from their poles, it has
        ${tilted}$, where the number $b$ sets
        the tilt. This is already a parabola, so Laplace's method ought to be exact. SymPy divides each
        approximation by the true integral, and finds these ratios:

        {displayed(*ratios, stacked=True)}
        """
    )
    check(
        "theorem-2.1",
        "symbolic",
        """For a quadratic ν, Laplace's formula is exact if the minimum moves with z. If the
        minimum is frozen, the error at z = σ does not shrink with σ.""",
        same(moving, 1),
        frozen.subs(z, level).free_symbols == {tilt},
        verdict=CORRECTED,
    )


check_on_a_parabola()

# %% [markdown]
r"""
> **We changed**
>
> **We minimise over the other eigenvalues anew for each $z$**, so that $\hat\zeta$ becomes a function of $z$.
> The formulas stay as they are. We call this the *mended* form.

## Against the exact density

For four samples we can compute the exact density, and hold both forms against it. We use the two poles that
the code above starts with. The peak narrows as the noise falls, so we compare on a window that narrows with it.
A good approximation should have a mass of 1, and its error should tend to zero. By the *error* we mean the
integral of its absolute difference from the exact density.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def both_forms(signal, level, cells):
    """Return a window of four standard deviations round the first pole, and both forms on it."""
    pole, other = signal.poles
    window = Grid(square(pole, 4 * signal.cramer_rao(level)[0] / np.sqrt(2)), cells)
    printed = laplace_density(
        window.points, signal.samples, other, level, mended=False
    )
    mended = laplace_density(window.points, signal.samples, other, level)
    return window, printed, mended


def exact_peak(signal, level, window):
    """The density shares its mass between two poles, so one peak of mass 1 is twice as high."""
    rule = plane_rule(48, signal.poles[1], 2 * signal.cramer_rao(level)[1])
    return 2 * density_four(window.points, signal.samples, level, rule)


def measure_both_forms(levels=(0.1, 0.03, 0.01, 0.003), drawn=0.01):
    figure, (left, right) = row(2, 3)
    masses, errors = [], []
    for level in levels:
        window, printed, mended = both_forms(FOUR_SAMPLES, level, size(25, 61))
        exact = exact_peak(FOUR_SAMPLES, level, window)
        masses.append([window.integral(form) for form in (printed, mended)])
        errors.append(
            [window.integral(abs(form - exact)) for form in (printed, mended)]
        )
        if level == drawn:
            middle = window.size // 2
            left.plot(window.x, exact[middle], "o", color="black", label="exact")
            left.plot(window.x, printed[middle], "--", color=RED, label="as printed")
            left.plot(window.x, mended[middle], color=BLUE, label="mended")
            same_height = np.isclose(printed.max(), exact.max(), rtol=0.01)
    masses, errors = np.array(masses), np.array(errors)

    left.set(xlabel="Re z, on a line through the pole", ylabel="density")
    left.set_title(f"σ = {drawn:g}")
    left.legend(loc="upper left", fontsize="small")
    right.loglog(levels, errors[:, 0], "s--", color=RED)
    right.loglog(levels, errors[:, 1], "o-", color=BLUE)
    right.set(xlabel="σ", ylabel="error", title="The error as the noise falls")
    show(
        figure,
        """The printed form (dashed) has the right height, but it is too narrow, and its error does
        not fall with the noise. The error of the mended form (solid) does.""",
        "A section through the density with both approximations, and their errors",
        provided=[
            same_height,
            np.ptp(errors[:, 0]) < 0.1,
            np.all(np.diff(errors[:, 1]) < 0),
        ],
    )
    table(
        ["σ", "Mass as printed", "Mass mended", "Error as printed", "Error mended"],
        [
            [level, f"{mass[0]:.4f}", f"{mass[1]:.4f}", *error]
            for level, mass, error in zip(levels, masses, errors, strict=True)
        ],
    )
    return dict(zip(levels, masses, strict=True)), errors


masses, errors = measure_both_forms()

# %% [markdown]
r"""
We can predict how much mass the printed form loses. To freeze the other poles is to pretend that we know them,
and then the first pole seems better determined than it is. The
[Cramér–Rao bound](primer.py#The-Cramér–Rao-bound) gives the variance of the first pole in both cases, with the
others known and with them unknown. At a given height, the mass of a peak is proportional to its variance. So the mass that is left
is the first of these variances divided by the second.

The bound also lets us test the theorem on longer records, for which we cannot compute the exact density. In
very light noise, the true peak is a round Gaussian whose variance is given by the bound.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def share_left(signal):
    """Return the first pole's variance with the other poles known, over that with them unknown."""
    k = np.arange(signal.n)[:, None]
    slope = k * signal.poles[0] ** (k - 1) * signal.amplitudes[0]
    if_known = np.linalg.norm(np.linalg.pinv(np.hstack([slope, signal.poles**k]))[0])
    return (if_known / signal.cramer_rao()[0]) ** 2


def as_displayed(signal, z, level, frozen=False):
    """Evaluate the displayed formulas one by one. Return the density, with each form of K."""
    n, P = signal.n, len(signal.poles)

    def nu(others):
        return residual(signal.samples, np.append(z, others.view(complex)))

    best = signal.poles[1:].view(float)
    if not frozen:
        best = minimize(nu, best, tol=1e-12).x
    steps = 1e-4 * np.eye(n - 2)
    ahead = [[nu(best + u + v) - nu(best + u - v) for v in steps] for u in steps]
    behind = [[nu(best - u + v) - nu(best - u - v) for v in steps] for u in steps]
    hessian = np.subtract(ahead, behind) / 4e-8

    zetas = np.append(z, best.view(complex))
    V = zetas ** np.arange(n)[:, None]
    W = np.linalg.det(
        V[:P]
    )  # Vandermonde's determinant is the product of the differences.
    Q = V.conj().T @ V
    D = np.linalg.det(Q).real ** 2
    mu = np.linalg.lstsq(V, signal.samples)[0]
    beta_0 = np.prod(D**2 * np.abs(mu) ** 2)  # The product of the F_i in Lemma 1.5.
    printed_K = leading(beta_0=beta_0, W=W, P=P, D=D, n=n)
    plain_K = plain_leading(W=W, P=P, Q=Q, mu=dict(enumerate(mu, 1)))
    G = factor(P=P, K=np.array([printed_K, plain_K]), M=hessian)
    return LAPLACE_FORM(G=G, nu=nu(best), t=variance(sigma=level))


def follows_the_bound(signal, level):
    """Compare both forms with their Gaussians, at the pole and one bound away from it."""
    bound = signal.cramer_rao(level)[0]
    top = 1 / (np.pi * bound**2)
    pole = signal.poles[0]
    pairs = [
        (as_displayed(signal, pole, level), top),
        (as_displayed(signal, pole + 1j * bound, level), top / np.e),
        (
            as_displayed(signal, pole + bound, level, frozen=True),
            top * np.exp(-1 / share_left(signal)),
        ),
    ]
    return all(
        np.allclose(found, wanted, rtol=0.01, atol=0) for found, wanted in pairs
    )


def check_the_theorem():
    four, six = FOUR_SAMPLES, SIX_SAMPLES
    # Far from the pole the Hessian is not diagonal, so every one of its entries counts.
    afar = four.poles[0] + np.array([0.3, 0.3j, -0.2 - 0.2j])
    package = laplace_density(afar, four.samples, four.poles[1], 0.5)
    literal = np.transpose([as_displayed(four, z, 0.5) for z in afar])
    printed_mass, mended_mass = masses[0.003]
    check(
        "theorem-2.1",
        "numerical",
        f"""For n = 4 and σ = 0.003, the printed form has a mass of {printed_mass:.3f}, where the
        ratio of variances predicts {share_left(four):.3f}. The mended form has a mass of
        {mended_mass:.3f}, and only it approaches the exact density. For n = 6 too, the mended form
        has the height and width that the Cramér–Rao bound requires, and the printed one is too
        narrow.""",
        np.allclose(literal, package, rtol=1e-5, atol=0),
        abs(printed_mass - share_left(four)) < 1e-3,
        abs(masses[0.01][1] - 1) < 1e-3,
        np.all(np.diff(errors[:, 1]) < 0),
        errors[-1, 1] < 1e-3 < 0.4 < errors[-1, 0],
        follows_the_bound(four, 1e-4),
        follows_the_bound(six, 2e-4),
        share_left(six) < 0.9,
        verdict=CORRECTED,
    )


check_the_theorem()

# %% [markdown]
r"""
## What the theorem does not cover

Laplace's method needs each minimum of $\nu$ to be an isolated point. That is so when the signal has exactly $P$
poles. With $z$ at one of them, $\nu$ is zero only if the other $P-1$ eigenvalues sit on the other $P-1$ poles.

They can sit there in any order, so $\nu$ has $(P-1)!$ minima, all alike. The theorem integrates round just one of
them. That is the right thing to do, because the orderings are only different ways to label the same eigenvalues,
and the density must count them once. Indeed, these $(P-1)!$ minima and the factor $P$ in $h^{(j)}$ together cancel
the $1/P!$ that we restored in Chapter 1.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def count_minima(P):
    """Count the zeros of ν exactly, with z at the first of P poles and with 2P samples.

    A fit is perfect only if the polynomial whose roots are the eigenvalues annihilates the samples.
    """
    true = range(1, P + 1)
    samples = [sum(pole**k for pole in true) for k in range(2 * P)]
    variable, others = sp.Dummy(), sp.symbols(f"zeta_2:{P + 1}")
    polynomial = sp.Poly(sp.prod(variable - root for root in (1, *others)), variable)
    weights = polynomial.all_coeffs()[::-1]
    equations = [np.dot(weights, samples[k : k + P + 1]) for k in range(P)]
    return len(sp.solve_poly_system(equations, *others))


def describe_the_spare_eigenvalues():
    counts = {P: count_minima(P) for P in (3, 4)}
    say(
        f"""
        Solving for the minima exactly confirms the count. A signal with three poles has {counts[3]}
        of them, and a signal with four poles has {counts[4]}.
        """,
        provided=[count == factorial(P - 1) for P, count in counts.items()],
    )

    true, P = len(SIGNAL.poles), SIGNAL.n // 2
    spare = np.exp(
        2j * np.pi * np.arange(P - true) / (P - true)
    )  # Any places would do.
    V = np.append(SIGNAL.poles, spare) ** np.arange(SIGNAL.n)[:, None]
    mu = np.linalg.lstsq(V, SIGNAL.samples)[0]
    say(
        rf"""
        A signal usually has far fewer than $P$ poles. The paper's own example has {true} poles, and
        each of its records has $P={P}$ eigenvalues. Once {true} eigenvalues sit on the poles, the
        {P - true} spare ones can go anywhere at no cost, so the minima are no longer isolated. The
        best amplitudes of the spare eigenvalues are zero, which makes $K$ zero too. The theorem then
        tells us nothing.
        """,
        provided=[
            np.allclose(V @ mu, SIGNAL.samples),
            np.allclose(mu[true:], 0, atol=1e-6),
        ],
    )


describe_the_spare_eigenvalues()

# %% [markdown]
r"""
This is why the algorithm of [Chapter 5](section5.py) freezes the other eigenvalues after all, as the paper does.
It leaves them where they were found in their own noisy record.
If they were free to move, a few of them would take over the whole signal wherever $z$ went, and $\nu$ would be
flat. For a signal like [the paper's example](introduction.py#The-paper's-example), then, the theorem suggests a
good shape for a kernel, but it does not give the density. [Chapter 3](section3.py) takes from it only the
form (2a).

## An exercise

The first pole lies at the angle 0.5, and the second at the angle −2. Move the second to the angle 2, which is
nearer to the first. Does the printed form now lose more of its mass, or less?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def with_second_pole_at(new_angle):
    first, second = FOUR_SAMPLES.poles
    moved = [first, abs(second) * np.exp(1j * new_angle)]
    return Signal.of(moved, FOUR_SAMPLES.amplitudes, n=4)


with solution():
    window, as_printed, as_mended = both_forms(with_second_pole_at(angle), 1e-4, 41)
    say(
        f"""
        It loses more. The nearer two poles are, the better one can make up for an error in the
        other, and so the more it matters that we freeze it.

        With the second pole at the angle {angle:g}, the printed form has a mass of
        {window.integral(as_printed):.3f}, where before it had {share_left(FOUR_SAMPLES):.3f}. The
        mended form has a mass of {window.integral(as_mended):.3f}. To try another place, change
        `angle` at the top of this page.
        """,
        provided=[
            np.allclose(np.angle(FOUR_SAMPLES.poles), [0.5, -2]),
            share_left(with_second_pole_at(2)) < share_left(FOUR_SAMPLES),
        ],
    )
