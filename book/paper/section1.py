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
# 1. The condensed density

**Exactly how are the eigenvalues of a noisy pencil distributed?**

Almost any $n = 2P$ samples can be written as $d_k = \sum_j \gamma_j\zeta_j^k$ with $P$ terms, and
the $\zeta_j$ are then the pencil's eigenvalues. So we can change variables in the Gaussian density
of the data, from $d$ to $(\gamma,\zeta)$, and integrate out everything except one eigenvalue $z$.
This section does the integral over $\gamma$. For $n=2$ that is the whole job.
"""

# %% tags=["hide-input"]
from itertools import combinations, permutations

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from scipy import stats

from ceapnb.density.grid import Grid
from ceapnb.experiment.truth import simulated_spectra
from ceapnb.model import Signal
from ceapnb.noise import noise_density
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, RED
from ceapnb.residual import nu
from ceapnb.theory.exact import Square, density_four, density_two, plane_rule
from ceapnb_book.algebra import same
from ceapnb_book.claims import CORRECTED, check
from ceapnb_book.page import begin, say, show, slider, table

# %% tags=["parameters"]
profile = "quick"
seed = 0
sigma = 0.4  # The noise of the last figure.

# %% tags=["remove-cell"]
size = begin(profile)
rng = np.random.default_rng(seed)

# %% [markdown]
r"""
## The change of variables

:::{admonition} The paper says {verdict}`jacobian`
:class: paper
The complex Jacobian of the map from $(\gamma,\zeta)$ to $d$ is $\gamma$ for $n=2$, and otherwise

$$
J = (-1)^{P}\prod_j\gamma_j\prod_{r<h}(\zeta_r-\zeta_h)^4 .
$$
:::

The sign depends only on the order in which the variables are listed. It drops out, because the
volume element in real coordinates is $|J|^2$. We list $\zeta_1,\gamma_1,\zeta_2,\dots$, which gives
the printed sign for $n>2$.
"""


# %%
def jacobian(P):
    gamma, zeta = sp.symbols(f"gamma_1:{P + 1}"), sp.symbols(f"zeta_1:{P + 1}")
    d = sp.Matrix(
        [sum(gamma[j] * zeta[j] ** k for j in range(P)) for k in range(2 * P)]
    )
    derived = d.jacobian([v for j in range(P) for v in (zeta[j], gamma[j])])
    typed = (
        (-1) ** P
        * sp.prod(gamma)
        * sp.prod((a - b) ** 4 for a, b in combinations(zeta, 2))
    )
    return derived, typed


sp.factor(jacobian(2)[0].det())


# %% tags=["hide-input"]
def rational():
    return sp.Rational(
        int(rng.integers(1, 99)) * int(rng.choice([-1, 1])), int(rng.integers(1, 30))
    )


(two, _), (four, typed_four), (six, typed_six) = (jacobian(P) for P in (1, 2, 3))
points = [{v: rational() for v in sp.ordered(six.free_symbols)} for _ in range(5)]
check(
    "jacobian",
    "symbolic",
    "It is an identity for n = 4, and for n = 2 up to sign. For n = 6 it is exact at five random "
    "rational points.",
    same(-two.det(), sp.Symbol("gamma_1")),
    same(four.det(), typed_four),
    *[six.subs(point).det() == typed_six.subs(point) for point in points],
)

# %% [markdown]
r"""
## Completing the square

The Gaussian density of the data has the exponent $-\|V\gamma - s\|^2/\sigma^2$, where the columns
of $V$ are $v(\zeta_j) = (1,\zeta_j,\dots,\zeta_j^{n-1})$. The paper's matrix $X$ is our $V^H$.

:::{admonition} Lemma 1.1 {verdict}`lemma-1.1`
:class: paper
With $Q = V^HV$ and $\mu = Q^{-1}V^Hs$,

$$
\|V\gamma - s\|^2 = (\gamma-\mu)^HQ\,(\gamma-\mu) + \nu, \qquad \nu = \|s\|^2 - \mu^HQ\mu .
$$
:::

