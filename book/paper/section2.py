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

Chapter 1 gave the density exactly, as the integral (1d). That integral keeps one eigenvalue at the point $z$ and runs over
all the others. For a record of realistic length it has dozens of dimensions, and nobody can compute it. In this chapter we
replace it by a short formula that is accurate in light noise.

The formula needs a signal with as many poles as the record has eigenvalues. The paper's own example has far fewer, and we
come back to that at the end.
"""

# %% tags=["parameters"]
angle = 2.0  # The angle of the second pole in the second exercise.
profile = "quick"  # With "full", the checks use finer grids.
strict = False  # With True, a check that fails stops the notebook.

# %%
from itertools import combinations

import numpy as np
import sympy as sp
from scipy.optimize import approx_fprime, minimize

# %% [markdown]
r"""
## Two samples show the form

With two samples we have the exact density (1c), so we can see what light noise does to it. Multiply out its bracket:

$$ h = \Big(\frac{G}{\sigma^2}+p\Big)\,e^{-\nu/\sigma^2}, \qquad\text{where } G=p\,\big(\|s\|^2-\nu\big). $$

Here $s$ is the clean signal and $p$ is the density for pure noise. The residual $\nu$ says how badly an eigenvalue
at $z$ fits the signal. When $\sigma$ is small, $p$ is nothing beside $G/\sigma^2$. Drop it, and we have the **Laplace form**:
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from math import factorial

from ceapnb.density.grid import Grid
from ceapnb.experiment.paper import SIGNAL
from ceapnb.model import Signal
from ceapnb.pencil import eigenvalues as pencil_eigenvalues
from ceapnb.plots.style import BLUE, GREY, RED
from ceapnb.residual import nu as residual
from ceapnb.theory.exact import density_four, density_two, plane_rule
from ceapnb.theory.laplace import laplace_density
from ceapnb_book.chapter.algebra import same
from ceapnb_book.chapter.claims import CORRECTED, check
from ceapnb_book.chapter.drawing import row, square
from ceapnb_book.chapter.formulas import Formula, displayed
from ceapnb_book.chapter.page import begin, say, show, solution, states, table, worked
from ceapnb_book.chapter.paper import (
    FOUR_SAMPLES,
    LAPLACE_FORM,
    SIX_SAMPLES,
    two_sample_parts,
)

size = begin(profile, strict)
form = Formula(r"\hat h", "G / sigma**2 * exp(-nu / sigma**2)")
say(displayed(form, number="2a"))


def show_the_two_factors(pole=0.6, level=0.12):
    z = np.linspace(pole - 0.7, pole + 0.7, 281)
    nu = (z - pole) ** 2 / (1 + z**2)
    G = (1 + pole**2 - nu) / (np.pi * (1 + z**2) ** 2)
    approximate = form(G=G, nu=nu, sigma=level)
    exact = density_two(z, pole, 1 / level**2)

    figure, (left, right) = row(2, 2.9)
    left.plot(z, np.exp(-nu / level**2), color=RED, label="exp(−ν/σ²)")
    left.plot(z, G, color=BLUE, label="G")
    left.set(title="The two factors", xlabel="z, on the real axis")
    right.plot(z[::7], exact[::7], "o", color="black", label="exact")
    right.plot(z, approximate, color=BLUE, label="Laplace form")
    right.set(title="Their product, divided by σ²", xlabel="z, on the real axis")
    left.legend(loc="upper right")
    right.legend(loc="upper right")
    show(
        figure,
        f"""Two samples, with a pole at {pole:g} and σ = {level:g}. The exponential is a narrow peak,
        and G is a gentle slope beneath it. Together they give the density almost exactly.""",
        "A narrow bell and a gentle slope, and their product passing through the exact values",
        provided=[
            np.allclose(approximate, exact, atol=0.02 * exact.max()),
            np.allclose(approximate, LAPLACE_FORM(G=G, nu=nu, t=level**2)),
        ],
    )


show_the_two_factors()

# %% [markdown]
r"""
The form has a fast factor and a slow one. The exponential is the fast one. It gives the peak its place and its width, which
is proportional to $\sigma$. The slow factor is $G$, which does not depend on the noise at all. **It sets the height, so that the
peak has a mass of 1.**

We can say just what height that takes. Near the pole, $\nu$ is a round well $\kappa\,|z-\xi|^2$, whose steepness we call
$\kappa$. The exponential is then a round Gaussian with the variance $\sigma^2/\kappa$, and so it weighs $\pi\sigma^2/\kappa$.
The $1/\sigma^2$ in (2a) cancels the $\sigma^2$ in that weight, and $G$ must cancel the rest. So at the pole $G=\kappa/\pi$. A
steeper well makes a narrower peak, which must be taller.

SymPy confirms this for two samples. It takes $\nu$ and $p$ from Chapter 1, with the pole $\xi=\xi_x+i\xi_y$ and the amplitude $c$.
"""

