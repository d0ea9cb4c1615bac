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
# 1, continued: more samples

**What changes when a record has several eigenvalues?**

The density gets a peak for each pole, and its formula keeps one integral for each of the other
eigenvalues. For $n=4$ there is one other, so a computer can do the integral.

Later chapters look at one peak at a time. We write **$h^{(j)}$ for the part of $P\,h$ near the pole
$\xi_j$**. In light noise it has mass 1, as each record puts one eigenvalue there.
"""

# %% tags=["hide-input"]
from functools import partial

import numpy as np
import sympy as sp
from scipy import stats

from ceapnb.density.grid import Grid
from ceapnb.experiment.truth import simulated_spectra
from ceapnb.model import Signal
from ceapnb.noise import noise_density
from ceapnb.theory.exact import Square, density_four, density_two, plane_rule
from ceapnb_book.algebra import same
from ceapnb_book.claims import CORRECTED, check
from ceapnb_book.figures import section1 as draw
from ceapnb_book.figures.common import fields
from ceapnb_book.formulas import Formula, derived, displayed
from ceapnb_book.page import begin, say, show, states, table
from ceapnb_book.paper import FOUR_SAMPLES as signal
from ceapnb_book.trials import goodness_of_fit, rational

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
sigma = 0.4  # The noise in the last exercise.

# %% tags=["remove-cell"]
size = begin(profile)
rng = np.random.default_rng(seed)

# %% tags=["hide-input"]
view, rule = Grid((-1.5, 1.5, -1.5, 1.5), 40), plane_rule(40)
exact = partial(density_four, samples=signal.samples, sigma=0.7, rule=rule)
spectra = simulated_spectra(signal, 0.7, size(100_000, 400_000), seed)
panels = {"The formula": exact(view.points), "Simulated": view.histogram(spectra)}
show(
    fields(panels, view.region, signal.poles, one_scale=True),
    f"""The condensed density for two poles, n = 4 and σ = 0.7: by the formula of this
    page, and from {len(spectra):,} simulated pencils.""",
    "Two matching heat maps, each with one peak near each of two poles",
)

# %% [markdown]
r"""
## The amplitudes integrate out

By {eq}`square`, the amplitudes $\gamma$ have a Gaussian weight, centred on the best amplitudes $\mu$
and with covariance $\sigma^2Q^{-1}$. The Jacobian {eq}`jacobian` brings the factor
$\prod|\gamma_i|^2$. So the integral over $\gamma$ is just the mean of that product, which we call $f$.

The paper works in real coordinates. There $Q$ becomes a $2P\times2P$ matrix $\tilde Q$, with the
determinant $D = (\det Q)^2$.
"""

# %% tags=["hide-input"]
integrand = Formula("g", "f * abs(W)**8 / ((pi * sigma**2)**P * sqrt(D))")
outer = Formula("h(z)", "integral(g * exp(-nu / sigma**2))")
mean_product = Formula("f", "E(prod(abs(gamma[i])**2 for i in span(1, P)))")
states(
    "lemma-1.4",
    "Lemma 1.4",
    rf"""
    Set one of the $\zeta_j$ to $z$, and integrate over the others. Then

    {displayed(outer, integrand, mean_product, label="integral", stacked=True)}
    """,
)

# %% [markdown]
r"""
Each factor has a plain meaning. $e^{-\nu/\sigma^2}$ favours eigenvalues that explain the signal,
$|W|^8$ keeps them apart, and $f$ favours those with large amplitudes. Divided by $P!$, for a reason
given below, this is the formula that the figure draws.

## The mean is a polynomial in the noise

Without noise $\gamma=\mu$, and $f=\prod|\mu_i|^2$. Each amplitude that the noise supplies in place of
the signal brings a factor $\sigma^2$. So $f$ is a polynomial in $\sigma^2$, whose first term rules in
light noise and whose last rules in heavy noise. That is all that later chapters need of Lemma 1.5
{verdict}`lemma-1.5`.

% fold: Lemma 1.5, and the algebra of the paper's appendix