:::{admonition} Lemma 1.2 {verdict}`lemma-1.2`
:class: paper
$\nu = 0$ when the $\zeta_j$ are the true poles.
:::

Both are Pythagoras. $V\mu$ is the point nearest to $s$ that these poles can reach, so $s - V\mu$
is at right angles to $V(\gamma-\mu)$, and **$\nu$ is the squared distance that remains**. At the
true poles $s = Vc$, so no distance remains. This function $\nu$ drives the rest of the book.

For SymPy, a variable and its conjugate can be treated as independent symbols. We take $n=4$.
"""


# %%
def column(name, count):
    plain, barred = (
        sp.symbols(f"{stem}_1:{count + 1}") for stem in (name, f"{name}bar")
    )
    return sp.Matrix(plain), sp.Matrix(barred).T


(zeta, zeta_H), (gamma, gamma_H), (s, s_H) = (
    column("zeta", 2),
    column("gamma", 2),
    column("s", 4),
)
V, V_H = (
    sp.Matrix(4, 2, lambda k, j: zeta[j] ** k),
    sp.Matrix(2, 4, lambda j, k: zeta_H[j] ** k),
)
distance = ((gamma_H * V_H - s_H) * (V * gamma - s))[0]

# %%
Q = V_H * V
D, adjugate = (
    Q.det().expand(),
    Q.adjugate(),
)  # Q⁻¹ = adjugate / D. We clear D from both sides.
mu, mu_H = adjugate * V_H * s, s_H * V * adjugate
typed_nu = D * (s_H * s)[0] - (s_H * V * mu)[0]
typed_square = ((D * gamma_H - mu_H) * Q * (D * gamma - mu))[0]

# %% tags=["hide-input"]
polynomials = sp.ring(list(sp.ordered(distance.free_symbols)), sp.ZZ)[0]
c, c_H = column("c", 2)
true_signal = dict(zip([*s, *s_H], [*(V * c), *(c_H * V_H)], strict=True))
poles, samples = rng.normal(size=(2, 2)) @ [1, 1j], rng.normal(size=(4, 2)) @ [1, 1j]
numbers = [*poles, *poles.conj(), *samples, *samples.conj()]
at_numbers = complex(
    (typed_nu / D).subs(zip([*zeta, *zeta_H, *s, *s_H], numbers, strict=True))
)
check(
    "lemma-1.1",
    "symbolic",
    "For n = 4 both sides are the same polynomial, and the package computes the same ν.",
    polynomials(D**2 * distance - typed_square - D * typed_nu) == 0,
    np.isclose(nu(samples, poles), at_numbers),
    np.isclose(Square.complete(samples, *poles).nu, at_numbers),
)
check(
    "lemma-1.2",
    "symbolic",
    "With s = Vc, ν cancels identically.",
    sp.sring(typed_nu.xreplace(true_signal), expand=True)[1] == 0,
    nu(Signal.of(poles, [1, 2], 4).samples, poles) < 1e-20,
)

# %% [markdown]
r"""
## Two samples

For $n=2$ the one eigenvalue is the ratio $d_1/d_0$, and the signal is $s = (c, c\xi)$.

:::{admonition} Lemma 1.3 {verdict}`lemma-1.3`
:class: paper
With the signal-to-noise ratio $\rho = |c|^2/\sigma^2$,

$$
h(z) = \exp\Big(-\rho\,\frac{|z-\xi|^2}{1+|z|^2}\Big)
\left(\frac{\rho\,|1+\bar z\xi|^2}{\pi(1+|z|^2)^3} + \frac{1}{\pi(1+|z|^2)^2}\right).
$$
:::