# %%
x, y, xi_x, xi_y = sp.symbols("x y xi_x xi_y", real=True)
c = sp.Symbol("c", positive=True)

Q = 1 + x**2 + y**2
well = c**2 * ((x - xi_x) ** 2 + (y - xi_y) ** 2) / Q  # This is ν.
G = (c**2 * (1 + xi_x**2 + xi_y**2) - well) / (sp.pi * Q**2)

at_the_pole = {x: xi_x, y: xi_y}
kappa = well.diff(x, 2).subs(at_the_pole) / 2
mass = sp.factor(G.subs(at_the_pole) * sp.pi / kappa)
print(f"κ = {kappa}, and the mass is {mass}")


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def check_two_samples():
    printed = two_sample_parts(xi_x + sp.I * xi_y)
    check(
        "theorem-2.1",
        "symbolic",
        """For n = 2, the Laplace form is the leading term of the exact density, with
        G = p(‖s‖² − ν). In light noise its mass is 1.""",
        same(G.subs(c, 1), printed["G"]),
        same(well.subs(c, 1), printed["nu"]),
        same(well.diff(y, 2).subs(at_the_pole), 2 * kappa),
        mass == 1,
    )


check_two_samples()

# %% [markdown]
r"""
## More samples: Laplace's method

With $n=2P$ samples we must also integrate over the other $P-1$ eigenvalues. The integrand holds the factor
$e^{-\nu/\sigma^2}$, and in light noise that is a narrow bump round the place where $\nu$ is least. **Laplace's method**
replaces $\nu$ by a parabola there. The bump becomes a Gaussian, and the integral of a Gaussian is its height times its width.

The picture shows the idea for two eigenvalues, drawn as if they were real numbers. We keep the first, $z$, and integrate over
the second, $\zeta$. The bump is tilted, because an error in one eigenvalue can be partly made up by moving the other. So for
each $z$ we must look for the **crest**, which is the $\zeta$ that makes $\nu$ least, and read the height there.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
tilted = Formula(r"\nu", "z**2 + 2 * b * z * zeta + zeta**2")


def show_the_crest(tilt=0.75, cut=1.5):
    z = np.linspace(-3, 3, 201)
    bump = np.exp(-tilted(z=z, zeta=z[:, None], b=tilt))
    integral = bump.sum(axis=0) / bump.sum(axis=0).max()
    on_crest = np.exp(-tilted(z=z, zeta=-tilt * z, b=tilt))
    frozen = np.exp(-tilted(z=z, zeta=0, b=tilt))

    figure, (left, right) = row(2)
    left.contourf(z, z, bump, np.linspace(0.05, 1, 8), cmap="Greys", alpha=0.6)
    left.plot(z, -tilt * z, color=BLUE, label="the crest")
    left.plot(z, 0 * z, "--", color=RED, label="ζ frozen")
    left.axvline(cut, color="black", linestyle=":", linewidth=1)
    left.plot(cut, -tilt * cut, "o", color=BLUE)
    left.set(xlabel="z − pole", ylabel="ζ − other pole", title="The integrand")
    left.legend(loc="lower left")
    right.plot(z[::8], integral[::8], "o", color="black", label="the integral")
    right.plot(z, on_crest, color=BLUE, label="on the crest")
    right.plot(z, frozen, "--", color=RED, label="ζ frozen")
    right.set(xlabel="z − pole", ylabel="relative density", title="Integrated over ζ")
    right.legend(loc="upper left", fontsize="small")
    show(
        figure,
        """On the left, the bump is darkest where ν is least. For each z, the integral runs up a
        vertical line, such as the dotted one. The crest (solid) joins the darkest point of each such
        line, so it is less steep than the oval's long axis. The height on the crest follows the integral. The height at a fixed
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
For the integral (1d), the method takes four steps.

1. **Keep the leading term.** In light noise the cloud of amplitudes shrinks to its centre $\mu$, so the mean $f$ becomes the
   product of the $|\mu_i|^2$. The integrand is then $K\,e^{-\nu/\sigma^2}/\sigma^n$, where $K$ gathers all the factors that
   do not depend on the noise.
