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
# 1. The condensed density: two samples

**Exactly how are the eigenvalues of a noisy pencil distributed?**

The smallest case shows the whole story. With two samples there is one pole $\xi$, the clean signal is
$(c, c\xi)$, and the one eigenvalue is the ratio $d_1/d_0$. This page derives its density. Play with the
answer first.
"""

# %% tags=["hide-input"]
import numpy as np
import sympy as sp

from ceapnb.density.grid import Grid
from ceapnb.model import Signal
from ceapnb.residual import nu
from ceapnb.theory.exact import Square, density_two, plane_rule
from ceapnb_book.algebra import same
from ceapnb_book.claims import check
from ceapnb_book.explorer import Slider, explore_live
from ceapnb_book.figures import section1 as draw
from ceapnb_book.formulas import Formula, derived, displayed, x, y
from ceapnb_book.page import begin, say, show, states
from ceapnb_book.paper import TWO_SAMPLES, exponent_and_factor
from ceapnb_book.trials import goodness_of_fit, rational

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
sigma = 0.4  # The noise in the last exercise.

# %% tags=["remove-cell"]
size = begin(profile)
rng = np.random.default_rng(seed)

# %% tags=["hide-input"]
# The derivation, which "The density for two samples" explains below.
a, b, u, w = sp.symbols("a b u w", real=True)
c, sd = sp.symbols("c sigma", positive=True)
z, xi, amplitude = x + sp.I * y, a + sp.I * b, u + sp.I * w
misfit = sp.Matrix([amplitude - c, amplitude * z - c * xi])
exponent = sp.Poly((misfit.H * misfit)[0].expand() / sd**2, u, w)

A, (B, C, E) = sp.Symbol("A", positive=True), sp.symbols("B C E", real=True)
bell, line = sp.exp(-A * u**2 - B * u), (u, -sp.oo, sp.oo)
plain, squared = (sp.integrate(u**k * bell, line).rewrite(sp.erf) for k in (0, 2))
plain, squared = sp.simplify(plain), sp.simplify(squared)
integral = sp.simplify(squared * plain.subs(B, C) + plain * squared.subs(B, C))

terms = {A: u**2, B: u, C: w, E: 1}
ours = {name: sp.factor(exponent.coeff_monomial(t)) for name, t in terms.items()}
h_derived = (integral * sp.exp(-E)).subs(ours) / (sp.pi * sd**2) ** 2
power, height = map(sp.factor, exponent_and_factor(h_derived))

# %% tags=["hide-input"]
places = np.linspace(-1.5, 1.5, 61).round(2)
noises = [float(f"{level:.2g}") for level in np.geomspace(0.05, 5, 41)]
explore_live(
    [
        Slider("Re ξ", places, 0.6),
        Slider("Im ξ", places, 0.5),
        Slider("σ", noises, 0.5),
    ],
    (height * sp.exp(power)).subs(c, 1),
    [x, y, a, b, sd],
    "The density of d₁/d₀, with c = 1",
    (-2, 2, -2, 2),
    """Move the pole, and raise σ. The density spreads, drifts towards the origin, and
    ends as a round hill that has forgotten the pole. Colour follows the square root of the density.""",
)

# %% [markdown]
r"""
The method has three steps, and they are the same for any number of samples.

1. Almost any $n = 2P$ samples can be written exactly as $d_k = \sum_j \gamma_j\zeta_j^k$ with $P$
   terms, and the $\zeta_j$ are then the pencil's eigenvalues. So **change variables**, from the samples
   $d$, whose density we know, to the amplitudes $\gamma$ and the eigenvalues $\zeta$.
2. **Complete the square** in $\gamma$.
3. **Integrate out** everything except one eigenvalue, $z$.

## The change of variables