The proof is one Gaussian integral: the density of the data at $d = (\gamma,\gamma z)$, times
$|J|^2 = |\gamma|^2$, over all $\gamma = u + iw$. (The first lines of the printed proof have
$\gamma$ for $|\gamma|^2$. Its later lines are right.) A common phase does not change $d_1/d_0$, so
we take $c$ real. First, the exponent from its definition:
"""

# %%
x, y, a, b, u, w = sp.symbols("x y a b u w", real=True)
c, sd = sp.symbols("c sigma", positive=True)
z, xi, amplitude = x + sp.I * y, a + sp.I * b, u + sp.I * w


def abs2(value):
    return sp.expand(value * sp.conjugate(value))


exponent = sp.Poly((abs2(amplitude - c) + abs2(amplitude * z - c * xi)) / sd**2, u, w)

# %% [markdown]
r"""
It has the form $A(u^2+w^2) + Bu + Cw + E$. SymPy does the integral for general coefficients, and
we then put ours in.
"""

# %%
A, (B, C, E) = sp.Symbol("A", positive=True), sp.symbols("B C E", real=True)
moments = [
    sp.integrate(u**k * sp.exp(-A * u**2 - B * u), (u, -sp.oo, sp.oo)) for k in (0, 2)
]
zeroth, second = (sp.simplify(moment.rewrite(sp.erf)) for moment in moments)
integral = sp.simplify(
    (second * zeroth.subs(B, C) + zeroth * second.subs(B, C)) * sp.exp(-E)
)
integral

# %%
ours = {A: u**2, B: u, C: w, E: 1}
ours = {name: exponent.coeff_monomial(term) for name, term in ours.items()}
h_derived = integral.subs(ours) / (sp.pi * sd**2) ** 2

# %%
rho, q = c**2 / sd**2, 1 + abs2(z)
h_typed = sp.exp(-rho * abs2(z - xi) / q) * (
    rho * abs2(1 + sp.conjugate(z) * xi) / (sp.pi * q**3) + 1 / (sp.pi * q**2)
)


# %% tags=["hide-input"]
def exponent_and_factor(expression):
    powers = expression.atoms(sp.exp)
    return sum(power.args[0] for power in powers), expression.xreplace(
        dict.fromkeys(powers, 1)
    )


pole = 0.6 + 0.5j
nodes, weights = plane_rule(120)
derived_values = sp.lambdify((x, y, a, b, c, sd), h_derived)(
    nodes.real, nodes.imag, 0.6, 0.5, 2, 1
)
check(
    "lemma-1.3",
    "symbolic",
    "SymPy's integral has the printed exponent and the printed factor, and the package agrees.",
    exponent.as_expr().expand()
    == (A * (u**2 + w**2) + B * u + C * w + E).subs(ours).expand(),
    *map(same, exponent_and_factor(h_derived), exponent_and_factor(h_typed)),
    np.allclose(derived_values, density_two(nodes, pole, 4)),
)

# %% [markdown]
r"""
Now the two ends of the scale. As $\sigma\to\infty$ the signal is forgotten, and what is left is
the uniform density on the Riemann sphere. As $\sigma\to0$ we zoom in on the pole, with
$z = \xi+\sigma(u+iw)$, and find a round Gaussian of unit mass. So $h$ tends to $\delta(z-\xi)$.
"""

# %%
heavy = h_typed.subs(c, 0)  # σ enters only through ρ, so this is σ → ∞.
zoomed = exponent_and_factor((sd**2 * h_typed).subs({x: a + sd * u, y: b + sd * w}))
power, factor = (sp.factor(sp.cancel(part).subs(sd, 0)) for part in zoomed)
sp.Tuple(heavy, factor * sp.exp(power))

# %% [markdown]
r"""
Last, a test against data. We cut the plane into cells, simulate $d_1/d_0$, and compare the counts
with the formula by Pearson's $\chi^2$. The same test will serve for $n=4$.
"""


# %%
def goodness_of_fit(points, density, reach=1.5, cells=6):
    """Return the p-value for cells in a square, with all that is outside as one more cell."""
    t, weight = np.polynomial.legendre.leggauss(6)
    grid = Grid((-reach, reach, -reach, reach), cells)
    within = (t + 1j * t[:, None]) * grid.dx / 2
    shares = (
        weight
        @ density(grid.points[..., None, None] + within)
        @ weight
        * grid.cell_area
        / 4
    )
    seen = grid.histogram(points) * grid.cell_area
    seen, shares = (len(points) * np.append(f, 1 - f.sum()) for f in (seen, shares))
    return stats.chisquare(seen, shares).pvalue


d = Signal.of([pole], [1], n=2).replicates(0.7, size(50_000, 400_000), rng)
p_right = goodness_of_fit(
    d[:, 1] / d[:, 0], lambda z: density_two(z, pole, 1 / 0.7**2)
)
p_wrong = goodness_of_fit(
    d[:, 1] / d[:, 0], lambda z: density_two(z, pole, 1.1 / 0.7**2)
)

# %% tags=["hide-input"]
masses = [weights @ density_two(nodes, pole, snr) for snr in (0.01, 1, 30)]
r = sp.Symbol("r", positive=True)
check(
    "lemma-1.3",
    "symbolic",
    "It tends to 1/(π(1 + |z|²)²) in heavy noise, and to a point mass in light noise.",
    same(heavy, 1 / (sp.pi * (1 + x**2 + y**2) ** 2)),
    sp.integrate(
        sp.factor(2 * sp.pi * r * factor * sp.exp(power.subs({u: r, w: 0}))),
        (r, 0, sp.oo),
    ).equals(1),
    same(power, -(c**2) * (u**2 + w**2) / (1 + abs2(xi))),
)
check(
    "lemma-1.3",
    "simulated",
    f"Its mass is 1 to nine decimals. It fits {len(d):,} simulated ratios (p = {p_right:.2f}), "
    "while the same test rejects a ρ that is 10% too large.",
    np.allclose(masses, 1, rtol=0, atol=1e-9),
    p_right > 1e-3,
    p_wrong < 1e-3,
)

# %% tags=["hide-input"]
view = Grid((-2, 2, -2, 2), 120)
figure, ax = plt.subplots(figsize=(5.4, 4.2))
draw_field(
    ax,
    0 * view.points.real,
    view.region,
    "σ",
    [pole],
    "density / its peak",
    vmin=0,
    vmax=1,
)


def spread(level):
    values = density_two(view.points, pole, 1 / level**2)
    ax.images[0].set_data(values / values.max())
    ax.set_title(f"σ = {level:.2f}, peak density {values.max():.2f}")


slider(
    figure,
    spread,
    np.geomspace(0.1, 5, 16),
    "Drag the slider to raise σ, with c = 1. The density spreads from the pole, drifts to the "
    "origin and becomes round. Section 3 describes this motion as a diffusion.",
    "The density for two samples, spreading from the pole as the noise grows",
)

# %% [markdown]
r"""
## More samples