2. **Read the height on the crest.** Put the other eigenvalues where they make $\nu$ least. The bump is so narrow that $K$ is
   constant across it.
3. **Multiply by the width.** Along a real direction in which $\nu$ has the second derivative $\lambda$, the bump has the
   integral $\sigma\sqrt{2\pi/\lambda}$. The other eigenvalues have $n-2$ real coordinates. Let $M$ be the matrix of the second derivatives of $\nu$ in those, with $z$ held still.
   Along the principal axes of the bump the integrals multiply, and the product of their $\lambda$ is the determinant of $M$. So the width is
   $\sigma^{n-2}\,(2\pi)^{P-1}/\sqrt{\det M}$.
4. **Count the powers of $\sigma$.** The height has $1/\sigma^n$ and the width has $\sigma^{n-2}$. That leaves $1/\sigma^2$,
   however many samples there are.

So we arrive at (2a) again. Its $\nu$ is a function of $z$ alone, because the other eigenvalues have been put where they fit
best. We call this the *second form* of $\nu$. The paper states the result for $h^{(j)}$, the peak at the pole $\xi_j$, scaled
to have a mass of 1.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
factor = Formula("G", "(2 * pi)**(P - 1) * K / sqrt(det(M))")
plain_leading = Formula(
    "K",
    "abs(W)**8 / (pi**P * det(Q)) * prod(abs(mu[i])**2 for i in span(1, P))",
)
states(
    "theorem-2.1",
    "The paper says (Theorem 2.1)",
    rf"""
    For $z$ near the pole $\xi_j$ and small $\sigma$, the peak $h^{{(j)}}$ is close to the Laplace form
    (2a), with

    {displayed(factor, plain_leading, stacked=True)}

    The other eigenvalues are held at $\hat\zeta$, the place that minimises $\nu$ when $z$ is the pole
    itself.
    """,
)

# %% [markdown]
r"""
As in (1d), $W$ is the product of the differences between the eigenvalues, $Q=V^HV$, and the $\mu_i$ are the best amplitudes.
You need not remember $G$ in this form. It still only sets the height.

The $P!$ by which we had to divide (1d) has cancelled. The other eigenvalues can sit on their poles in $(P-1)!$ orders, of which we count one, and scaling a
peak to the mass 1 brings a factor $P$.

## The other eigenvalues must move with z

The theorem's last sentence differs from our step 2. We look for the crest anew at each $z$. The theorem freezes the other
eigenvalues at the place that is best when $z$ is exactly the pole, and that is the dashed line in the last picture.

This looks harmless, because the dashed line is close to the crest when $z$ is close to the pole. But the whole peak is only
about $\sigma$ wide. At that distance from the pole, freezing makes $\nu$ too large by an amount proportional to $\sigma^2$. The
exponent divides $\nu$ by $\sigma^2$, so the error stays the same however small the noise becomes.

We can see this in the bump of that picture. Measure $z$ and $\zeta$ from their poles, and take
$\nu=z^2+2bz\zeta+\zeta^2$, where the number $b$ sets the tilt. Completing the square gives

$$ \nu = (\zeta+bz)^2+(1-b^2)\,z^2 . $$

On the crest, $\zeta=-bz$, this is $(1-b^2)z^2$. With $\zeta$ frozen at 0 it is $z^2$, which is a steeper well, and so it makes a
narrower peak. This $\nu$ is already a parabola, so Laplace's method ought to be exact. SymPy divides each approximation by the
true integral.
"""

# %%
z, zeta, b = sp.symbols("z zeta b", real=True)
sd = sp.Symbol("sigma", positive=True)
parabola = z**2 + 2 * b * z * zeta + zeta**2
bump = sp.exp(-parabola / sd**2)

(crest,) = sp.solve(parabola.diff(zeta), zeta)
centred = sp.expand(
    bump.subs(zeta, crest + zeta)
)  # A shift does not change the integral.
true_integral = sp.integrate(centred, (zeta, -sp.oo, sp.oo))

width = sd * sp.sqrt(2 * sp.pi / parabola.diff(zeta, 2))
moving = sp.simplify(width * bump.subs(zeta, crest) / true_integral)
frozen = sp.simplify(width * bump.subs(zeta, 0) / true_integral)
print(f"On the crest the ratio is {moving}, and frozen it is {frozen}")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
check(
    "theorem-2.1",
    "symbolic",
    """For a quadratic ν, Laplace's formula is exact if the minimum moves with z. If the minimum is
    frozen, the error at z = σ does not shrink with σ.""",
    same(parabola, tilted(z=z, zeta=zeta, b=b)),
    same(moving, 1),
    frozen.subs(z, sd).free_symbols == {b},
    verdict=CORRECTED,
)