A change of variables stretches volumes, and a density must be multiplied by the stretch. For complex
variables that is $|J|^2$, where $J$ is the determinant of the complex derivatives. The paper writes
$J$ under an integral over complex variables, and $|J|^2$ once it has passed to real ones.
"""

# %% tags=["hide-input"]
jacobian = Formula("J", "(-1)**P * W**4 * prod(gamma[j] for j in span(1, P))")
differences = Formula(
    "W", "prod(zeta[i] - zeta[j] for j in span(2, P) for i in span(1, j - 1))"
)
states(
    "jacobian",
    "The paper says (Section 1)",
    rf"""
    For two samples the Jacobian is $\gamma$. Otherwise it is

    {displayed(jacobian, differences, label="jacobian")}
    """,
)

# %% [markdown]
r"""
$W$ vanishes when two eigenvalues meet, so **eigenvalues repel each other**. That will matter for close
poles. The sign of $J$ depends on the order in which the variables are listed, and drops out of
$|J|^2$. For $n=4$, SymPy differentiates as follows.
"""


# %%
def derivatives(P):
    """Return the matrix of derivatives, and the paper's determinant for it."""
    gamma, zeta = sp.symbols(f"gamma_1:{P + 1}"), sp.symbols(f"zeta_1:{P + 1}")
    d = sp.Matrix(2 * P, P, lambda k, j: zeta[j] ** k) * sp.Matrix(gamma)
    matrix = d.jacobian([v for j in range(P) for v in (zeta[j], gamma[j])])
    W = differences(P=P, zeta=dict(enumerate(zeta, 1)))
    return matrix, jacobian(P=P, gamma=dict(enumerate(gamma, 1)), W=W)


four, printed_four = derivatives(2)

# %% tags=["hide-input"]
say(displayed(derived("J", sp.factor(four.det()))))
six, printed_six = derivatives(3)
symbols = list(sp.ordered(six.free_symbols))
points = [{v: sp.re(rational(rng)) for v in symbols} for _ in range(5)]
check(
    "jacobian",
    "symbolic",
    """It is an identity for n = 4, and for n = 2 up to sign. For n = 6 it is exact at
    five random rational points.""",
    same(-derivatives(1)[0].det(), sp.Symbol("gamma_1")),
    same(four.det(), printed_four),
    *[six.subs(point).det() == printed_six.subs(point) for point in points],
)

# %% [markdown]
r"""
## Completing the square

Collect the columns $v(\zeta_j) = (1,\zeta_j,\dots,\zeta_j^{n-1})$ in a matrix $V$, so that
$d=V\gamma$. The Gaussian density of the data then has the exponent $-\|V\gamma - s\|^2/\sigma^2$. The
two lemmas that follow are Pythagoras's theorem for this triangle.
"""

# %% tags=["hide-input"]
show(
    draw.right_angle(),
    """With the best amplitudes, μ, given poles come as near to the signal as they can.
    The squared distance that remains is ν.""",
    "A right-angled triangle between the signal, its projection and another model",
)
gram, best = Formula("Q", "H(V) @ V"), Formula(r"\mu", "inv(Q) @ H(V) @ s")
square = Formula(
    "", "equal(norm(V @ gamma - s)**2, H(gamma - mu) @ Q @ (gamma - mu) + nu)"
)
remainder = Formula(r"\nu", "H(s) @ s - H(mu) @ Q @ mu")
states(
    "lemma-1.1",
    "Lemma 1.1",
    f"""
    With ${gram}$ and ${best}$,

    {displayed(square, remainder, label="square", stacked=True)}
    """,
)
states(
    "lemma-1.2", "Lemma 1.2", r"$\nu$ is zero when the $\zeta_j$ are the true poles."
)

# %% [markdown]
r"""
**The function $\nu$ drives the rest of the book.** It scores any set of poles by how much of the signal
they leave unexplained. At the true poles $s=Vc$, and nothing is left. This is its *first form*: it depends on
all $P$ eigenvalues, and on the clean signal.

% fold: Checking the two lemmas

To check {eq}`square` for $n=4$, we first leave $\mu$ free. The two sides then differ by a multiple of
$Q\mu-V^Hs$, which the lemma's $\mu$ makes zero.
"""