By Lemma 1.1 the amplitudes have a complex normal weight, with mean $\mu$ and covariance
$\sigma^2Q^{-1}$. Its total is $(\pi\sigma^2)^P/\det Q$. The Jacobian brings the factor
$\prod|\gamma_i|^2$, so integrating over $\gamma$ leaves a moment of that normal law. The paper works
in real coordinates, where $Q$ becomes a $2P\times2P$ matrix $\tilde Q$ with determinant
$D = (\det Q)^2$.

:::{admonition} Lemma 1.4 {verdict}`lemma-1.4`
:class: paper
With one of the $\zeta_j$ set to $z$, and $f = E\prod_i|\gamma_i|^2$,

$$
h(z) = \int f\;\frac{\prod_{r<h}|\zeta_r-\zeta_h|^8}{(\pi\sigma^2)^{P}\sqrt D}\;e^{-\nu/\sigma^2}
\;d(\text{the other }\zeta).
$$
:::

:::{admonition} Lemma 1.5 {verdict}`lemma-1.5`
:class: paper
$f = \sum_{k=0}^{P}\beta_k\,\sigma^{2k}/(2^kD^{n-k})$, where the $\beta_k$ are positive polynomials.
The first is $\beta_0 = \prod_i\tilde q^T\hat QA_i\hat Q\tilde q$. Only the last does not depend on
the signal. Here $\hat Q$ is the adjugate of $\tilde Q$, $\tilde q$ is $V^Hs$ in real coordinates, and
$A_i$ picks out the two coordinates of $\gamma_i$.
:::