# %% [markdown]
r"""
> **We changed**
>
> **We minimise over the other eigenvalues anew for each $z$**, so that $\hat\zeta$ becomes a function of $z$.
> The formulas stay as they are. We call this the *mended* form.

For four samples we can compute the exact density, and hold both forms against it. We use the two poles of
[the previous page](section1b.py#The-density-for-four-samples). By the *error* of a form we mean the integral of its absolute
difference from the exact density, over a window that narrows with the peak.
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
    rule = plane_rule(24, signal.poles[1], 2 * signal.cramer_rao(level)[1])
    return 2 * density_four(window.points, signal.samples, level, rule)


def measure_both_forms(levels=(0.1, 0.03, 0.01, 0.003), drawn=0.01):
    figure, (left, right) = row(2, 3)
    masses, errors = [], []
    for level in levels:
        window, printed, mended = both_forms(FOUR_SAMPLES, level, size(25, 61))
        exact = exact_peak(FOUR_SAMPLES, level, window)
        masses.append([window.integral(each) for each in (printed, mended)])
        errors.append(
            [window.integral(abs(each - exact)) for each in (printed, mended)]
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
    right.loglog(levels, errors[:, 0], "s--", color=RED, label="as printed")
    right.loglog(levels, errors[:, 1], "o-", color=BLUE, label="mended")
    right.legend(loc="lower right", fontsize="small")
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
    return dict(zip(levels, masses, strict=True)), errors


masses, errors = measure_both_forms()

# %% [markdown]
r"""
## What the theorem does not cover

**Theorem 2.1 leaves out the paper's own example.** Laplace's method needs a bump, which falls away in every direction from
its top. We have one when the signal has exactly $P$ poles. Each eigenvalue then has a pole to look after, and moving any of
them raises $\nu$.

A signal usually has far fewer poles than that, and so has [the paper's example](introduction.py#The-paper's-example).
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def describe_the_spare_eigenvalues():
    true, P = len(SIGNAL.poles), SIGNAL.n // 2
    # Any places would do.
    spare = np.exp(2j * np.pi * np.arange(P - true) / (P - true))
    V = np.append(SIGNAL.poles, spare) ** np.arange(SIGNAL.n)[:, None]
    mu = np.linalg.lstsq(V, SIGNAL.samples)[0]
    say(
        rf"""
        The example has {true} poles, and each of its
        records has $P={P}$ eigenvalues. Once {true} eigenvalues sit on the poles, the signal is fitted
        perfectly, and the {P - true} spare ones can go anywhere at no cost. In those directions $\nu$ is
        flat, so there is no bump, and $\det M$ is zero. The best amplitudes of the spare eigenvalues are
        zero, which makes $K$ zero too. So $G$ is zero divided by zero, and the theorem tells us nothing.
        """,
        provided=[
            np.allclose(V @ mu, SIGNAL.samples),
            np.allclose(mu[true:], 0, atol=1e-6),
        ],
    )


describe_the_spare_eigenvalues()