# %%
zeta = sp.symbols("zeta_1:3")
gamma, mu, s = (sp.Matrix(sp.symbols(n)) for n in ("gamma_1:3", "mu_1:3", "s_0:4"))
V = sp.Matrix(4, 2, lambda k, j: zeta[j] ** k)
Q = gram(V=V)

rest = sp.Matrix([remainder(s=s, mu=mu, Q=Q)])
left, right = square(V=V, s=s, gamma=gamma, mu=mu, Q=Q, nu=rest)
cross = gamma.H * (Q * mu - V.H * s)
difference = sp.expand(left - (right + cross + cross.H)[0])

# %% tags=["hide-input"]
poles, samples = rng.normal(size=(2, 2)) @ [1, 1j], rng.normal(size=(4, 2)) @ [1, 1j]
columns = poles ** np.arange(4)[:, None]
numbers = {"V": columns, "Q": gram(V=columns), "s": samples}
numbers["mu"] = best(**numbers)
check(
    "lemma-1.1",
    "symbolic",
    "For n = 4 both sides are the same polynomial, and the package computes the same ν.",
    difference == 0,
    np.allclose(numbers["mu"], np.linalg.lstsq(columns, samples)[0]),
    np.isclose(nu(samples, poles), remainder(**numbers)),
    np.isclose(Square.complete(samples, *poles).nu, remainder(**numbers)),
)
check(
    "lemma-1.2",
    "symbolic",
    "With s = Vc the best amplitudes are c, and ν cancels identically.",
    sp.expand(remainder(s=V * gamma, mu=gamma, Q=Q)) == 0,
    np.allclose(best(**numbers | {"s": columns @ [1, 2]}), [1, 2]),
    nu(Signal.of(poles, [1, 2], 4).samples, poles) < 1e-20,
)

# %% [markdown]
r"""
% end

## The density for two samples

For $n=2$ one integral is left: the density of the data at $d = (\gamma,\gamma z)$, times
$|J|^2 = |\gamma|^2$, over all $\gamma = u + iw$. A common phase does not change $d_1/d_0$, so we take $c$
real. The exponent is a quadratic, $A(u^2+w^2) + Bu + Cw + E$, and SymPy can integrate that.
"""

# %% tags=["hide-input"]
general = r"\iint (u^2+w^2)\,e^{-A(u^2+w^2)-Bu-Cw}\,du\,dw"
say(displayed(derived(general, integral)))
say(r"Putting in our coefficients, with $z=x+iy$ and $\xi=a+ib$, gives")
q = sp.Symbol("q")
tidy = {x**2 + y**2 + 1: q}
offset = sp.Symbol("|z-\\xi|^2")
exponent_shown = sp.cancel(power / ((x - a) ** 2 + (y - b) ** 2)) * offset
factor_shown = sp.collect(sp.numer(height).expand(), [c, sd]) / sp.denom(height)
factor_shown = factor_shown.subs(tidy)
shown = derived("F", factor_shown), derived("g", sp.factor(exponent_shown).subs(tidy))
say(displayed(r"h=F\,e^{g},\qquad q=1+x^2+y^2", *shown, stacked=True))
snr_formula = Formula(r"\rho", "abs(c)**2 / sigma**2")
states(
    "lemma-1.3",
    "Lemma 1.3",
    rf"""
    With the signal-to-noise ratio ${snr_formula}$, this is

    {displayed(TWO_SAMPLES, label="two-samples")}
    """,
)

# %% tags=["hide-input"]
h_printed = TWO_SAMPLES(z=z, xi=xi, rho=snr_formula(c=c, sigma=sd))
agree = list(map(same, (power, height), exponent_and_factor(h_printed)))

# %% tags=["hide-input"]
pole = 0.6 + 0.5j
nodes, weights = plane_rule(120)
check(
    "lemma-1.3",
    "symbolic",
    "SymPy's integral has the printed exponent and factor, and the package agrees.",
    same(exponent.as_expr(), (A * (u**2 + w**2) + B * u + C * w + E).subs(ours)),
    *agree,
    np.allclose(TWO_SAMPLES(z=nodes, xi=pole, rho=4), density_two(nodes, pole, 4)),
)