SymPy gets $f$ by differentiating the Gaussian's generating function. We take $P=2$, write $C$ for
$Q^{-1}$, and call the coefficients of $1$, $\sigma^2$ and $\sigma^4$ $f_0$, $f_1$ and $f_2$.
"""

# %%
sd = sp.Symbol("sigma", positive=True)
m, t, t_bar = (sp.Matrix(sp.symbols(f"{name}_1:3")) for name in ("mu", "t", "tbar"))
C = sp.Matrix(2, 2, sp.symbols("C_11 C_12 C_21 C_22"))
generating = sp.exp((t_bar.T * m + m.H * t + sd**2 * t_bar.T * C * t)[0])
f = generating.diff(*t, *t_bar).subs(dict.fromkeys([*t, *t_bar], 0)).expand()
parts = [f.coeff(sd, 2 * k) for k in range(3)]

# %% tags=["hide-input"]
say(displayed(*(derived(f"f_{k}", parts[k]) for k in range(3)), stacked=True))
polynomial = Formula(
    "f", "sum(beta[k] * sigma**(2 * k) / (2**k * D**(n - k)) for k in span(0, P))"
)
hats = {"Q": r"\hat Q", "q": r"\tilde q", "real_Q": r"\tilde Q"}
adjugate = Formula(r"\hat Q", "D * inv(real_Q)", hats)
projections = Formula("q", "H(V) @ s")
form = Formula("F_i", "T(q) @ Q @ A_i @ Q @ q", hats)
states(
    "lemma-1.5",
    "Lemma 1.5",
    rf"""
    The $\beta_k$ below are positive polynomials, and only the last does not depend on the
    signal. The first is the product of the $F_i$.

    {displayed(polynomial, form)}

    Here ${adjugate}$, $\tilde q$ is ${projections}$ in real coordinates, and $A_i$ picks out
    the two coordinates of $\gamma_i$.
    """,
)

# %% [markdown]
r"""
In our $f_2$ no $\mu$ appears, and so no signal. It is the *permanent* of $C$: a determinant with every
sign made a plus.

No coefficient can be negative, for any $P$. Write $\gamma = \mu + \sigma e$, and sort $\prod\gamma_i$
by its degree in $e$. The parts are uncorrelated, because $e$ is circular. So the coefficient of
$\sigma^{2k}$ is the mean square of the part of degree $k$. All but the last are zero when there is no
signal, so "positive" has its usual sense for polynomials: never negative.

The paper's appendix works the case $P=2$. Its coefficients are
"""

# %% tags=["hide-input"]
trace = Formula("T_i", "tr(A_i @ Q)", hats)
betas = [
    Formula(r"\beta_0", "F_1 * F_2"),
    Formula(r"\beta_1", "F_1 * T_2 + F_2 * T_1 + 4 * F_12"),
    Formula(r"\beta_2", "T_1 * T_2 + 2 * T_12"),
]
say(displayed(*betas, stacked=True))
both = Formula("A_{12}", "A_1 @ Q @ A_2", hats)
say(displayed(trace, both))


# %% tags=["hide-input"]
def coefficients(Q, q, hat_of):
    """Return D and the β's, from the real and imaginary parts of Q and Vᴴs."""
    real_Q = np.block([[Q[0], -Q[1]], [Q[1], Q[0]]])
    hat, real_q = hat_of(real_Q), np.concatenate(q)
    A = {"1": np.diag([1, 0, 1, 0]), "2": np.diag([0, 1, 0, 1])}
    A["12"] = both(A_1=A["1"], Q=hat, A_2=A["2"])
    known = {f"F_{i}": form(q=real_q, Q=hat, A_i=A[i]) for i in A}
    known |= {f"T_{i}": trace(Q=hat, A_i=A[i]) for i in A}
    return (real_Q @ hat)[0, 0], [beta(**known) for beta in betas]


def moment(D, beta, sigma):
    return polynomial(beta=beta, sigma=sigma, D=D, P=2, n=4)


# %% tags=["hide-input"]
def exactly():
    """Compare the paper's f with SymPy's and the package's, at one rational point."""
    point = [rational(rng) for _ in range(6)]
    V = sp.Matrix(4, 2, lambda k, j: point[j] ** k).expand()
    Q, q = (V.H * V).expand(), (V.H * sp.Matrix(point[2:])).expand()
    inverse = Q.adjugate() / Q.det().expand()
    known = dict(zip([*C, *m], [*inverse, *(inverse * q).expand()], strict=True))
    split = [[np.array(part).squeeze() for part in M.as_real_imag()] for M in (Q, q)]
    found = coefficients(*split, lambda M: np.array(sp.Matrix(M).adjugate()))
    printed, numbers = moment(*found, sd), np.array(point, complex)
    package = Square.complete(numbers[2:], *numbers[:2]).moment(3.0)
    derivation = f.xreplace(known).expand()
    in_package = np.isclose(package, float(printed.subs(sd, 3)))
    return same(printed, derivation) and in_package


