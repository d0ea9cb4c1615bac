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
# 2. The Laplace approximation

**What does the density look like near a pole, when the noise is small?**

Equation {eq}`integral` is exact, but for 74 samples it is an integral in 72 dimensions. **Laplace's
method** avoids it. When $\sigma$ is small, $e^{-\nu/\sigma^2}$ is a narrow bump round the least $\nu$.
Replace $\nu$ by a parabola there, and the bump is a Gaussian, whose integral is its height times its
width.

The picture shows this for one eigenvalue $z$ that we keep, and one $\zeta$ that we integrate over. The
bump is tilted, because an error in one pole can be partly made up by moving the other. So for each $z$ we
put $\zeta$ on the crest, where $\nu$ is least, and read the height there.

The result is the **Laplace form**: near a pole, the density is $e^{-\nu/\sigma^2}$ times a factor that
varies slowly. Here $\nu$ takes its *second form*, a function of $z$ alone, with the other eigenvalues at their
best. The paper's theorem says the same, except for where it puts them.
"""

# %% tags=["hide-input"]
import numpy as np
import sympy as sp
from scipy.optimize import minimize

from ceapnb.density.grid import Grid
from ceapnb.model import Signal
from ceapnb.residual import nu as residual
from ceapnb.theory.exact import density_four, plane_rule
from ceapnb.theory.laplace import laplace_density
from ceapnb_book.algebra import same
from ceapnb_book.claims import CORRECTED, check
from ceapnb_book.figures import section2 as draw
from ceapnb_book.figures.common import square
from ceapnb_book.formulas import Formula, derived, displayed
from ceapnb_book.page import begin, say, show, states, table
from ceapnb_book.paper import FOUR_SAMPLES as signal
from ceapnb_book.paper import LAPLACE_FORM

# %% tags=["parameters", "hide-input"]
profile = "quick"
angle = 2.0  # The angle of the second pole in the last exercise.

# %% tags=["remove-input"]
size = begin(profile)
show(
    draw.valley(kappa=0.75),
    """For each z, the integral runs up a vertical line. Its height should be read on the
    crest (solid). Read at a fixed ζ (dashed), the density comes out too narrow.""",
    "A tilted oval bump with two lines across it, and a wide and a narrow bell curve",
)

# %% tags=["hide-input"]
factor = Formula("G", "(2 * pi)**(P - 1) * K / sqrt(det(M))", {"M": "H"})
leading = Formula("K", "beta_0 * abs(W)**8 / (pi**P * D**n * sqrt(D))")
time = Formula("t", "sigma**2")
states(
    "theorem-2.1",
    "Theorem 2.1",
    rf"""
    For $z$ near the pole $\xi_j$ and small ${time}$, $h^{{(j)}}$ is close to

    {displayed(LAPLACE_FORM, label="laplace")}

    {displayed(factor, leading)}

    $H$ is the matrix of second derivatives of $\nu$ in the other eigenvalues. These are held
    at $\hat\zeta$, which minimises $\nu$ when $z$ is the pole itself.
    """,
)

# %% [markdown]
r"""
The proof has two steps. Of the sum in {eq}`series` only the first term matters, which leaves
$g\approx K/\sigma^n$. Then each of the $n-2$ real variables gives a Gaussian integral, worth
$\sqrt{2\pi}\,\sigma$ over the root of a curvature. The powers of $\sigma$ come to $\sigma^{-2}$.

## Where the paper differs, and why

The theorem freezes $\zeta$ where it is best for $z=\xi_j$. That is the dashed line in the picture. It
leaves the crest only by about $|z-\xi_j|$. But the density lives at $|z-\xi_j|\sim\sigma$, and the
exponent is divided by $\sigma^2$, so the error never fades.

Take the picture's own $\nu=z^2+2\kappa z\zeta+\zeta^2$, for which Laplace's method should be exact.
We divide each approximation by the true integral.
"""

# %%
z, zeta = sp.symbols("z zeta", real=True)
sd, kappa = sp.symbols("sigma kappa", positive=True)
nu = z**2 + 2 * kappa * z * zeta + zeta**2
bump = sp.exp(-nu / sd**2)
exact = sp.simplify(sp.integrate(bump, (zeta, -sp.oo, sp.oo)).rewrite(sp.erf))

width = sd * sp.sqrt(2 * sp.pi / nu.diff(zeta, 2))
(crest,) = sp.solve(nu.diff(zeta), zeta)
moving = sp.simplify(width * bump.subs(zeta, crest) / exact)
frozen = sp.simplify(width * bump.subs(zeta, crest.subs(z, 0)) / exact)

# %% tags=["hide-input"]
ratios = derived(r"\text{frozen}", frozen), derived(r"\text{moving}", moving)
say(displayed(*ratios))
check(
    "theorem-2.1",
    "symbolic",
    """For a quadratic ν, Laplace's formula is exact if the minimum moves with z. If it is
    frozen, the error at z = σ does not depend on σ.""",
    same(moving, 1),
    frozen.subs(z, sd).free_symbols == {kappa},
    verdict=CORRECTED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**Minimise over the other eigenvalues anew for each $z$**, so that $\hat\zeta = \hat\zeta(z)$.
The formulas stay as they are.
:::

## Against the exact density

For $n=4$ we know $h$, so $h^{(1)}$ is $2h$ near the first pole. We compare on a window that shrinks
with the noise, to four standard deviations each way.
"""


