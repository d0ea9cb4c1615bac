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

[Section 1](section1) left an integral of the form $\int g\,e^{-\nu/\sigma^2}$ over the other
eigenvalues. As $\sigma$ falls, nearly all of it comes from where $\nu$ is least. Laplace's method
replaces $\nu$ by a parabola there, and the integral becomes Gaussian.
"""

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

from ceapnb.density.grid import Grid
from ceapnb.model import Signal
from ceapnb.plots.style import BLUE, RED
from ceapnb.theory.exact import density_four, plane_rule
from ceapnb.theory.laplace import laplace_density
from ceapnb_book.algebra import same
from ceapnb_book.claims import CORRECTED, check
from ceapnb_book.page import begin, say, show, table

# %% tags=["parameters"]
profile = "quick"
angle = 2.0  # The angle of the second pole in the last cell.

# %% tags=["remove-cell"]
size = begin(profile)

# %% [markdown]
r"""
:::{admonition} Theorem 2.1 {verdict}`theorem-2.1`
:class: paper
For $z$ near the pole $\xi_j$ and small $\sigma$,

$$
h(z)\approx\frac{G(z)}{\sigma^2}\,e^{-\nu(\hat\zeta,z)/\sigma^2},\qquad
G = \frac{(2\pi)^{P-1}}{\sqrt{\det H}}\,K,\qquad
K = \frac{\beta_0\prod_{r<h}|\zeta_r-\zeta_h|^8}{\pi^P D^{n+1/2}} .
$$

$H$ is the Hessian of $\nu$ in the other eigenvalues. These are held at $\hat\zeta$, which minimises
$\nu(\zeta,\xi_j)$.
:::

The proof has two steps. Of the polynomial in Lemma 1.5 only $\beta_0$ matters, which leaves
$g\approx K/\sigma^n$. Then each of the $n-2$ real variables gives a Gaussian integral, worth
$\sqrt{2\pi}\,\sigma$ over the root of a curvature. The powers of $\sigma$ come to $\sigma^{-2}$.

## A small case shows a snag

Laplace's method expands about the minimum of the integrand at hand, and that is $\nu(\cdot,z)$. The
theorem uses the minimum of $\nu(\cdot,\xi_j)$. The two differ only by about $|z-\xi_j|$. But the
density lives at $|z-\xi_j|\sim\sigma$, and the exponent is divided by $\sigma^2$, so the error
never fades.

Take one real $z$ and one real $\zeta$, measured from the poles, with a quadratic $\nu$ that
couples them by $\kappa$. Laplace's method should then be exact.
"""

# %%
z, zeta = sp.symbols("z zeta", real=True)
sd, kappa = sp.symbols("sigma kappa", positive=True)
nu = z**2 + 2 * kappa * z * zeta + zeta**2
exact = sp.simplify(
    sp.integrate(sp.exp(-nu / sd**2), (zeta, -sp.oo, sp.oo)).rewrite(sp.erf)
)


# %%
def laplace(at):
    return (
        sp.sqrt(2 * sp.pi / nu.diff(zeta, 2))
        * sd
        * sp.exp(-nu.subs(zeta, at) / sd**2)
    )


frozen = laplace(sp.solve(nu.subs(z, 0).diff(zeta), zeta)[0])
moving = laplace(sp.solve(nu.diff(zeta), zeta)[0])
sp.Tuple(sp.simplify(frozen / exact), sp.simplify(moving / exact))

# %% [markdown]
r"""
With $\zeta$ frozen the result is too narrow, by a factor that depends on $z/\sigma$ alone. It
ignores that one pole can make up for part of another's error.

:::{admonition} We changed
:class: changed
**Minimise over the other eigenvalues anew for each $z$**, so that $\hat\zeta = \hat\zeta(z)$.
The formulas stay as they are.
:::

## Against the exact density