def hat_of(matrix):
    return adjugate(D=np.linalg.det(matrix), real_Q=matrix)


def numerically(z, zeta, samples):
    V = np.array([z, zeta]) ** np.arange(4)[:, None]
    Q, q = V.conj().T @ V, projections(V=V, s=samples)
    return coefficients((Q.real, Q.imag), (q.real, q.imag), hat_of)


draws = rng.normal(size=(100, 6, 2)) @ [1, 1j]
with_signal = np.array([numerically(*v[:2], v[2:])[1] for v in draws])
without = np.array([numerically(*v[:2], 0 * v[2:])[1] for v in draws])
check(
    "lemma-1.5",
    "symbolic",
    """For n = 4, f is quadratic in σ² and equals the paper's sum in exact arithmetic. At
    100 random points every β is positive, and only the last ignores the signal.""",
    sp.degree(f, sd) == 4,
    *[exactly() for _ in range(3)],
    with_signal.min() > 0,
    not without[:, :2].any(),
    np.allclose(with_signal[:, 2], without[:, 2], atol=0),
)

# %% [markdown]
r"""
The appendix drops the factors 4 and 2 in its next line. That slip leaves the lemma untouched.

% end

## The density itself

Below, $\beta_k$ is that polynomial's coefficient of $\sigma^{2k}$, up to a known factor.
"""

# %% tags=["hide-input"]
series = Formula(
    "g",
    "sum(sigma**(2 * k - n) * beta[k] * abs(W)**8"
    " / (pi**P * 2**k * D**(n - k) * sqrt(D)) for k in span(0, P))",
)
states(
    "corollary-1.6",
    "Corollary 1.6",
    f"""
    Putting Lemma 1.5 into {{eq}}`integral` gives

    {displayed(series, label="series")}
    """,
)

# %% [markdown]
r"""
We evaluate both forms of $g$ as displayed. The whole density should have mass 1.
"""


# %% tags=["hide-input"]
def as_printed(z, sigma):
    """Return the integral of Lemma 1.4, and that of Corollary 1.6."""
    (others, weights), forms = rule, []
    for zeta in others:
        D, beta = numerically(z, zeta, signal.samples)
        known = {"W": z - zeta, "sigma": sigma, "D": D, "P": 2, "n": 4}
        lemma = integrand(f=moment(D, beta, sigma), **known)
        forms.append([lemma, series(beta=beta, **known)])
    nu = Square.complete(signal.samples, z, others).nu
    return outer(g=np.array(forms), nu=nu[:, None], sigma=sigma, integral=weights.dot)


# %% tags=["hide-input"]
places = np.array([signal.poles[0], 0.2 - 0.1j])
lemma, corollary = np.array([as_printed(z, 0.7) for z in places]).T / exact(places)
nodes, weights = plane_rule(41)
mass = weights @ exact(nodes)
one_each = spectra[np.arange(len(spectra)), rng.integers(2, size=len(spectra))]
p_four = goodness_of_fit(one_each, exact)
V = places ** np.arange(4)[:, None]
noisy = np.linalg.lstsq(V, signal.replicates(0.7, 100_000, seed).T)[0]
sampled_f = mean_product(gamma=dict(enumerate(noisy, 1)), P=2, E=np.mean)
check(
    "lemma-1.4",
    "simulated",
    f"""For n = 4 it is {lemma.mean():.4f} times a density that fits the simulation
    (p-value {p_four:.2f}).""",
    np.allclose(lemma, 2, rtol=1e-5),
    p_four > 1e-3,
    np.isclose(
        sampled_f, moment(*numerically(*places, signal.samples), 0.7), rtol=0.03
    ),
    verdict=CORRECTED,
)
check(
    "corollary-1.6",
    "numerical",
    f"As printed, the n = 4 density has mass {mass * corollary.mean():.4f}, which is P!.",
    np.allclose(corollary, 2, rtol=1e-5),
    abs(mass - 1) < 5e-5,
    verdict=CORRECTED,
)