:::{admonition} Corollary 1.6 {verdict}`corollary-1.6`
:class: paper
Putting this $f$ into Lemma 1.4 gives $h(z) = \int g\,e^{-\nu/\sigma^2}$, where $\sigma^n g$ is a
polynomial in $\sigma^2$.
:::

Moments of a normal law are derivatives of its generating function. For $P=2$, with
$K = Q^{-1}$:
"""

# %%
(m, m_H), (t, t_H) = column("mu", 2), column("t", 2)
K = sp.Matrix(2, 2, sp.symbols("K_11 K_12 K_21 K_22"))
generating = sp.exp((t_H * m + m_H * t + sd**2 * t_H * K * t)[0])
f = sp.Poly(generating.diff(*t, *t_H).subs(dict.fromkeys([*t, *t_H], 0)), sd)
sp.Matrix(f.coeffs()[::-1])

# %% [markdown]
r"""
These are the coefficients of $1$, $\sigma^2$ and $\sigma^4$. The first is $|\mu_1\mu_2|^2$. The last
is the permanent of $K$, and has no $\mu$ in it, hence no signal. The middle one is a quadratic form
in $(\mu_2,\mu_1)$ whose matrix has the same determinant and trace as $K$, so it cannot be negative.

The same holds for every $P$. Write $\gamma = \mu + \sigma e$ and sort $\prod\gamma_i$ by its degree
in $e$. The parts are uncorrelated, because $e$ is circular. So the coefficient of $\sigma^{2k}$ in
$f$ is the mean square of the part of degree $k$. It is zero for a zero signal unless $k = P$, so
"positive" should be read as "not negative".

To compare with the paper we type in its real form, as expanded in the appendix, and evaluate both
sides in exact rational arithmetic.
"""


# %%
def paper_moment(Q, q, cross=4, trace=2):
    """The appendix's E[Q₁Q₂]. Its last display has 1 in place of `cross` and `trace`."""
    Qr, Qi = Q.as_real_imag()
    real_Q, real_q = (
        sp.Matrix([[Qr, -Qi], [Qi, Qr]]),
        sp.Matrix.vstack(*q.as_real_imag()),
    )
    D, hat = real_Q.det(), real_Q.adjugate()
    A1, A2 = sp.diag(1, 0, 1, 0), sp.diag(0, 1, 0, 1)
    F1, F2, F12 = (
        (real_q.T * hat * M * hat * real_q)[0] for M in (A1, A2, A1 * hat * A2)
    )
    T1, T2, T12 = ((M * hat).trace() for M in (A1, A2, A1 * hat * A2))
    beta = [F1 * F2, F1 * T2 + F2 * T1 + cross * F12, T1 * T2 + trace * T12]
    return sum(beta[k] * sd ** (2 * k) / (2**k * D ** (4 - k)) for k in range(3))


# %% tags=["hide-input"]
mended, printed, package = [], [], []
for _ in range(3):
    exact = [rational() + sp.I * rational() for _ in range(6)]
    columns = V.subs(zip(zeta, exact[:2], strict=True)).expand()
    gram, q_exact = (
        (columns.H * columns).expand(),
        (columns.H * sp.Matrix(exact[2:])).expand(),
    )
    inverse = gram.adjugate() / gram.det().expand()
    mean = (inverse * q_exact).expand()
    values = dict(zip([*K, *m, *m_H], [*inverse, *mean, *mean.H], strict=True))
    moment = f.as_expr().xreplace(values).expand()
    mended.append(same(moment, paper_moment(gram, q_exact)))
    printed.append(same(moment, paper_moment(gram, q_exact, cross=1, trace=1)))
    numbers = np.array(exact, complex)
    ours = Square.complete(numbers[2:], *numbers[:2]).moment(3.0)
    package.append(np.isclose(ours, float(moment.subs(sd, 3)), atol=0))
