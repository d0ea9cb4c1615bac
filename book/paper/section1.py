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

**Exactly how is the eigenvalue of a noisy pencil distributed?**

The smallest case shows the whole story. With two samples there is one pole $\xi$, with the amplitude $c$, and the
clean signal is $s=(c, c\xi)$. The matrices of [the pencil](introduction.py#Without-noise,-the-poles-are-eigenvalues) are then
single numbers, so its one eigenvalue is the ratio $z=d_1/d_0$ of the two noisy samples. On this page we derive the
density $h(z)$ of that ratio by hand, in five steps. Play with the answer first.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
sigma = 0.4  # The noise in the first exercise.
profile = "quick"  # With "full", the checks use more draws.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# The unfolded cells repeat the imports that they need.
# ruff: noqa: F811
import numpy as np
import sympy as sp

from ceapnb import Signal, residual
from ceapnb.density.grid import Grid
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREEN, GREY, RED, crosses, plane
from ceapnb.theory.exact import Square, density_two, plane_rule
from ceapnb_book.chapter.algebra import same
from ceapnb_book.chapter.claims import check
from ceapnb_book.chapter.drawing import discs, row, square
from ceapnb_book.chapter.explorer import Slider, explore_live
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
from ceapnb_book.chapter.paper import TWO_SAMPLES, exponent_and_factor
from ceapnb_book.chapter.trials import goodness_of_fit, matches_histogram, rational

size = begin(profile, strict)


def explore_the_density():
    x, y, xi_x, xi_y, level = sp.symbols("x y xi_x xi_y sigma", real=True)
    places = np.linspace(-1.5, 1.5, 61).round(2)
    noises = [float(f"{noise:.2g}") for noise in np.geomspace(0.05, 5, 41)]
    explore_live(
        [
            Slider("Re ξ", places, 0.6),
            Slider("Im ξ", places, 0.5),
            Slider("σ", noises, 0.5),
        ],
        TWO_SAMPLES(z=x + sp.I * y, xi=xi_x + sp.I * xi_y, rho=1 / level**2),
        [x, y, xi_x, xi_y, level],
        "The density of d₁/d₀, with c = 1",
        (-2, 2, -2, 2),
        """Move the pole, which the cross marks, and raise σ. The density spreads, drifts towards the origin, and ends as
        a round hill that has forgotten the pole. Colour follows the square root of the density.""",
        stills=[(0.6, 0.5, noise) for noise in (0.16, 0.5, 5)],
    )


explore_the_density()

# %% [markdown]
r"""
## The derivation

We start from what we know, which is the density of the data $d=(d_0,d_1)$. Each sample is the signal plus
[circular Gaussian noise](primer.py#Complex-Gaussian-noise). The two noises are independent, so their densities
multiply, and the data have the density

$$ \frac{1}{(\pi\sigma^2)^2}\, e^{-\|d-s\|^2/\sigma^2} . $$

Here $\|\cdot\|^2$ is the squared length of a vector, which is the sum of the squared moduli of its entries.

The data are two complex numbers, and we want the density of just one, their ratio. So we describe the data by the
ratio $z$ and one other number, and then we integrate that other number away. After each step, a few lines of SymPy
check what we did.

### Step 1. Change variables, which stretches volume

For the other number we take the first sample, and call it the amplitude $\gamma$. The data are then

$$ d = (\gamma,\ \gamma z) = \gamma\,v, \qquad\text{where } v=(1,z). $$

Probability is density times volume, so we must ask how much volume of data belongs to a small patch of $\gamma$ and
$z$. The first sample is $\gamma$ itself, so nothing is stretched there. Now hold $\gamma$ still, and let $z$ run over
a small square. The second sample is $\gamma z$, and multiplying by $\gamma$ turns the square and makes each of its
sides $|\gamma|$ times as long. So its area is stretched by $|\gamma|^2$. For another $\gamma$ in the patch, the square
lands in a slightly different place, but sliding the layers of a solid does not change its volume.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_stretch(gamma=1.6 + 1.2j):
    patch = 0.7 + 0.1j + 0.5 * np.array([0, 1, 1 + 1j, 1j])
    views = {
        "A square of ratios z": (patch, "area A"),
        "Their second samples γz": (gamma * patch, "area |γ|²A"),
    }
    figure, axes = row(2, 2.9, sharex=True, sharey=True)
    for ax, (title, (corners, area)) in zip(axes, views.items(), strict=True):
        ax.fill(corners.real, corners.imag, color=BLUE, alpha=0.3)
        middle = corners.mean()
        ax.text(middle.real, middle.imag, area, ha="center", va="center", size=9)
        ax.set(title=title, xlabel="real part", xlim=(0, 2.6), ylim=(0, 2.5))
        ax.set_aspect("equal")
    axes[0].set_ylabel("imaginary part")
    show(
        figure,
        f"""Multiplying by γ turns a square, and scales both of its sides by |γ|. Here
        |γ| = {abs(gamma):g}, so the area is multiplied by {abs(gamma) ** 2:g}.""",
        "A square, and the same square after it has been turned and scaled",
        provided=ONLY_DESCRIBES,
    )


show_the_stretch()

# %% [markdown]
r"""
We multiply the density of the data by this stretch, and add up over all the amplitudes:

$$ h(z) = \frac{1}{(\pi\sigma^2)^2}\int |\gamma|^2\, e^{-\|\gamma v-s\|^2/\sigma^2}\, d\gamma . \tag{1a} $$

The integral runs over the whole complex plane of $\gamma$, and $d\gamma$ is an element of area. The other steps only
work this integral out.

SymPy finds the stretch in the textbook way, as the determinant of the derivatives of the four real parts of the data.
We write $z=x+iy$ and $\gamma=u+iw$, so it should find $u^2+w^2$.
"""

# %%
import sympy as sp

x, y, u, w = sp.symbols("x y u w", real=True)
z, gamma = x + sp.I * y, u + sp.I * w
v = sp.Matrix([1, z])

real_data = sp.Matrix.vstack(*(gamma * v).as_real_imag())
stretch = real_data.jacobian([u, x, w, y]).det()
print(f"The stretch is {stretch}")

# %% [markdown]
r"""
### Step 2. Split the exponent by Pythagoras

The exponent in (1a) holds the squared distance from $\gamma v$ to the signal. As $\gamma$ varies with $z$ fixed, the
point $\gamma v$ runs along a line through the origin. It is a complex line, but lengths and right angles work as they do
for a real one. Drop a perpendicular from the signal to that line. We name three things:

- $Q=\|v\|^2=1+|z|^2$. A step of size 1 in $\gamma$ moves us a distance $\sqrt Q$ along the line.
- $\mu$ is the **best amplitude**, which puts $\mu v$ at the foot of the perpendicular. As for any projection,
  $\mu=v^Hs/Q$, where $H$ stands for the conjugate transpose.
- The Greek letter $\nu$ (nu) is the **residual**, $\|s-\mu v\|^2$. It is the square of the distance by which the line misses the signal.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_triangles(foot=3.2, other=5.6, height=2.0):
    figure, (ax,) = row(1, 2.7)
    ax.plot([-0.6, 7], [0, 0], color=GREY, linewidth=1)
    ax.fill([0, foot, foot], [0, 0, height], color=GREEN, alpha=0.15)
    ax.fill([other, foot, foot], [0, 0, height], color=BLUE, alpha=0.15)
    ax.plot([foot, 0, foot], [height, 0, 0], "o-", color=GREEN)
    ax.plot([foot, other, foot], [height, 0, 0], "o-", color=BLUE)
    ax.plot([foot, foot], [0, height], "o-", color=RED, linewidth=2)
    ax.plot(foot + np.array([0, 0.2, 0.2]), [0.2, 0.2, 0], color=GREY, linewidth=0.8)
    labels = [
        (0, -0.35, "$0$", "black"),
        (foot, -0.35, r"$\mu v$", "black"),
        (other, -0.35, r"$\gamma v$", "black"),
        (foot, height + 0.15, "the signal $s$", "black"),
        (6.5, 0.12, "the line", GREY),
        (foot - 0.4, 0.65, "the miss,\n" + r"$\sqrt{\nu}$", RED),
        (1.3, 1.15, r"$\|s\|$", GREEN),
        (foot / 2, -0.45, r"$\sqrt{Q}\,|\mu|$", GREEN),
        (5.1, 1.15, r"$\|\gamma v-s\|$", BLUE),
        ((foot + other) / 2, -0.45, r"$\sqrt{Q}\,|\gamma-\mu|$", BLUE),
    ]
    for across, up, text, colour in labels:
        ax.text(across, up, text, color=colour, ha="center", size=11)
    ax.set(aspect="equal", ylim=(-0.7, height + 0.5))
    ax.axis("off")
    show(
        figure,
        """The line holds all the data whose ratio is z. The perpendicular from the signal is a side
        of two right-angled triangles. One reaches to any point γv, and the other to the origin.""",
        "Two right-angled triangles that stand on one line and share their upright side",
        provided=ONLY_DESCRIBES,
    )


show_the_triangles()

# %% [markdown]
r"""
Pythagoras's theorem, once for each triangle, gives

$$ \|\gamma v-s\|^2 = Q\,|\gamma-\mu|^2+\nu, \qquad \|s\|^2 = Q\,|\mu|^2+\nu . \tag{1b} $$

The first equation is the reason for this step. Since $\nu$ does not depend on $\gamma$, the factor $e^{-\nu/\sigma^2}$
comes out of the integral:

$$ h(z) = \frac{e^{-\nu/\sigma^2}}{(\pi\sigma^2)^2}\int |\gamma|^2\, e^{-Q|\gamma-\mu|^2/\sigma^2}\, d\gamma . $$

We keep the second equation for step 4.

To find $\nu$ itself, notice that the vector $(-\bar z,1)$ is perpendicular to $v$, and that its length is also
$\sqrt Q$. The miss is the component of the signal along that vector, so

$$ \nu = \frac{|s_1-z\,s_0|^2}{Q} = \frac{|c|^2\,|z-\xi|^2}{1+|z|^2} . $$

It is zero at the pole, where the line passes through the signal, and it rises on every side like a well.

SymPy subtracts the two sides of each equation in (1b), and should be left with nothing. We write $\xi=\xi_x+i\xi_y$. We may take
$c$ to be real, because turning both samples through the same angle does not change their ratio.
"""

# %%
xi_x, xi_y = sp.symbols("xi_x xi_y", real=True)
c, sd = sp.symbols("c sigma", positive=True)
s = sp.Matrix([c, c * (xi_x + sp.I * xi_y)])


def squared(*entries):
    """Return the squared length of a vector with these entries."""
    return sum(sp.expand(entry * sp.conjugate(entry)) for entry in entries)


Q = squared(*v)
Q_mu = (v.H * s)[0]  # This is Q times μ, which has no denominator.
nu = squared(s[1] - z * s[0]) / Q

to_any_point = squared(*(gamma * v - s)) - (squared(Q * gamma - Q_mu) / Q + nu)
to_the_origin = squared(*s) - (squared(Q_mu) / Q + nu)
print(f"Left over: {sp.cancel(to_any_point)} and {sp.cancel(to_the_origin)}")

# %% [markdown]
r"""
### Step 3. Weigh the cloud of amplitudes

What is left of the exponential, $e^{-Q|\gamma-\mu|^2/\sigma^2}$, says how much each amplitude counts. It has the same
shape as the density of the noise, but it is centred on $\mu$, and it has $\sigma^2/Q$ in the place of $\sigma^2$. So
the amplitudes form a round Gaussian cloud, with the centre $\mu$ and the variance $\sigma^2/Q$. As for the noise, the
*variance* is the mean squared distance from the centre.

The **weight** of the cloud is its integral, and we know that without any work. The density of the noise is $e^{-|\epsilon|^2/\sigma^2}$
divided by $\pi\sigma^2$, and its mass is 1. So a round Gaussian of height 1 weighs $\pi$ times its variance, and

$$ \text{weight} = \int e^{-Q|\gamma-\mu|^2/\sigma^2}\, d\gamma = \frac{\pi\sigma^2}{Q} . $$

Our integral has the stretch $|\gamma|^2$ in it as well. It is therefore this weight, times the mean of $|\gamma|^2$
over the cloud.

### Step 4. Average the stretch over the cloud

Write each amplitude as the centre plus an error, $\gamma=\mu+\eta$, and multiply out:

$$ |\gamma|^2 = |\mu|^2 + 2\operatorname{Re}(\bar\mu\,\eta) + |\eta|^2 . $$

The middle term has the mean zero, because $\eta$ and $-\eta$ are equally likely. The mean of the last term is the
variance. So the mean of $|\gamma|^2$ is the square of the centre plus the variance, as it is for any random variable.
The second equation of (1b) then rids us of $\mu$:

$$ \text{mean stretch} = |\mu|^2+\frac{\sigma^2}{Q} = \frac{\|s\|^2-\nu+\sigma^2}{Q} . $$
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_cloud(centre=2.4 + 0.9j, spread=0.7, count=1500):
    errors = (
        np.random.default_rng(seed).normal(size=(count, 2)) @ [1, 1j] / np.sqrt(2)
    )
    amplitudes = centre + spread * errors
    figure, (ax,) = row(1, 3)
    ax.plot(
        amplitudes.real, amplitudes.imag, ".", color=BLUE, markersize=2, alpha=0.35
    )
    discs(ax, centre, spread)
    ax.plot([0, centre.real], [0, centre.imag], "o-", color=GREEN, linewidth=2)
    corner = centre + 1j * spread * centre / abs(centre)
    ax.plot([centre.real, corner.real], [centre.imag, corner.imag], color=RED, lw=2)
    ax.plot([0, corner.real], [0, corner.imag], "--", color="black", lw=1)
    back, up = -0.15 * centre / abs(centre), 0.15j * centre / abs(centre)
    right_angle = centre + np.array([back, back + up, up])
    ax.plot(right_angle.real, right_angle.imag, color="black", lw=0.8)
    ax.text(0.35, -0.2, rf"$|\mu|={abs(centre):.2f}$", color=GREEN, size=11)
    ax.text(0.5, 0.85, f"{abs(corner):.2f}", size=11)
    label = {"color": RED, "size": 11, "bbox": {"color": "white", "pad": 1}}
    ax.text(
        corner.real, corner.imag + 0.25, rf"$\sigma/\sqrt{{Q}}={spread}$", **label
    )
    ax.set(xlabel="Re γ", ylabel="Im γ", aspect="equal", xlim=(-0.4, 4.2))
    mean_square = abs(centre) ** 2 + spread**2
    found = np.mean(abs(amplitudes) ** 2)
    show(
        figure,
        f"""The cloud of amplitudes for one z. Squares add as they do in a right-angled triangle, so
        the root mean square of |γ| should be the dashed side, {mean_square**0.5:.2f}. Over these dots it
        is {found**0.5:.2f}.""",
        "A round cloud of dots, and a right-angled triangle from the origin to its centre and its rim",
        provided=np.isclose(found, mean_square, rtol=0.05),
    )


show_the_cloud()

# %% [markdown]
r"""
SymPy checks steps 3 and 4 by doing both integrals, in rings of radius $r$ round the centre. A round cloud may be
turned, so we put its centre on the real axis, at the distance $m=|\mu|$. The letter $q$ stands for $Q$.
"""

# %%
m, q, r, angle = sp.symbols("m q r phi", positive=True)
cloud = sp.exp(-q * r**2 / sd**2)
on_a_ring = squared(m + r * sp.cos(angle), r * sp.sin(angle))  # This is |γ|².


def over_the_cloud(quantity):
    ring = r * sp.integrate(quantity, (angle, 0, 2 * sp.pi))
    return sp.integrate(ring * cloud, (r, 0, sp.oo))


weight = over_the_cloud(1)
mean_stretch = sp.expand(over_the_cloud(on_a_ring) / weight)
print(f"The weight is {weight}, and the mean stretch is {mean_stretch}")

# %% [markdown]
r"""
### Step 5. Multiply

We now have four factors. They are the constant of the noise, the exponential from step 2, the weight from step 3 and
the mean stretch from step 4:

$$ h(z) = \frac{1}{(\pi\sigma^2)^2}\;\cdot\; e^{-\nu/\sigma^2}\;\cdot\;\frac{\pi\sigma^2}{Q}\;\cdot\;
\frac{\|s\|^2-\nu+\sigma^2}{Q} . $$

One $\pi\sigma^2$ cancels. We divide the last numerator by the $\sigma^2$ that remains, and give the name $p$ to the
factor $1/(\pi Q^2)$. That leaves **the exact density for two samples**:
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
exact_density = Formula(
    "h(z)", "p * (1 + (norm(s)**2 - nu) / sigma**2) * exp(-nu / sigma**2)"
)
pure_noise = Formula("p", "1 / (pi * Q**2)")
say(displayed(exact_density, pure_noise, number="1c"))

snr_formula = Formula(r"\rho", "abs(c)**2 / sigma**2")
states(
    "lemma-1.3",
    "The paper says (Lemma 1.3)",
    rf"""
    With the signal-to-noise ratio ${snr_formula}$, the density for two samples is

    {displayed(TWO_SAMPLES)}
    """,
)

# %% [markdown]
r"""
This is (1c) written out in full. Its exponent is $-\nu/\sigma^2$, its second term is $p$, and its first term is $p$
times $Q|\mu|^2/\sigma^2$. SymPy compares what stands in front of the exponential three ways: as the product of our
steps, as in (1c), and as in the paper.
"""

# %%
product = weight * mean_stretch / (sp.pi * sd**2) ** 2
product = product.subs({m**2: squared(Q_mu) / Q**2, q: Q})

p = 1 / (sp.pi * Q**2)
front = p * (1 + (squared(*s) - nu) / sd**2)

rho = c**2 / sd**2
in_the_paper = (
    rho * squared(1 + z.conjugate() * (xi_x + sp.I * xi_y)) / (sp.pi * Q**3) + p
)
print(f"Differences: {sp.factor(product - front)}, {sp.factor(in_the_paper - front)}")


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def check_the_steps():
    printed = TWO_SAMPLES(z=z, xi=xi_x + sp.I * xi_y, rho=snr_formula(c=c, sigma=sd))
    # The exponentials are split off before the long ν goes in.
    miss = sp.Dummy()
    ours = exact_density(p=pure_noise(Q=Q), s=s, nu=miss, sigma=sd)
    forms = [
        exponent_and_factor(printed),
        [part.subs(miss, nu) for part in exponent_and_factor(ours)],
    ]
    nodes, _ = plane_rule(120)
    check(
        "lemma-1.3",
        "symbolic",
        """Each of the five steps is an identity. Their product is both our form of the density and
        the printed one, and the package gives the same values.""",
        same(stretch, squared(gamma)),
        same(to_any_point, 0),
        same(to_the_origin, 0),
        same(weight, sp.pi * sd**2 / q),
        same(mean_stretch, m**2 + sd**2 / q),
        same(product, front),
        same(in_the_paper, front),
        *[same(exponent, -nu / sd**2) for exponent, _ in forms],
        *[same(factor, front) for _, factor in forms],
        *[
            np.allclose(
                TWO_SAMPLES(z=nodes, xi=xi, rho=snr), density_two(nodes, xi, snr)
            )
            for xi, snr in [(0.6 + 0.5j, 4), (-1.2 + 0.1j, 0.3)]
        ],
    )


check_the_steps()

# %% [markdown]
r"""
## A test against data

Algebra can be right and still answer the wrong question. So let us make many noisy pairs of samples, divide the
second by the first, and set the histogram of those ratios beside (1c).
"""

# %%
import numpy as np

pole = 0.6 + 0.5j
amplitude = 1.0
noise_level = 0.7  # This is σ.
count = 200_000

signal = amplitude * np.array([1, pole])
rng = np.random.default_rng(seed)
noise = (rng.normal(size=(count, 2)) + 1j * rng.normal(size=(count, 2))) / np.sqrt(2)
data = signal + noise_level * noise
ratios = data[:, 1] / data[:, 0]


def nu_at(z):
    return abs(signal[1] - z * signal[0]) ** 2 / (1 + abs(z) ** 2)


def p_at(z):
    return 1 / (np.pi * (1 + abs(z) ** 2) ** 2)


def density(z, sigma):
    bracket = 1 + (np.sum(abs(signal) ** 2) - nu_at(z)) / sigma**2
    return p_at(z) * bracket * np.exp(-nu_at(z) / sigma**2)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def window(cells):
    """Return a grid round the bulk of the ratios."""
    centre = complex(np.median(ratios.real), np.median(ratios.imag))
    reach = 2 * np.median(abs(ratios - centre))
    return Grid(square(centre, reach if reach > 1e-9 else 1.0), cells)


def show_the_histogram():
    view = window(41)
    counted = view.histogram(ratios)
    exact = density(view.points, noise_level)
    middle = view.size // 2
    figure, (left, right) = row(2, 3.3, width_ratios=[1, 1.15])
    draw_field(left, counted, view.region, "The simulated ratios", [pole], "", vmin=0)
    left.axhline(view.y[middle], color="white", linestyle="--", linewidth=1)
    right.bar(view.x, counted[middle], view.dx, alpha=0.4, label="histogram")
    right.plot(view.x, exact[middle], color=RED, label="formula (1c)")
    right.set(title="Along the dashed line", xlabel="Re z", ylabel="density")
    right.legend(loc="upper right")
    show(
        figure,
        f"""A histogram of {len(ratios):,} simulated ratios at σ = {noise_level:g}, with a cross at
        the pole. On the right is its slice along the dashed line, with which the formula agrees. We compared the rest of the
        square too, and the differences are within the scatter of the counts.""",
        "A heat map of a histogram, and the bars of one slice of it with a curve along their tops",
        provided=[len(ratios) >= 10_000, matches_histogram(exact, ratios, view)],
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
## Reading the formula

### Heavy noise leaves p

As $\sigma$ grows, the bracket and the exponential in (1c) both tend to 1, and $h$ tends to $p$. We get the same by
putting $s=0$. So $p=1/\big(\pi(1+|z|^2)^2\big)$ is the **pure-noise density**. It is a round hill at the origin, and
it knows nothing of the pole. For longer records it becomes a ring along the unit circle, as
[the next page](section1b.py#Pure-noise) shows.

### Light noise leaves a Gaussian at the pole

To see the other end, multiply out the bracket:

$$ h = \Big(\frac{G}{\sigma^2}+p\Big)\,e^{-\nu/\sigma^2}, \qquad G = p\,\big(\|s\|^2-\nu\big). $$

When $\sigma$ is small, $G/\sigma^2$ dwarfs $p$, and the exponential kills everything except where $\nu$ is nearly zero.
That is close to the pole, where $Q$ hardly changes and $\|s\|^2=|c|^2Q$. There $\nu$ is $|z-\xi|^2$ times the constant
$|c|^2/Q$, and $G$ is that same constant divided by $\pi$. So $h$ is a round Gaussian of mass 1, centred on the pole,
with the variance $\sigma^2(1+|\xi|^2)/|c|^2$.

SymPy takes both limits. The peak narrows as $\sigma$ falls, so for the second it zooms in. It puts
$z=\xi+\sigma(u+iw)$, and multiplies the density by $\sigma^2$ to keep its mass.
"""

# %%
heavy = sp.factor((front * sp.exp(-nu / sd**2)).subs(sd, sp.oo))

zoom = {x: xi_x + sd * u, y: xi_y + sd * w}
light_height = sp.factor(sp.factor(sd**2 * front).subs(zoom).subs(sd, 0))
light_exponent = sp.factor(sp.factor(-nu.subs(zoom) / sd**2).subs(sd, 0))
print(f"Heavy noise: {heavy}")
print(f"Light noise, height: {light_height}")
print(f"Light noise, exponent: {light_exponent}")


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def check_the_limits():
    variance = (1 + xi_x**2 + xi_y**2) / c**2  # In units of σ².
    check(
        "lemma-1.3",
        "symbolic",
        """In heavy noise it depends on |z| alone. In light noise it is a round Gaussian of unit
        mass, whose width shrinks with σ.""",
        same(heavy, pure_noise(Q=1 + x**2 + y**2)),
        same(light_exponent, -(u**2 + w**2) / variance),
        same(light_height, 1 / (sp.pi * variance)),
    )


def show_the_journey(levels=(0.25, 0.7, 3)):
    along = np.linspace(-2, 2, 401) * max(1, abs(pole))
    line = along * np.exp(1j * np.angle(pole))
    curves = [density(line, level) for level in levels]
    figure, axes = row(len(levels), 2.6, sharey=True)
    for ax, level, curve in zip(axes, levels, curves, strict=True):
        ax.fill_between(along, p_at(line), color=GREY, alpha=0.3, lw=0, label="p")
        ax.plot(along, curve, color=BLUE, label="h")
        ax.axvline(abs(pole), color=RED, linestyle=":", label="the pole")
        ax.set(title=f"σ = {level:g}", xlabel="place on the line")
    axes[0].set_ylabel("density")
    axes[-1].legend(loc="upper left")
    tops = along[np.argmax(curves, axis=1)]
    show(
        figure,
        """The density along the line through the origin and the pole. The peak starts near the pole.
        As the noise grows it drifts inwards, sinks, and settles into p.""",
        "Three curves: a tall peak near the pole, a lower one further in, and one that matches p",
        provided=[
            abs(tops[0] - abs(pole)) < 0.2 * abs(pole),
            np.all(np.diff(tops) < 0),
            np.all(np.diff(np.max(curves, axis=1)) < 0),
            np.allclose(curves[-1], p_at(line), atol=0.05),
        ],
    )


check_the_limits()
show_the_journey()

# %% [markdown]
r"""
### The quotient h/p depends only on ν

Divide (1c) by $p$:

$$ \frac hp = \Big(1+\frac{\|s\|^2-\nu}{\sigma^2}\Big)\,e^{-\nu/\sigma^2} . $$

On the right, **$z$ appears only through $\nu$**. Two points whose lines miss the signal equally have the same $h/p$,
wherever they lie. And $h/p$ falls as $\nu$ rises, so it is highest exactly at the pole.

This parts the density into two factors with different jobs. The hill $p$ comes from taking a ratio, and it would be there
with no signal at all. All that the signal adds is in $h/p$. That is a bump on the pole, which does not drift as the noise
grows, but only spreads and flattens. It is why [Chapter 3](section3.py) will let $h/p$ diffuse, and not $h$.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_collapse():
    view = window(24)
    counted = view.histogram(ratios)
    misses, hill = nu_at(view.points), p_at(view.points)
    counts = counted * len(ratios) * view.cell_area
    well_filled = counts > 100  # Such a count scatters by less than a tenth.
    seen = (counted / hill)[well_filled]
    wanted = (density(view.points, noise_level) / hill)[well_filled]
    order = np.argsort(misses[well_filled])

    fine = window(120)
    figure, (left, right) = row(2, 3.3, width_ratios=[1, 1.15])
    well = nu_at(fine.points)
    levels = (well.max() or 1) * np.linspace(0, 1, 9) ** 2  # Closer near the bottom.
    shades = left.contourf(fine.x, fine.y, well, levels, cmap="Blues_r")
    figure.colorbar(shades, ticks=levels[::2], format="%.2g").ax.set_title("ν")
    crosses(left, [pole])
    left.set_title("The well of ν")
    plane(left)
    right.plot(misses[well_filled], seen, ".", color=BLUE, label="histogram ÷ p")
    right.plot(misses[well_filled][order], wanted[order], color=RED, label="formula")
    right.set(title="One dot for each cell of the plane", xlabel="ν", ylabel="h/p")
    right.legend()
    show(
        figure,
        """On the left is ν, which is darkest at the bottom of its well. On the right, each well-filled cell of a
        histogram of the simulated ratios is divided by p, and plotted against its ν. Wherever the
        cells lie, they fall on one curve.""",
        "Contours of ν, and a row of dots that lie along a single curve",
        provided=[
            seen.size >= 20,
            np.abs(seen - wanted).sum() < 0.1 * wanted.sum(),
        ],
    )


show_the_collapse()

# %% [markdown]
r"""
## The answer

The eigenvalue of two noisy samples has the density (1c). To rebuild it, remember where each factor comes from.

| Step | Idea | What it gives |
|---|---|---|
| 1 | The data are $\gamma\,(1,z)$, and multiplying by $\gamma$ scales both sides of a square. | the stretch $\lvert\gamma\rvert^2$ |
| 2 | The line of such data misses the signal by $\sqrt\nu$. Use Pythagoras twice. | $e^{-\nu/\sigma^2}$, and $Q\lvert\mu\rvert^2=\lVert s\rVert^2-\nu$ |
| 3 | The amplitudes form a Gaussian cloud of variance $\sigma^2/Q$. | the weight $\pi\sigma^2/Q$ |
| 4 | A mean square is the square of the centre plus the variance. | the mean stretch $\lvert\mu\rvert^2+\sigma^2/Q$ |
| 5 | Multiply, and divide by the $(\pi\sigma^2)^2$ of the noise. | $h=p\,\big(1+(\lVert s\rVert^2-\nu)/\sigma^2\big)\,e^{-\nu/\sigma^2}$ |

The density begins as a point mass at the pole and ends as $p$, and the function $\nu$ steers it all the way.
[The next page](section1b.py) takes the same steps with more samples.

## Exercises

**1.** Is the peak of $h$ at the pole? Write (1c) in NumPy for $\xi=1$ and $c=1$, and find where $h$ and $h/p$ are
highest. The solution takes its noise from `sigma`, at the top of this page.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def find_the_peaks():
    z = np.linspace(-0.5, 1.5, 20_001)  # The pole is real, so the peak is too.
    Q = 1 + z**2
    nu = (1 - z) ** 2 / Q
    h_over_p = (1 + (2 - nu) / sigma**2) * np.exp(-nu / sigma**2)
    h = h_over_p / (np.pi * Q**2)
    print(f"h peaks at {z[h.argmax()]:.3f}, and h/p at {z[h_over_p.argmax()]:.3f}")
    return z, h, h_over_p


with solution():
    places, heights, quotients = worked(find_the_peaks)
    say(
        f"""
        At σ = {sigma:g} the quotient $h/p$ peaks at the pole, but $h$ peaks nearer to the origin. It is
        the hill $p$ that pulls it inwards. So even with one pole, the peak of the density is a biased
        estimate of it.
        """,
        provided=[
            np.allclose(heights, density_two(places, 1, 1 / sigma**2)),
            places[heights.argmax()] < 0.999,
            np.isclose(places[quotients.argmax()], 1, atol=5e-4),
        ],
    )

# %% [markdown]
r"""
**2.** Suppose that there is no signal, and that the two samples are *real* Gaussians of variance 1. What is the stretch
in step 1 now? Write down the integral that takes the place of (1a), and let SymPy find the density of the ratio.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def real_samples():
    gamma, Q = sp.symbols("gamma Q", positive=True)
    of_the_data = sp.exp(-Q * gamma**2 / 2) / (2 * sp.pi)
    # Negative amplitudes give as much as positive ones.
    h = 2 * sp.integrate(gamma * of_the_data, (gamma, 0, sp.oo))
    print(h)
    return h.subs(Q, 1 + x**2)


with solution():
    say(
        r"""
        A real $z$ runs over an interval and not a square, so the stretch is $|\gamma|$. The data
        $\gamma\,(1,z)$ have the squared length $Q\gamma^2$, with $Q=1+z^2$ as before.
        """
    )
    cauchy = worked(real_samples)
    say(
        r"""
        This is Cauchy's density, $1/\big(\pi(1+z^2)\big)$. Our $p$ is its complex cousin.
        """,
        provided=same(cauchy, sp.diff(sp.atan(x) / sp.pi, x)),
    )

# %% [markdown]
r"""
**3.** How far up the well of $\nu$ does the eigenvalue climb? Simulate ratios for $\xi=i$ and $c=1$ at several levels of
noise, and compare the mean of $\nu$ with $\sigma^2$. Explain what you find in light noise.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def mean_residuals():
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=(2, 50_000, 2)) @ [1, 1j] / np.sqrt(2)
    means = {}
    for sigma in (1, 0.3, 0.1):
        z = (1j + sigma * noise[1]) / (1 + sigma * noise[0])
        nu = abs(1j - z) ** 2 / (1 + abs(z) ** 2)
        means[sigma] = nu.mean() / sigma**2
        print(f"σ = {sigma}: the mean of ν is {means[sigma]:.2f} σ²")
    return means


with solution():
    means = worked(mean_residuals)
    say(
        r"""
        In light noise the mean of $\nu$ is $\sigma^2$. The density is then a round Gaussian, and
        $\nu/\sigma^2$ is the squared distance from its centre divided by its variance. The mean of that
        is 1. So the mass lies where $\nu$ is about $\sigma^2$, which is a useful rule in Chapter 3.
        """,
        provided=abs(means[min(means)] - 1) < 0.03,
    )

# %% [markdown]
r"""
## Steps 1 and 2 for any number of samples (may be skipped)

The paper takes the first two steps for $n=2P$ samples at once. Here are its statements and their checks.
[The next page](section1b.py) recalls what it needs of them.

Almost any $2P$ samples can be written exactly as a sum of $P$ exponentials, $d_k = \sum_j \gamma_j\zeta_j^k$. The
$\zeta_j$ are then the eigenvalues of the pencil, and the $\gamma_j$ are their amplitudes. These $2P$ numbers are the new
variables.

**The stretch.** Make a matrix of the derivatives of the samples with respect to the new variables. Its determinant $J$
is called the **Jacobian**. The stretch is $|J|^2$, because each complex variable has two real directions, as in step 1.
The paper writes $J$ under an integral over complex variables, and $|J|^2$ once it has passed to real ones. That is only a
matter of notation, and we always write $|J|^2$.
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

    {displayed(jacobian, differences)}
    """,
)

# %% [markdown]
r"""
Both factors have a reason. The derivative of the samples by $\zeta_j$ is proportional to $\gamma_j$, so each amplitude
comes out of the determinant once. And when two eigenvalues meet, their columns become parallel, so the determinant
vanishes with their difference. To find the power, call the difference $\delta$. Apart from the amplitudes, the first eigenvalue has the
columns $v=(1,\zeta,\zeta^2,\dots)$ and its derivative $v'$. Expand the second one's columns in Taylor series, and subtract their parts along $v$ and $v'$, which changes no determinant. That leaves
$\delta^2v''/2+\delta^3v^{(3)}/6$ and $\delta\,v''+\delta^2v^{(3)}/2$. The determinant of these four coefficients is $\delta^4/12$. So $J$ has the power 4, and the stretch
$|J|^2$ has the power 8. SymPy finds these factors for four samples.
"""


# %%
def derivatives(P):
    gamma = sp.symbols(f"gamma_1:{P + 1}")
    zeta = sp.symbols(f"zeta_1:{P + 1}")
    d = sp.Matrix(2 * P, P, lambda k, j: zeta[j] ** k) * sp.Matrix(gamma)
    return d.jacobian([each for j in range(P) for each in (zeta[j], gamma[j])])


J_for_four = sp.factor(derivatives(2).det(method="laplace"))
print(J_for_four)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def printed_jacobian(P):
    gamma = sp.symbols(f"gamma_1:{P + 1}")
    zeta = sp.symbols(f"zeta_1:{P + 1}")
    W = differences(P=P, zeta=dict(enumerate(zeta, 1)))
    return jacobian(P=P, gamma=dict(enumerate(gamma, 1)), W=W)


def check_the_jacobian():
    six, printed_six = derivatives(3), printed_jacobian(3)
    rng = np.random.default_rng(seed)
    symbols = list(sp.ordered(six.free_symbols))
    points = [{each: sp.re(rational(rng)) for each in symbols} for _ in range(5)]
    check(
        "jacobian",
        "symbolic",
        f"""The product is an identity for n = 4. For n = 2 it has the opposite sign, which depends
        on the order of the variables and does not affect |J|². For n = 6 it is exact at
        {len(points)} random rational points.""",
        same(-derivatives(1).det(), sp.Symbol("gamma_1")),
        same(J_for_four, printed_jacobian(2)),
        *[six.xreplace(at).det() == printed_six.xreplace(at) for at in points],
    )


check_the_jacobian()

# %% [markdown]
r"""
**Pythagoras.** Collect the columns $(1,\zeta_j,\dots,\zeta_j^{n-1})$ in a matrix $V$, so that the data are $d=V\gamma$.
As the amplitudes vary, $V\gamma$ fills a flat subspace, which takes the place of the line in step 2. The best amplitudes
$\mu$ reach the foot of the perpendicular from the signal, and the two triangles are as before.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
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

    {displayed(pythagoras, remainder, stacked=True)}
    """,
)
states(
    "lemma-1.2",
    "The paper says (Lemma 1.2)",
    r"$\nu$ is zero when the $\zeta_j$ are the true poles.",
)

# %% [markdown]
r"""
The second lemma holds because at the true poles the signal itself lies in the subspace, so that nothing is missed.

For the first, SymPy multiplies out both sides for four samples, with $\mu$ left free. They should differ only by two
cross terms that hold the factor $Q\mu-V^Hs$, and that factor is zero for the best amplitudes.
"""


# %%
def in_symbols(P):
    zeta = sp.symbols(f"zeta_1:{P + 1}")
    V = sp.Matrix(2 * P, P, lambda k, j: zeta[j] ** k)
    gamma = sp.Matrix(sp.symbols(f"gamma_1:{P + 1}"))
    mu = sp.Matrix(sp.symbols(f"mu_1:{P + 1}"))
    return V, V.H * V, gamma, mu, sp.Matrix(sp.symbols(f"s_0:{2 * P}"))


def left_over(V, Q, gamma, mu, s):
    distance = (V * gamma - s).H * (V * gamma - s)
    nu = s.H * s - mu.H * Q * mu
    cross = gamma.H * (Q * mu - V.H * s)
    along = (gamma - mu).H * Q * (gamma - mu)
    return sp.expand(distance - along - nu - cross - cross.H)


for_four = left_over(*in_symbols(2))[0]
print(f"Left over: {for_four}")


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def is_an_identity(P):
    """Do the same with the formulas of the box."""
    V, Q, gamma, mu, s = in_symbols(P)
    nu = sp.Matrix([remainder(s=s, mu=mu, Q=Q)])
    left, right = pythagoras(V=V, s=s, gamma=gamma, mu=mu, Q=Q, nu=nu)
    cross = gamma.H * (Q * mu - V.H * s)
    return sp.expand(left - (right + cross + cross.H)[0]) == 0


def cancels_at_the_poles(P):
    V, Q, amplitudes, _, _ = in_symbols(P)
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
        for_four == 0,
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