# %% [markdown]
r"""
:::{admonition} We changed
:class: changed
**The printed density must be divided by $P!$.** Relabelling the $P$ terms gives the same data, so
the integral visits each data set $P!$ times. A constant factor moves no peak.

For the same reason the paper's $h^{(j)}$, "the density of eigenvalue $j$", is one and the same function
for every $j$. That is why we define it as one peak.
:::

## Light noise

:::{admonition} The paper says (Section 3) {verdict}`weak-limit`
:class: paper
As the noise vanishes, $h$ converges weakly to equal masses at the poles, and $h^{(j)}$ to a unit mass at
$\xi_j$.
:::

*Weakly* means that the mass in any fixed patch converges, although the height of the peak does not.
The paper cites an earlier proof. The reason is in {eq}`integral`: $e^{-\nu/\sigma^2}$ dies wherever
$\nu>0$, and $\nu$ vanishes only at the true poles. This takes a signal with exactly $P$ poles.
"""


# %% tags=["hide-input"]
def mass_near(j, level):
    """Integrate the exact density over a disc of radius 0.15 round pole j."""
    z, w = plane_rule(24, signal.poles[j], 2 * level)
    close = np.abs(z - signal.poles[j]) < 0.15
    other = plane_rule(24, signal.poles[1 - j], 2 * level)
    return w[close] @ density_four(z[close], signal.samples, level, other)


gathered = {
    level: [mass_near(j, level) for j in (0, 1)] for level in (0.3, 0.1, 0.03)
}
table(
    ["σ", "Mass within 0.15 of pole 1", "Of pole 2"],
    [[level, f"{one:.3f}", f"{two:.3f}"] for level, (one, two) in gathered.items()],
)
check(
    "weak-limit",
    "numerical",
    "For n = 4, the mass in a small disc round each pole rises to one half.",
    (np.diff(list(gathered.values()), axis=0) > 0).all(),
    np.allclose(gathered[0.03], 0.5, atol=1e-3),
)

# %% [markdown]
r"""
(pure-noise)=
## Pure noise

:::{admonition} Corollary 1.7 {verdict}`corollary-1.7`
:class: paper
As the noise grows without limit, the density tends to that of pure noise, $p(z)$, whatever the signal.
It depends only on the distance from the origin.
:::

In {eq}`series`, only the term $k=P$ survives the limit, and that term does not know the signal. For
the symmetry, multiply sample $k$ by $e^{ik\varphi}$. That turns every eigenvalue through $\varphi$, and
leaves white noise as it was. The printed formula for $p$ inherits the factor $P!$.
"""

# %%
ring = 0.8 * np.exp(1j * np.linspace(0, 5, 7))
noise_only = density_four(ring, np.zeros(4), sigma=1, rule=rule)
drowned = density_four(ring, signal.samples, sigma=1e4, rule=rule)