check(
    "lemma-1.5",
    "symbolic",
    "For n = 4, f is quadratic in σ², with the stated β₀, a top coefficient free of the signal and "
    "no negative coefficient. The appendix's expansion is right only with the factors 4 and 2 of "
    "its previous line restored.",
    same(f.coeff_monomial(1), sp.prod([*m, *m_H])),
    same(
        f.coeff_monomial(sd**2),
        (sp.Matrix([m[1], m[0]]).T * K * m_H[:, ::-1].T)[0],
    ),
    same(
        f.coeff_monomial(sd**4),
        sum(K[0, i] * K[1, j] for i, j in permutations(range(2))),
    ),
    f.degree() == 4,
    *mended,
    *package,
    not any(printed),
    verdict=CORRECTED,
)

# %% [markdown]
r"""
For $n=4$ one integral remains, over the other eigenvalue, and quadrature can do it. We use the
signal below here and in Section 2.
"""

# %%
signal = Signal.of([0.8 * np.exp(0.5j), 0.7 * np.exp(-2j)], [1, 1.5], n=4)
at_poles_and_origin = density_four([*signal.poles, 0], signal.samples, sigma=0.7)
at_poles_and_origin

# %%
rule = plane_rule(40)
nodes, weights = plane_rule(41)
printed_mass = weights @ (
    2 * density_four(nodes, signal.samples, 0.7, rule)
)  # The package halves.
round(printed_mass, 4)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**The printed density must be divided by $P!$.** Relabelling the $P$ terms gives the same data, so
the integral visits each data set $P!$ times. For the same reason the paper's $h^{(j)}$ is the same
function for every $j$, with a peak at every pole. When Sections 2 to 4 speak of the density of
"eigenvalue $j$", we read this as the part of $h$ near the pole $\xi_j$.
:::
"""

# %% tags=["hide-input"]
spectra = simulated_spectra(signal, 0.7, size(100_000, 400_000), seed)
one_each = spectra[np.arange(len(spectra)), rng.integers(2, size=len(spectra))]
p_four = goodness_of_fit(
    one_each, lambda z: density_four(z, signal.samples, 0.7, rule)
)
view = Grid((-1.5, 1.5, -1.5, 1.5), 40)
exact, seen = (
    density_four(view.points, signal.samples, 0.7, rule),
    view.histogram(spectra),
)

figure, axes = plt.subplots(1, 2, figsize=(8, 3.3))
scale = {"vmin": 0, "vmax": exact.max()}
draw_field(
    axes[0], exact, view.region, "Lemma 1.4, divided by 2!", signal.poles, **scale
)
draw_field(
    axes[1],
    seen,
    view.region,
    f"{len(spectra):,} simulated pencils",
    signal.poles,
    **scale,
)
show(
    figure,
    "The condensed density for n = 4 at σ = 0.7, by formula and by simulation, on one colour scale.",
    "Two matching heat maps, each with one peak near each of two poles",
)
check(
    "lemma-1.4",
    "simulated",
    f"Divided by P!, the n = 4 density fits the simulation (p = {p_four:.2f}).",
    p_four > 1e-3,
    verdict=CORRECTED,
)
check(
    "corollary-1.6",
    "numerical",
    f"As printed, the n = 4 density has mass {printed_mass:.4f}, that is, P!. Halved, it matches "
    "reference values from a separate quadrature to nine decimals.",
    abs(printed_mass - 2) < 1e-4,
    np.allclose(
        at_poles_and_origin, [0.7190411853, 1.2988223489, 0.1682771843], 0, 1e-9
    ),
    verdict=CORRECTED,
)

# %% [markdown]
r"""
## Pure noise

:::{admonition} Corollary 1.7 {verdict}`corollary-1.7`
:class: paper
As $\sigma\to\infty$, the density tends to that of pure noise, $p(z)$, whatever the signal. It
depends only on $|z|$.
:::