# %% [markdown]
r"""
Nor can we simply put the other eigenvalues on their crest. Wherever $z$ went, a few spare ones would take over the whole signal,
and $\nu$ would be zero for every $z$. This is why the algorithm of [Chapter 5](section5.py) freezes the other eigenvalues after
all, as the paper does. It leaves them where they were found in their own noisy record.

Freezing brings the narrowing back, and that would spoil a formula for the density. But Chapter 5 uses $\nu$ only to shape a smoothing kernel, whose width it then
sets by choosing a time. The price is that the width of a kernel cannot be read as the error of a pole.

## The answer

Near a pole and in light noise, the density has the Laplace form (2a). The exponential $e^{-\nu/\sigma^2}$ gives the peak its
shape, and $G/\sigma^2$ gives it its height. This holds when the signal has exactly $P$ poles, and the other eigenvalues move to
where they fit best. For a signal with fewer poles, it suggests a good shape for a kernel, but it does not give the density.

We have gained a great deal. An integral in dozens of dimensions has become one nonlinear least-squares fit at each $z$, and the noise enters only as $\sigma^2$, in two places.
That is simple enough to differentiate, which is how [Chapter 3](section3.py) finds the speed of its diffusion.

## Exercises

**1.** Try Laplace's method on a well that is not a parabola. Integrate $e^{-\nu/\sigma^2}$ numerically for
$\nu=\zeta^2+\zeta^4$, with $\zeta$ real, and compare the result with step 3. How fast does the error fall with $\sigma$?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def a_quartic_well():
    zeta = np.linspace(-2, 2, 4001)
    nu = zeta**2 + zeta**4  # Its second derivative at the bottom is 2.
    errors = {}
    for sigma in (0.1, 0.03, 0.01):
        integral = np.trapezoid(np.exp(-nu / sigma**2), zeta)
        errors[sigma] = sigma * np.sqrt(2 * np.pi / 2) / integral - 1
        print(f"σ = {sigma}: too large by {errors[sigma]:.3%}")
    return errors


with solution():
    excesses = worked(a_quartic_well)
    say(
        r"""
        The error falls as $\sigma^2$. Across the bump $\zeta$ is about $\sigma$, so the term that we left
        out of the exponent, $\zeta^4/\sigma^2$, is about $\sigma^2$. Compare this with freezing, whose error
        in the exponent does not fall at all.
        """,
        provided=[
            0.7 < excess / level**2 < 0.8 for level, excess in excesses.items()
        ],
    )

# %% [markdown]
r"""
**2.** In our signal of four samples, the first pole lies at the angle 0.5, and the second at the angle −2. Add up the printed
form over a small grid round the first pole, to find its mass. Then bring the second pole nearer to the first. Does the printed
form lose more of its mass, or less? The function `laplace_density` in `ceapnb.theory.laplace` gives the printed form if you pass
`mended=False`. The solution takes the new angle from `angle`, at the top of this page.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def masses_as_printed():
    from ceapnb.theory.laplace import laplace_density

    sigma = 1e-4
    offsets, step = np.linspace(-4 * sigma, 4 * sigma, 61, retstep=True)
    first = 0.8 * np.exp(0.5j)
    grid = first + offsets + 1j * offsets[:, None]
    masses = []
    for turn in (-2, angle):
        second = 0.7 * np.exp(1j * turn)
        s = first ** np.arange(4) + 1.5 * second ** np.arange(4)
        heights = laplace_density(grid, s, second, sigma, mended=False)
        masses.append(heights.sum() * step**2)
        print(
            f"angle {turn:g}: {abs(second - first):.2f} apart, mass {masses[-1]:.3f}"
        )
    return masses


def with_second_pole_at(new_angle):
    first, second = FOUR_SAMPLES.poles
    moved = [first, abs(second) * np.exp(1j * new_angle)]
    return Signal.of(moved, FOUR_SAMPLES.amplitudes, n=4)


def share_left(signal):
    """Return the first pole's variance with the other poles known, over that with them unknown."""
    k = np.arange(signal.n)[:, None]
    slope = k * signal.poles[0] ** (k - 1) * signal.amplitudes[0]
    if_known = np.linalg.norm(np.linalg.pinv(np.hstack([slope, signal.poles**k]))[0])
    return (if_known / signal.cramer_rao()[0]) ** 2


with solution():
    before, after = worked(masses_as_printed)
    signals = [FOUR_SAMPLES, with_second_pole_at(angle)]
    old_gap, new_gap = (abs(np.diff(each.poles)[0]) for each in signals)
    say(
        """
        It loses more. The nearer two poles are, the better one can make up for an error in the
        other, and so the more it matters that we freeze it.
        """,
        provided=[
            new_gap < old_gap,
            after < before,
            np.allclose([before, after], list(map(share_left, signals)), atol=0.01),
        ],
    )

# %% [markdown]
r"""
**3.** Show that a spare eigenvalue flattens $\nu$. Take four samples of a signal with the single pole 0.8. Compute $\nu$ at several
points $z$, first with the other eigenvalue frozen at −0.5, and then with it at the place that fits best.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def a_spare_eigenvalue():
    k = np.arange(4)
    s = 0.8**k

    def nu(z, zeta):
        V = np.array([z, zeta]) ** k[:, None]
        return np.linalg.norm(s - V @ np.linalg.lstsq(V, s)[0]) ** 2

    places = (0.7, 0.4, 0.5j)
    frozen = [nu(z, -0.5) for z in places]
    moved = [nu(z, 0.8) for z in places]  # No place can fit better than the pole.
    print("frozen:", np.round(frozen, 3), "  moved:", np.round(moved, 3))
    return frozen, moved


with solution():
    if_frozen, if_moved = worked(a_spare_eigenvalue)
    say(
        r"""
        With the other eigenvalue frozen, $\nu$ rises as $z$ leaves the pole. If it is free, it goes to the
        pole and fits the whole signal alone. Then $\nu$ is zero for every $z$, and says nothing of where
        the pole is.
        """,
        provided=[np.all(np.diff([0, *if_frozen]) > 0), np.allclose(if_moved, 0)],
    )

# %% [markdown]
r"""
## The Laplace form in code (may be skipped)

