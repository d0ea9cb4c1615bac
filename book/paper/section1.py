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
# 1. The condensed density: two samples

**Exactly how are the eigenvalues of a noisy pencil distributed?**

The smallest case shows the whole story. With two samples there is one pole $\xi$, and the clean signal is
$(c, c\xi)$. The matrices of [the pencil](introduction.py#Without-noise,-the-poles-are-eigenvalues) are then
single numbers, so its one eigenvalue is the ratio $d_1/d_0$ of the noisy samples. This page derives the density
of that ratio. Play with the answer first.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
sigma = 0.4  # The noise in the exercise.
profile = "quick"  # With "full", the checks use more draws.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# The unfolded cells repeat the imports that they need.
# ruff: noqa: F811
import numpy as np
import sympy as sp

from ceapnb import Signal, residual
from ceapnb.density.grid import Grid
from ceapnb.plots.style import BLUE, GREY, RED
from ceapnb.theory.exact import Square, density_two, plane_rule
from ceapnb_book.chapter.algebra import same
from ceapnb_book.chapter.claims import check
from ceapnb_book.chapter.drawing import fields, row, square
from ceapnb_book.chapter.explorer import Slider, explore_live
from ceapnb_book.chapter.formulas import Formula, derived, displayed
from ceapnb_book.chapter.page import begin, say, show, solution, states
from ceapnb_book.chapter.paper import TWO_SAMPLES, exponent_and_factor
from ceapnb_book.chapter.trials import goodness_of_fit, matches_histogram, rational

size = begin(profile, strict)


def explore_the_density():
    x, y, a, b, level = sp.symbols("x y a b sigma", real=True)
    places = np.linspace(-1.5, 1.5, 61).round(2)
    noises = [float(f"{noise:.2g}") for noise in np.geomspace(0.05, 5, 41)]
    explore_live(
        [
            Slider("Re ξ", places, 0.6),
            Slider("Im ξ", places, 0.5),
            Slider("σ", noises, 0.5),
        ],
        TWO_SAMPLES(z=x + sp.I * y, xi=a + sp.I * b, rho=1 / level**2),
        [x, y, a, b, level],
        "The density of d₁/d₀, with c = 1",
        (-2, 2, -2, 2),
        """Move the pole, and raise σ. The density spreads, drifts towards the origin, and ends as
        a round hill that has forgotten the pole. Colour follows the square root of the density.""",
        stills=[(0.6, 0.5, noise) for noise in (0.16, 0.5, 5)],
    )


explore_the_density()

# %% [markdown]
r"""
We know the density of the samples, because they are the signal plus Gaussian noise. The paper gets from there
to the density of an eigenvalue in three steps, which are the same for any number of samples.

1. **Change variables.** Almost any $n = 2P$ samples can be written exactly as a sum of $P$ exponentials,
   $d_k = \sum_j \gamma_j\zeta_j^k$. The $\zeta_j$ are then the eigenvalues of the pencil, and the $\gamma_j$ are
   their amplitudes. So we may use these $2P$ numbers as our variables, in place of the samples.
2. **Complete the square** in the amplitudes, so that they have a plain Gaussian weight.
3. **Integrate out** everything except one eigenvalue, which we call $z$.

We take the first two steps for any $P$, and the third for two samples.

## The change of variables

A change of variables stretches volumes, and a density must be multiplied by the stretch. Make a matrix of the
derivatives of the samples with respect to the new variables. Its determinant $J$ is called the **Jacobian**.
For complex variables the stretch is $|J|^2$, because each of them has two real directions. The paper writes
$J$ under an integral over complex variables, and $|J|^2$ once it has passed to real ones. That is only a matter of
notation, and we always write $|J|^2$.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
jacobian = Formula("J", "(-1)**P * W**4 * prod(gamma[j] for j in span(1, P))")
differences = Formula(
    "W", "prod(zeta[i] - zeta[j] for j in span(2, P) for i in span(1, j - 1))"
)
states(
    "jacobian",
    "The paper says (Section 1)",
    rf"""
    For two samples the Jacobian is $\gamma$. For more samples it is

    {displayed(jacobian, differences, number="1a")}
    """,
)


def derivatives(P):
    """Return the matrix of derivatives, and the paper's determinant for it."""
    gamma = sp.symbols(f"gamma_1:{P + 1}")
    zeta = sp.symbols(f"zeta_1:{P + 1}")
    d = sp.Matrix(2 * P, P, lambda k, j: zeta[j] ** k) * sp.Matrix(gamma)
    matrix = d.jacobian([v for j in range(P) for v in (zeta[j], gamma[j])])
    W = differences(P=P, zeta=dict(enumerate(zeta, 1)))
    return matrix, jacobian(P=P, gamma=dict(enumerate(gamma, 1)), W=W)


def check_the_jacobian():
    two, _ = derivatives(1)
    four, printed_four = derivatives(2)
    six, printed_six = derivatives(3)
    say(
        f"""
        For four samples, SymPy takes the derivatives and finds

        {displayed(derived("J", sp.factor(four.det())))}
        """
    )
    rng = np.random.default_rng(seed)
    symbols = list(sp.ordered(six.free_symbols))
    points = [{v: sp.re(rational(rng)) for v in symbols} for _ in range(5)]
    check(
        "jacobian",
        "symbolic",
        f"""Formula (1a) is an identity for n = 4. For n = 2 it has the opposite sign, which does not
        affect |J|². For n = 6 it is exact at
        {len(points)} random rational points.""",
        same(-two.det(), sp.Symbol("gamma_1")),
        same(four.det(), printed_four),
        *[six.subs(point).det() == printed_six.subs(point) for point in points],
    )


check_the_jacobian()

# %% [markdown]
r"""
The sign of $J$ depends on the order in which the variables are listed, and it drops out of $|J|^2$. What matters
is $W$, the product of the differences between the eigenvalues. It vanishes when two of them meet, and so does the
density. In other words, **eigenvalues repel each other**. That will matter for close poles.

## Completing the square

Collect the columns $v(\zeta_j) = (1,\zeta_j,\dots,\zeta_j^{n-1})$ in a matrix $V$, so that the data are
$d=V\gamma$. The noise is then $V\gamma-s$, where $s$ is the clean signal. By
[the density of the noise](primer.py#Complex-Gaussian-noise), the data have the density
$e^{-\|V\gamma - s\|^2/\sigma^2}/(\pi\sigma^2)^n$.

Hold the eigenvalues still, and let the amplitudes vary. The vectors $V\gamma$ fill a flat subspace, which the
figure draws as a line. One choice of amplitudes, which we call $\mu$, comes nearest to the signal. Lemma 1.1 is
Pythagoras's theorem for the triangle that results. In it, $H$ stands for the conjugate transpose.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_triangle():
    figure, (ax,) = row(1, 2.2)
    ax.plot([-1, 6], [0, 0], color=GREY)
    line = "all that these eigenvalues can make"
    ax.text(6, -0.15, line, ha="right", va="top", color=GREY)
    ax.plot([3, 3], [0, 2], color=RED, linewidth=2)
    ax.text(3.1, 1, "√ν", color=RED, fontsize=12)
    ax.plot([3, 0, 3], [2, 0, 0], "o-", color=BLUE)
    ax.plot([2.75, 2.75, 3], [0, 0.25, 0.25], color=GREY, linewidth=0.8)
    corners = {"Vγ": (-0.3, 0.15), "Vμ": (3.1, 0.15), "s, the signal": (3.1, 2)}
    for name, place in corners.items():
        ax.text(*place, name, fontsize=12)
    ax.set(aspect="equal", ylim=(-0.6, 2.4))
    ax.axis("off")
    show(
        figure,
        """With the best amplitudes, μ, the given eigenvalues come as near to the signal as they
        can. The squared distance that remains is ν.""",
        "A right-angled triangle between the signal, its projection and another model",
    )


show_the_triangle()

gram = Formula("Q", "H(V) @ V")
best = Formula(r"\mu", "inv(Q) @ H(V) @ s")
pythagoras = Formula(
    "", "equal(norm(V @ gamma - s)**2, H(gamma - mu) @ Q @ (gamma - mu) + nu)"
)
remainder = Formula(r"\nu", "H(s) @ s - H(mu) @ Q @ mu")
states(
    "lemma-1.1",
    "The paper says (Lemma 1.1)",
    f"""
    With ${gram}$ and ${best}$,

    {displayed(pythagoras, remainder, number="1b", stacked=True)}
    """,
)
states(
    "lemma-1.2",
    "The paper says (Lemma 1.2)",
    r"$\nu$ is zero when the $\zeta_j$ are the true poles.",
)


def in_symbols(P):
    """Return V, Q and the amplitudes γ for P unknown eigenvalues."""
    zeta = sp.symbols(f"zeta_1:{P + 1}")
    V = sp.Matrix(2 * P, P, lambda k, j: zeta[j] ** k)
    return V, V.H * V, sp.Matrix(sp.symbols(f"gamma_1:{P + 1}"))


def is_an_identity(P):
    """With μ left free, the sides differ by a multiple of Qμ - Vᴴs, which the best μ makes zero."""
    V, Q, gamma = in_symbols(P)
    mu = sp.Matrix(sp.symbols(f"mu_1:{P + 1}"))
    s = sp.Matrix(sp.symbols(f"s_0:{2 * P}"))
    nu = sp.Matrix([remainder(s=s, mu=mu, Q=Q)])
    left, right = pythagoras(V=V, s=s, gamma=gamma, mu=mu, Q=Q, nu=nu)
    cross = gamma.H * (Q * mu - V.H * s)
    return sp.expand(left - (right + cross + cross.H)[0]) == 0


def cancels_at_the_poles(P):
    V, Q, amplitudes = in_symbols(P)
    return sp.expand(remainder(s=V * amplitudes, mu=amplitudes, Q=Q)) == 0


def in_numbers(P):
    """Return the tests of Lemma 1.1 and those of Lemma 1.2, at P random eigenvalues."""
    draws = np.random.default_rng(seed).normal(size=(4 * P, 2)) @ [1, 1j]
    zeta, gamma, s = np.split(draws, [P, 2 * P])
    V = zeta ** np.arange(2 * P)[:, None]
    Q = gram(V=V)
    mu = best(V=V, Q=Q, s=s)
    nu = remainder(s=s, mu=mu, Q=Q)
    first = [
        np.allclose(mu, np.linalg.lstsq(V, s)[0]),
        np.isclose(*pythagoras(V=V, s=s, gamma=gamma, mu=mu, Q=Q, nu=nu)),
        np.isclose(residual.nu(s, zeta), nu),
    ]
    if P == 2:
        first.append(np.isclose(Square.complete(s, *zeta).nu, nu))
    clean = Signal.of(zeta, gamma, 2 * P).samples
    second = [
        np.allclose(best(V=V, Q=Q, s=clean), gamma),
        residual.nu(clean, zeta) < 1e-24 * np.vdot(clean, clean).real,
    ]
    return all(first), all(second)


def check_the_lemmas():
    first, second = zip(*map(in_numbers, (1, 2, 3)), strict=True)
    check(
        "lemma-1.1",
        "symbolic",
        """For n = 2 and 4, both sides are the same polynomial. For those sizes and for n = 6 they
        agree at a random point, where the package computes the same ν.""",
        is_an_identity(1),
        is_an_identity(2),
        *first,
    )
    check(
        "lemma-1.2",
        "symbolic",
        """At the true poles the best amplitudes are the true ones. Then ν cancels identically for
        n = 2 and 4, and it vanishes at a random point for n = 6.""",
        cancels_at_the_poles(1),
        cancels_at_the_poles(2),
        *second,
    )


check_the_lemmas()

# %% [markdown]
r"""
**The function $\nu$ drives the rest of the book.** It scores any set of eigenvalues by how much of the signal
they leave unexplained. At the true poles the signal itself lies on the line, and nothing is left. This is the
first of [three forms](section5.py#The-three-forms-of-the-residual) of $\nu$. It depends on all $P$ eigenvalues,
and on the clean signal. Chapter 2 will make it a function of one point $z$ alone, and Chapter 5 will put the mean
of the records in place of the clean signal.

## The density for two samples

With two samples the data are $d = (\gamma,\gamma z)$, so $V$ is the single column $(1,z)$, and $Q$ and $\mu$ are
plain numbers. We multiply the density of the data by the stretch $|J|^2=|\gamma|^2$, split its exponent by (1b),
and integrate over the one amplitude:

$$ h(z) = \frac{e^{-\nu/\sigma^2}}{(\pi\sigma^2)^2} \int |\gamma|^2\, e^{-Q\,|\gamma-\mu|^2/\sigma^2}\, d\gamma . $$

The integral runs over the whole complex plane, and it is easiest in rings round $\mu$. On the ring of radius
$r$ the exponential is constant, and $|\gamma|^2$ has the mean $|\mu|^2+r^2$. That leaves one integral over $r$,
which SymPy can do. We write $z=x+iy$ and $\xi=a+ib$. We also take $c$ to be real, because turning both samples
through the same angle does not change their ratio.
"""

# %%
import numpy as np
import sympy as sp

x, y, a, b = sp.symbols("x y a b", real=True)
c, sd, r = sp.symbols("c sigma r", positive=True)


def squared(number):
    return sp.factor(sp.expand(number * sp.conjugate(number)))


V = sp.Matrix([1, x + sp.I * y])
s = sp.Matrix([c, c * (a + sp.I * b)])

Q = sp.expand((V.H * V)[0])
mu = (V.H * s)[0] / Q
nu = sp.factor(squared(s[0]) + squared(s[1]) - Q * squared(mu))

m, q = sp.symbols("m q", positive=True)  # These stand for |μ|² and Q in the integral.
ring = 2 * sp.pi * r * (m + r**2) * sp.exp(-q * r**2 / sd**2)
integral = sp.integrate(ring, (r, 0, sp.oo)).subs({m: squared(mu), q: Q})
h = integral * sp.exp(-nu / sd**2) / (sp.pi * sd**2) ** 2

# %% tags=["hide-input"] jupyter={"source_hidden": true}
snr_formula = Formula(r"\rho", "abs(c)**2 / sigma**2")
states(
    "lemma-1.3",
    "The paper says (Lemma 1.3)",
    rf"""
    With the signal-to-noise ratio ${snr_formula}$, the density for two samples is

    {displayed(TWO_SAMPLES, number="1c")}
    """,
)


def as_printed():
    """Return (1c) in the symbols of the cell above."""
    return TWO_SAMPLES(
        z=x + sp.I * y, xi=a + sp.I * b, rho=snr_formula(c=c, sigma=sd)
    )


def check_the_integral():
    # The text takes two steps by hand: it splits the exponent, and averages over a ring.
    u, w, angle = sp.symbols("u w phi", real=True)
    gamma = u + sp.I * w
    misfit = V * gamma - s
    on_a_ring = squared(gamma + r * (sp.cos(angle) + sp.I * sp.sin(angle)))
    places = 8  # So many equal steps give the exact mean of a wave of low degree.
    steps = [on_a_ring.subs(angle, 2 * sp.pi * j / places) for j in range(places)]

    our_exponent, our_factor = exponent_and_factor(h)
    exponent, factor = exponent_and_factor(as_printed())
    nodes, _ = plane_rule(120)
    check(
        "lemma-1.3",
        "symbolic",
        """SymPy's integral has the printed exponent and the printed factor, and the package gives
        the same values.""",
        same((misfit.H * misfit)[0], squared(Q * gamma - Q * mu) / Q + nu),
        same(sum(steps) / places, squared(gamma) + r**2),
        same(our_exponent, exponent),
        same(our_factor, factor),
        *[
            np.allclose(
                TWO_SAMPLES(z=nodes, xi=xi, rho=rho), density_two(nodes, xi, rho)
            )
            for xi, rho in [(0.6 + 0.5j, 4), (-1.2 + 0.1j, 0.3)]
        ],
    )


check_the_integral()

# %% [markdown]
r"""
The exponent in (1c) is $-\nu/\sigma^2$, and it pulls the eigenvalue towards the pole. Of the two terms in the
bracket, the first belongs to the signal and the second to the noise.

## A test against data

Algebra can be right and still answer the wrong question. So let us make many noisy pairs of samples, divide the
second by the first, and set the histogram of those ratios beside SymPy's formula.
"""

# %%
pole = 0.6 + 0.5j
amplitude = 1.0
noise_level = 0.7  # This is σ.
count = 200_000

rng = np.random.default_rng(seed)
noise = (rng.normal(size=(2, count)) + 1j * rng.normal(size=(2, count))) / np.sqrt(2)
d0 = amplitude + noise_level * noise[0]
d1 = amplitude * pole + noise_level * noise[1]
ratios = d1 / d0

formula = sp.lambdify([x, y, a, b, c, sd], h, "numpy")


def density(z):
    return formula(z.real, z.imag, pole.real, pole.imag, abs(amplitude), noise_level)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_histogram():
    centre = complex(np.median(ratios.real), np.median(ratios.imag))
    view = Grid(square(centre, 2 * np.median(abs(ratios - centre))), 40)
    exact = density(view.points)
    panels = {"SymPy's formula": exact, "The histogram": view.histogram(ratios)}
    show(
        fields(panels, view.region, [pole], one_scale=True),
        f"""The density of d₁/d₀ at σ = {noise_level:g}, from the formula and from {len(ratios):,}
        simulated ratios. The two agree to within the scatter of the counts. The cross marks the
        pole.""",
        "Two matching heat maps, each with one hill",
        provided=matches_histogram(exact, ratios, view),
    )
    say(
        """
        Notice that the top of the hill lies nearer to the origin than the pole does. The exercise at
        the end of this page comes back to that.
        """,
        provided=abs(view.points.flat[exact.argmax()]) < abs(pole),
    )


def check_against_data(pole=0.6 + 0.5j, level=0.7):
    d = Signal.of([pole], [1], n=2).replicates(level, size(50_000, 400_000), seed)
    found = d[:, 1] / d[:, 0]
    snr = snr_formula(c=1, sigma=level)
    p_right = goodness_of_fit(found, lambda z: density_two(z, pole, snr))
    p_wrong = goodness_of_fit(found, lambda z: density_two(z, pole, 1.1 * snr))
    nodes, weights = plane_rule(120)
    masses = [weights @ density_two(nodes, pole, rho) for rho in (0.01, 1, 30)]
    say(
        r"""
        The eye is easily satisfied, so we also use Pearson's $\chi^2$ test. It compares the count in
        each cell of the plane with the count that the formula predicts. Its *p-value* is the chance
        of so large a mismatch if the formula is right, and a tiny one would condemn the formula.
        """
    )
    check(
        "lemma-1.3",
        "simulated",
        f"""Its mass is 1 to nine decimals. At σ = {level:g} it fits a fresh set of {len(d):,} simulated ratios
        (p-value {p_right:.2f}), while the same test rejects a ρ that is 10% too large.""",
        np.allclose(masses, 1, rtol=0, atol=1e-9),
        p_right > 1e-3 > p_wrong,
    )


show_the_histogram()
check_against_data()

# %% [markdown]
r"""
## Light noise and heavy noise

The live figure showed the density spreading as the noise grew. Formula (1c) tells us where that journey begins
and where it ends.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def check_the_limits():
    u, w = sp.symbols("u w", real=True)
    exponent, factor = exponent_and_factor(as_printed())
    heavy = as_printed().subs(c, 0)

    def zoomed(part):
        near_the_pole = part.subs({x: a + sd * u, y: b + sd * w})
        return sp.factor(sp.factor(near_the_pole).subs(sd, 0))

    light_exponent = zoomed(exponent)
    signal_term = sd**2 * (
        factor - heavy
    )  # The other term vanishes once it is scaled by σ².
    light = zoomed(sp.factor(signal_term)) * sp.exp(light_exponent)
    say(
        rf"""
        In heavy noise $\rho$ falls to zero, and the pole is forgotten. What is left is the
        **pure-noise density**, which we call $p$:

        {displayed(derived("p", heavy))}

        In light noise the peak grows narrow and tall, so we zoom in on it as $\sigma$ falls. We put
        $z = \xi+\sigma(u+iw)$, and multiply the density by $\sigma^2$ to keep its mass. The limit is

        {displayed(sp.latex(light))}
        """
    )

    def is_round(expression, first, second):
        turned = {first: sp.sqrt(first**2 + second**2), second: 0}
        return same(expression, expression.subs(turned, simultaneous=True))

    rings = sp.factor(2 * sp.pi * r * light.subs({u: r, w: 0}))
    check(
        "lemma-1.3",
        "symbolic",
        """In heavy noise it depends on |z| alone. In light noise it is a round Gaussian of unit
        mass, whose width shrinks with σ.""",
        is_round(heavy, x, y),
        is_round(light_exponent, u, w),
        same(sp.integrate(rings, (r, 0, sp.oo)), 1),
    )


check_the_limits()

# %% [markdown]
r"""
So the density starts as a point mass at the pole, and it ends as $p$. [Chapter 3](section3.py) will describe the
journey between them as a diffusion. First, [the next page](section1b.py) takes the same three steps with more
samples. It needs $W$, $Q$, $\mu$ and $\nu$.

## An exercise

Is the peak of (1c) at the pole? Find it for $\xi=1$, $c=1$ and $\sigma=0.4$. The solution takes its noise from
`sigma`, at the top of this page.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def find_the_peak():
    places = np.linspace(-0.5, 1.5, 20_001)
    peak = places[density_two(places, 1, snr=1 / sigma**2).argmax()]
    say(
        f"""
        The pole is real, so by symmetry we look along the real axis. At σ = {sigma:g} the peak is at
        {peak:.3f}. The bracket in (1c) favours small $|z|$, so noise pulls the peak inwards. Even with
        one pole, a peak of the density is a biased estimate of it.
        """,
        provided=peak < 1,
    )


with solution():
    find_the_peak()