# %% tags=["hide-input"]
count = size(80_000, 400_000)
noises = {
    n: simulated_spectra(Signal.of([], [], n), 1, count // n) for n in (2, 10, 74)
}
turns = [np.angle(rng.permuted(z, axis=1)[:, 0]) / np.pi for z in noises.values()]
check(
    "corollary-1.7",
    "numerical",
    """For n = 4, the density without a signal is constant on a circle, and equals the
    density with a signal in heavy noise. Its printed formula needs the factor 1/P!.""",
    np.allclose(noise_only, noise_only[0], rtol=1e-6),
    np.allclose(drowned, noise_only, rtol=1e-5),
    np.allclose(as_printed(ring[1], 1e4), 2 * noise_only[1], rtol=1e-4),
    verdict=CORRECTED,
)
check(
    "corollary-1.7",
    "simulated",
    "The angles of pure-noise eigenvalues are uniform for n = 2, 10 and 74.",
    min(stats.kstest(turn, stats.uniform(-1, 2).cdf).pvalue for turn in turns) > 1e-3,
)

# %% tags=["hide-input"]
noise_model = Formula(
    "p(z)", "lap(log(sum(abs(z)**(2 * j) for j in span(0, P)))) / (4 * pi * P)"
)
say(
    rf"""
    :::{{admonition}} We added
    :class: added
    The algorithm needs $p$ for $n=74$, and the paper leaves it to a reference that we did not
    have. So we use a model. Suppose that $\det(U_1-zU_0)$ were a polynomial with independent
    Gaussian coefficients. The density of its roots would be {{cite:p}}`hammersley1956,edelman1995`

    {displayed(noise_model)}

    where $\Delta$ is the Laplacian. Exercise 2 derives the same form in another way.
    :::
    """
)

# %% tags=["hide-input"]
radius = np.linspace(0, 2, 2001)
show(
    draw.rings(noises, radius),
    "The distance of pure-noise eigenvalues from the origin, against our model of p.",
    "Three histograms of radius that sharpen around one, with the model a bit broader",
)
model = 2 * np.pi * radius * noise_density(radius, 74)
inner, half = (np.trapezoid(model[:end], radius[:end]) for end in (901, 1001))
seen = np.mean(np.abs(noises[74]) < 0.9)
stencil = 0.98 + 1e-4 * np.array([0, 1, -1, 1j, -1j])
literal = noise_model(z=stencil, P=37, lap=lambda v: (v[1:].sum() - 4 * v[0]) / 1e-8)
say(
    f"""
    The model is exact for n = 2. For longer records its ring is too broad. At n = 74 it puts {inner:.1%} inside
    radius 0.9, against {seen:.1%} in the simulation. [Chapter 5](section5) measures how much
    this matters.
    """,
    provided=[
        np.allclose(noise_density(nodes, 2), density_two(nodes, 0, 0)),
        np.isclose(noise_density(stencil[0], 74), literal, rtol=1e-4),
        abs(half - 0.5) < 1e-3,
        seen < inner < 3 * seen,
    ],
)

# %% [markdown]
r"""
Chapter 2 starts from the integral {eq}`integral`, and Chapter 3 needs $p$.

## Exercises

**1.** Draw the density of the first figure at $\sigma=0.4$. Which pole
has the taller peak, and why? Below about $\sigma=0.2$ the peaks are too sharp for this quadrature.
"""

# %% tags=["hide-cell"]
varied = density_four(view.points, signal.samples, sigma, rule)
show(
    fields({f"n = 4, σ = {sigma:g}": varied}, view.region, signal.poles),
    "The exact density at your noise level.",
    "A heat map of the density for four samples",
)
upper, lower = signal.cramer_rao()
say(
    f"""
    The lower one. Both peaks have the same mass, and its amplitude is larger, so it is narrower:
    its Cramér–Rao bound is {lower:.2f} σ, against {upper:.2f} σ.
    """,
    provided=lower < upper,
)

# %% [markdown]
r"""
**2.** For pure noise with $\sigma=1$, let $M=U_1-zU_0$. Show that $E[MM^H]$ is tridiagonal, and find its
determinant. Our model of $p$ has the degree $P$. Would $n-1$ fit the simulation better?
"""

# %% tags=["hide-cell"]
r = sp.Symbol("r", positive=True)
mean_square = sp.Matrix(
    4, 4, lambda i, k: {0: 1 + r**2, 1: -r}.get(abs(i - k), 0)
).det()
ordered = np.sort(np.abs(noises[74]).ravel())[20:-20:20]
shares = (
    np.searchsorted(np.sort(np.abs(noises[74]).ravel()), ordered) / noises[74].size
)
misses = {}
for degree in (37, 73):
    j = np.arange(degree + 1)
    terms = ordered[:, None] ** (2 * j)  # The mass within r is the mean of j/degree.
    misses[degree] = np.abs(terms @ j / terms.sum(axis=1) / degree - shares).max()
say(
    rf"""
    Entry $(i,k)$ of $M$ is $d_{{i+k+1}}-zd_{{i+k}}$, so two rows share a sample in a column only if
    they are neighbours. $E[MM^H]/P$ has $1+|z|^2$ on its diagonal, and $-z$ and $-\bar z$ beside it.
    Expanding along a row gives the determinant $\sum_{{j=0}}^{{P}}|z|^{{2j}}$, which is the sum in
    the model. So the model takes the mean before the determinant, where the truth takes it last.

    At $n=74$ the share of eigenvalues within a given radius is out by at most {misses[37]:.3f} for
    the degree $P$, and by {misses[73]:.3f} for $n-1$. The higher degree fits better, but we have no
    derivation for it, and so keep $P$.
    """,
    provided=[
        same(mean_square, sum(r ** (2 * j) for j in range(5))),
        misses[73] < misses[37],
    ],
)