For $n=4$ we have the exact density. Near one pole we double it, so that each pole has unit mass as
in the theorem. The window shrinks with the noise, to four standard deviations each way.
"""


# %%
def compare(signal, sigma, cells):
    """Return a window on the first pole, and on it the exact, printed and mended densities."""
    (pole, other), (near, far) = signal.poles, signal.cramer_rao(sigma)
    reach = 4 * near / np.sqrt(2)
    grid = Grid(
        (pole.real - reach, pole.real + reach, pole.imag - reach, pole.imag + reach),
        cells,
    )
    exact = 2 * density_four(
        grid.points, signal.samples, sigma, plane_rule(48, other, 2 * far)
    )
    forms = [
        laplace_density(grid.points, signal.samples, other, sigma, mended=m)
        for m in (0, 1)
    ]
    return grid, exact, *forms


signal = Signal.of([0.8 * np.exp(0.5j), 0.7 * np.exp(-2j)], [1, 1.5], n=4)
results = {
    sigma: compare(signal, sigma, size(31, 61)) for sigma in (0.1, 0.03, 0.01, 0.003)
}

# %% tags=["hide-input"]
mass, error = {}, {}
for level, (grid, truth, *forms) in results.items():
    mass[level] = [grid.integral(form) for form in forms]
    error[level] = [grid.integral(np.abs(form - truth)) for form in forms]

figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3))
grid, *curves = results[0.01]
styles = [("exact", "o"), ("as printed", "--"), ("mended", "-")]
for curve, (name, style), colour in zip(
    curves, styles, ("black", RED, BLUE), strict=True
):
    left.plot(grid.x, curve[grid.size // 2], style, color=colour, label=name)
left.set(
    xlabel="Re z, on a line through the pole", ylabel="density", title="σ = 0.01"
)
left.legend()
right.loglog(list(error), [pair[0] for pair in error.values()], "s--", color=RED)
right.loglog(list(error), [pair[1] for pair in error.values()], "o-", color=BLUE)
right.set(
    xlabel="σ", ylabel="∫ |approximation − exact|", title="Error as the noise falls"
)
show(
    figure,
    "The printed form (dashed) has the right height but too little width, at every σ. The mended "
    "form (solid) converges.",
    "A section through the density with both approximations, and their errors against sigma",
)
table(
    ["σ", "mass as printed", "mass mended", "error as printed", "error mended"],
    [[level, *(f"{m:.4f}" for m in mass[level]), *error[level]] for level in results],
)

# %% [markdown]
r"""
The small case even predicts the mass that is lost. The ratio of the two areas is the variance of
the pole's estimate when the other pole is known, over its variance when it is not.
"""

# %%
k = np.arange(4)[:, None]
slope = k * signal.poles[0] ** (k - 1) * signal.amplitudes[0]
if_known = np.linalg.norm(np.linalg.pinv(np.hstack([slope, signal.poles**k]))[0])
predicted = (if_known / signal.cramer_rao()[0]) ** 2
round(predicted, 4)

# %% tags=["hide-input"]
mended_errors = [pair[1] for pair in error.values()]
check(
    "theorem-2.1",
    "symbolic",
    "For a quadratic ν, Laplace's formula is exact if the minimum moves with z, and not if it is "
    "frozen.",
    same(moving, exact),
    same(
        sp.log(sp.simplify(frozen / exact)).expand(force=True),
        -((kappa * z / sd) ** 2),
    ),
    verdict=CORRECTED,
)
check(
    "theorem-2.1",
    "numerical",
    f"For n = 4 at σ = 0.01 its mass is {mass[0.01][0]:.3f} as printed and {mass[0.01][1]:.4f} "
    "mended. Only the mended form approaches the exact density.",
    abs(mass[0.003][0] - predicted) < 1e-3,
    abs(mass[0.01][1] - 1) < 1e-3,
    bool(np.all(np.diff(mended_errors) < 0)),
    mended_errors[-1] < 1e-3 < 0.4 < error[0.003][0],
    verdict=CORRECTED,
)

# %% [markdown]
r"""
## What the theorem does not cover

The proof needs $\nu$ to have a single minimum, which is so when the signal has exactly $P$ poles.
In [Section 6](section6) it has 5 and $P = 37$. The spare poles can then go anywhere at no cost,
their amplitudes are zero, and $\beta_0$ vanishes. There the theorem is a guide to the shape of a
kernel, and not a statement about the density. What the next section keeps from it is only the form
$G\,e^{-\nu/\sigma^2}/\sigma^2$.

## Something to vary

The first pole is at angle 0.5. Bring `angle` towards it. The more alike two poles are, the more one
can stand in for the other, and the more mass the printed form loses.
"""

# %%
moved = Signal.of([0.8 * np.exp(0.5j), 0.7 * np.exp(1j * angle)], [1, 1.5], n=4)
window, _, as_printed, as_mended = compare(moved, sigma=1e-4, cells=41)

# %% tags=["remove-input"]
say(
    f"With the second pole at angle {angle:g}, the mass is {window.integral(as_printed):.3f} as "
    f"printed and {window.integral(as_mended):.3f} mended."
)