# %% [markdown]
r"""
The exponent in {eq}`two-samples` is $-\nu/\sigma^2$, and it pulls the eigenvalue towards the pole. Of
the two terms after it, the first belongs to the signal and the second to the noise.

## Light noise and heavy noise

As $\sigma\to\infty$, $\rho$ falls to zero and the pole is forgotten. As $\sigma\to0$ we zoom in on the
pole, with $z = \xi+\sigma(u+iw)$. SymPy takes both limits.
"""

# %%
heavy = h_printed.subs(c, 0)
zoom = {x: a + sd * u, y: b + sd * w}
zoomed = [sp.cancel(part.subs(zoom)).subs(sd, 0) for part in (power, sd**2 * height)]
light = sp.factor(zoomed[1]) * sp.exp(sp.factor(zoomed[0]))

# %% tags=["hide-input"]
limits = derived(r"h\to p", heavy), r"\sigma^2h\to" + sp.latex(light)
say(displayed(*limits, stacked=True))
r = sp.Symbol("r", positive=True)
ring = 2 * sp.pi * r * light.subs({u: r, w: 0})
check(
    "lemma-1.3",
    "symbolic",
    """In heavy noise it depends on |z| alone. In light noise it is a round Gaussian of
    unit mass, whose width shrinks with σ.""",
    same(heavy, heavy.subs({x: sp.sqrt(x**2 + y**2), y: 0}, simultaneous=True)),
    same(
        zoomed[0], zoomed[0].subs({u: sp.sqrt(u**2 + w**2), w: 0}, simultaneous=True)
    ),
    sp.integrate(sp.factor(ring), (r, 0, sp.oo)).equals(1),
)

# %% [markdown]
r"""
So the density starts as a point mass at the pole, and ends as the **pure-noise density** $p$.
[Chapter 3](section3) will describe the journey between them as a diffusion.

Last, a test against data. We simulate $d_1/d_0$, count the results in cells of the plane, and compare
with the formula by Pearson's $\chi^2$ test. A small p-value would mean that the formula is wrong.
"""

# %%
d = Signal.of([pole], [1], n=2).replicates(0.7, size(50_000, 400_000), rng)
ratios, snr = d[:, 1] / d[:, 0], 1 / 0.7**2
p_right = goodness_of_fit(ratios, lambda z: density_two(z, pole, snr))
p_wrong = goodness_of_fit(ratios, lambda z: density_two(z, pole, 1.1 * snr))

# %% tags=["hide-input"]
masses = [weights @ density_two(nodes, pole, snr) for snr in (0.01, 1, 30)]
check(
    "lemma-1.3",
    "simulated",
    f"""Its mass is 1 to nine decimals. It fits {len(d):,} simulated ratios (p-value
    {p_right:.2f}), while the same test rejects a ρ that is 10% too large.""",
    np.allclose(masses, 1, rtol=0, atol=1e-9),
    p_right > 1e-3 > p_wrong,
)

# %% [markdown]
r"""
The next page takes the same three steps with more samples. It needs $W$, $Q$, $\mu$ and $\nu$.

## An exercise

Is the peak of {eq}`two-samples` at the pole? Find it for $\xi=1$, $c=1$ and $\sigma=0.4$.
"""

# %% tags=["hide-cell"]
view = Grid((-0.2, 1.2, -0.7, 0.7), 701)
(peak,) = view.peaks(density_two(view.points, 1, snr=1 / sigma**2))
say(
    f"""
    At σ = {sigma:g} the peak is at {peak.real:.2f}. The factor after the exponential favours
    small $|z|$, so noise pulls the peak inwards. Even with one pole, a peak of the density is a
    biased estimate of it.
    """,
    provided=peak.real < 1.001,
)