This code computes the mended form for any signal that has $P$ poles and $2P$ samples, with $P$ at least 2. For each $z$ it
climbs to the crest, measures the curvature $M$ there by finite differences, and multiplies the factors together.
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
    M = approx_fprime(crest, lambda u: approx_fprime(u, nu, 1e-5), 1e-5)

    V = eigenvalues(crest) ** k
    mu = np.linalg.lstsq(V, s)[0]
    W = np.prod([one - other for one, other in combinations(eigenvalues(crest), 2)])
    Q = V.conj().T @ V
    K = abs(W) ** 8 * np.prod(abs(mu) ** 2) / (np.pi**P * np.linalg.det(Q).real)
    G = (2 * np.pi) ** (P - 1) * K / np.sqrt(np.linalg.det(M))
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
## How much mass the printed form loses (may be skipped)

A good approximation should have a mass of 1. The table gives the mass and the error of both forms, for our four samples.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
table(
    ["σ", "Mass as printed", "Mass mended", "Error as printed", "Error mended"],
    [
        [level, f"{printed:.4f}", f"{mended:.4f}", *error]
        for (level, (printed, mended)), error in zip(
            masses.items(), errors, strict=True
        )
    ],
)

# %% [markdown]
r"""
We can predict the mass that is left. To freeze the other poles is to pretend that we know them,
and then the first pole seems better determined than it is. The
[Cramér–Rao bound](primer.py#The-Cramér–Rao-bound) gives the variance of the first pole in both cases, with the
others known and with them unknown. At a given height, the mass of a peak is proportional to its variance. So the mass that is left
is the first of these variances divided by the second.

The bound also lets us test the theorem on longer records, for which we cannot compute the exact density. In
very light noise, the true peak is a round Gaussian whose variance is given by the bound.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
leading = Formula("K", "beta_0 * abs(W)**8 / (pi**P * D**n * sqrt(D))")
say(
    rf"""
    The test also covers the paper's own way of writing $K$, which uses the symbols $\beta_0$ and $D$ of its
    Lemma 1.5. When those are written out, most of their factors cancel and leave the $K$ that we gave above.

    {displayed(leading)}
    """
)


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
    # Vandermonde's determinant is the product of the differences.
    W = np.linalg.det(V[:P])
    Q = V.conj().T @ V
    D = np.linalg.det(Q).real ** 2
    mu = np.linalg.lstsq(V, signal.samples)[0]
    beta_0 = np.prod(D**2 * np.abs(mu) ** 2)  # The product of the F_i in Lemma 1.5.
    printed_K = leading(beta_0=beta_0, W=W, P=P, D=D, n=n)
    plain_K = plain_leading(W=W, P=P, Q=Q, mu=dict(enumerate(mu, 1)))
    G = factor(P=P, K=np.array([printed_K, plain_K]), M=hessian)
    return form(G=G, nu=nu(best), sigma=level)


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
## Why the theorem needs no factorial (may be skipped)

In Chapter 1 we had to divide the integral (1d) by $P!$, and yet no such factor appears in $G$. Here is where it went.

Take three poles, and put $z$ at the first. The other two eigenvalues must sit on the other two poles, and they can do so either
way round. So the integrand has two bumps, which are exactly alike. With $P$ poles it has one bump for each ordering of the other
$P-1$ eigenvalues, and there are $(P-1)!$ orderings.

The theorem integrates over one bump only, so the whole integral is $(P-1)!$ times as large. Scaling one of the $P$ peaks up to a
mass of 1 brings a further factor $P$. Together these make $P!$, which cancels our division.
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


def confirm_the_count():
    counts = {P: count_minima(P) for P in (3, 4)}
    say(
        f"""
        Solving exactly for the tops of the bumps confirms the count. A signal with three poles has
        {counts[3]} of them, and a signal with four poles has {counts[4]}.
        """,
        provided=[count == factorial(P - 1) for P, count in counts.items()],
    )


confirm_the_count()