In $g$, only the top term survives the limit, and that term does not know the signal. For the
symmetry, multiply sample $k$ by $e^{ik\varphi}$. That turns every eigenvalue through $\varphi$, and
leaves white noise as it was. The printed formula for $p$ inherits the factor $P!$.
"""

# %%
ring = 0.8 * np.exp(1j * np.linspace(0, 5, 7))
noise_only = density_four(ring, np.zeros(4), sigma=1)
drowned = density_four(ring, signal.samples, sigma=1e4)
np.vstack([noise_only, drowned])

# %% [markdown]
r"""
:::{admonition} We added
:class: added
The algorithm needs $p$ for $n=74$, and the paper leaves it to a reference that we did not have.
We use a model. The density of the roots of a random function is
$\Delta E\log|\det|^2/(4\pi P)$. Exchanging the mean with the logarithm, and giving every power of
$z$ in the determinant equal weight, leads to

$$
p(z)\approx\frac{1}{4\pi P}\,\Delta\log\sum_{j=0}^{P}|z|^{2j}.
$$
:::
"""

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 3, figsize=(9, 2.7))
edges = np.linspace(0, 2, 81)
radius = np.linspace(0, 2, 2001)
inner, angles = {}, {}
for ax, n in zip(axes, (2, 10, 74), strict=True):
    noise = simulated_spectra(
        Signal.of([], [], n), 1, size(80_000, 400_000) // n, seed
    )
    share = np.histogram(np.abs(noise), edges)[0] / noise.size
    model = 2 * np.pi * radius * noise_density(radius, n)
    ax.stairs(
        share / np.diff(edges),
        edges,
        fill=True,
        color=BLUE,
        alpha=0.5,
        label="simulated",
    )
    ax.plot(radius, model, color=RED, label="our model")
    ax.set(title=f"n = {n}", xlabel="|z|", ylabel="density of |z|")
    inner[n] = np.trapezoid(model[:901], radius[:901]), np.mean(np.abs(noise) < 0.9)
    picked = noise[np.arange(len(noise)), rng.integers(n // 2, size=len(noise))]
    angles[n] = stats.kstest(
        np.angle(picked), stats.uniform(-np.pi, 2 * np.pi).cdf
    ).pvalue
axes[0].legend(loc="lower center")
show(
    figure,
    "The distance of pure-noise eigenvalues from the origin, against our model of p.",
    "Three histograms of radius that sharpen around one as n grows, with the model a little broader",
)
table(
    ["n", "inside radius 0.9: model", "simulated"],
    [[n, f"{model:.1%}", f"{seen:.1%}"] for n, (model, seen) in inner.items()],
)
check(
    "corollary-1.7",
    "numerical",
    "For n = 4, the density without a signal is constant on a circle, and equals the density with a "
    "signal in heavy noise. Its printed formula needs the factor 1/P!.",
    np.allclose(noise_only, noise_only[0], rtol=1e-6),
    np.allclose(drowned, noise_only, rtol=1e-5),
    np.isclose(
        weights @ (2 * density_four(nodes, np.zeros(4), 1, rule)), 2, rtol=1e-3
    ),
    verdict=CORRECTED,
)
check(
    "corollary-1.7",
    "simulated",
    "The angles of pure-noise eigenvalues are uniform for n = 2, 10 and 74.",
    min(angles.values()) > 1e-3,
)

# %% tags=["remove-input"]
say(
    f"""
    The model is exact for n = 2. For longer records it has the right ring but makes it too broad:
    at n = 74 it puts {inner[74][0] / inner[74][1]:.1f} times too much mass inside radius 0.9.
    [Section 5](section5) measures how much this matters.
    """,
    provided=[
        np.allclose(noise_density(nodes, 2), density_two(nodes, 0, 0)),
        inner[74][0] > inner[74][1],
    ],
)

# %% [markdown]
r"""
## Something to vary

Change `sigma`, or move the poles closer together. When do the two peaks merge? Below about
$\sigma=0.2$ the peaks become too sharp for this quadrature rule.
"""

# %%
varied = density_four(view.points, signal.samples, sigma, plane_rule(50))

# %% tags=["hide-input"]
figure, ax = plt.subplots(figsize=(4.6, 3.5))
draw_field(ax, varied, view.region, f"n = 4, σ = {sigma:g}", signal.poles)
show(
    figure,
    "The exact density at your noise level.",
    "A heat map of the density for four samples",
)