# %% tags=["hide-input"]
def compare(signal, sigma, cells):
    """Return a window on pole 1, and the exact, printed and mended densities."""
    (pole, other), (near, far) = signal.poles, signal.cramer_rao(sigma)
    grid, s = Grid(square(pole, 4 * near / np.sqrt(2)), cells), signal.samples
    exact = 2 * density_four(grid.points, s, sigma, plane_rule(48, other, 2 * far))
    printed = laplace_density(grid.points, s, other, sigma, mended=False)
    return grid, exact, printed, laplace_density(grid.points, s, other, sigma)


results = {s: compare(signal, s, size(31, 61)) for s in (0.1, 0.03, 0.01, 0.003)}

# %% tags=["hide-input"]
mass, error = {}, {}
for level, (grid, truth, *forms) in results.items():
    mass[level] = [grid.integral(form) for form in forms]
    error[level] = [grid.integral(np.abs(form - truth)) for form in forms]

# %% tags=["hide-input"]
show(
    draw.convergence(results[0.01][0], results[0.01][1:], error),
    """The printed form (dashed) has the right height but too little width, at every σ.
    The mended form (solid) converges.""",
    "A section through the density with both approximations, and their errors",
)
table(
    ["σ", "Mass as printed", "Mass mended", "Error as printed", "Error mended"],
    [[level, *(f"{m:.4f}" for m in mass[level]), *error[level]] for level in results],
)

# %% [markdown]
r"""
% fold: How much mass does the printed form lose?

Freezing the other pole treats it as known. So the mass that is left is the ratio of two
[Cramér–Rao](#the-cramer-rao-bound) variances: with that pole known, and unknown.
"""

# %%
k = np.arange(4)[:, None]
slope = k * signal.poles[0] ** (k - 1) * signal.amplitudes[0]
if_known = np.linalg.norm(np.linalg.pinv(np.hstack([slope, signal.poles**k]))[0])
predicted = (if_known / signal.cramer_rao()[0]) ** 2
round(predicted, 3)

# %% [markdown]
r"""
% end
"""


# %% tags=["hide-input"]
def as_displayed(z, sigma):
    """Evaluate the theorem's formulas one by one, with ζ at its best."""

    def nu(point):
        return residual(signal.samples, np.array([z, complex(*point)]))

    start, steps = [signal.poles[1].real, signal.poles[1].imag], 1e-4 * np.eye(2)
    best = minimize(nu, start, tol=1e-12).x
    ahead = [[nu(best + u + v) - nu(best + u - v) for v in steps] for u in steps]
    behind = [[nu(best - u + v) - nu(best - u - v) for v in steps] for u in steps]
    V = np.array([z, complex(*best)]) ** k
    D = np.linalg.det(V.conj().T @ V).real ** 2
    beta_0 = D**4 * np.prod(np.abs(np.linalg.lstsq(V, signal.samples)[0]) ** 2)
    K = leading(beta_0=beta_0, W=z - complex(*best), P=2, D=D, n=4)
    G = factor(P=2, K=K, M=np.subtract(ahead, behind) / 4e-8)
    return LAPLACE_FORM(G=G, nu=nu(best), t=time(sigma=sigma))


# Far from the pole the Hessian is not diagonal, so every one of its entries counts.
afar = signal.poles[0] + np.array([0.3, 0.3j, -0.2 - 0.2j])
package = laplace_density(afar, signal.samples, signal.poles[1], 0.5)
mended = [pair[1] for pair in error.values()]
check(
    "theorem-2.1",
    "numerical",
    f"""For n = 4 at σ = 0.003 its mass is {mass[0.003][0]:.3f} as printed. Only the mended form, of mass
    {mass[0.003][1]:.3f}, approaches the exact density.""",
    np.allclose([as_displayed(z, 0.5) for z in afar], package, rtol=1e-5, atol=0),
    abs(mass[0.003][0] - predicted) < 1e-3,
    abs(mass[0.01][1] - 1) < 1e-3,
    bool(np.all(np.diff(mended) < 0)),
    mended[-1] < 1e-3 < 0.4 < error[0.003][0],
    verdict=CORRECTED,
)

# %% [markdown]
r"""
(what-the-theorem-does-not-cover)=
## What the theorem does not cover

The proof needs $\nu$ to have a single minimum, which is so when the signal has exactly $P$ poles.
In [the paper's example](#the-papers-example) it has 5 and $P = 37$. The spare poles can then go anywhere at no cost,
their amplitudes are zero, and $\beta_0$ vanishes.

This is also why the algorithm of [Chapter 5](section5) freezes the other eigenvalues after all, as the
paper does. With 36 others free to move, five of them would take over the whole signal wherever $z$ went,
and $\nu$ would be flat. There the theorem is a guide to the shape of a kernel, and not a statement about
the density. Chapter 3 keeps from it only the form {eq}`laplace`.

## An exercise

The first pole is at the angle 0.5. Move the second from the angle −2 to 2, which is
nearer. Does the printed form lose more mass, or less?
"""

# %% tags=["hide-cell"]
moved = Signal.of([0.8 * np.exp(0.5j), 0.7 * np.exp(1j * angle)], [1, 1.5], n=4)
window, _, as_printed, as_mended = compare(moved, sigma=1e-4, cells=41)
say(
    f"""
    The nearer two poles are, the better one can stand in for the other, and the more is lost.
    At the angle {angle:g} the mass is {window.integral(as_printed):.3f} as printed, against
    {predicted:.3f} before. Mended, it is {window.integral(as_mended):.3f}.
    """
)
