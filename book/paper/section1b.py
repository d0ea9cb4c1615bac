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
# 1, continued: more samples

**What changes when a record has several eigenvalues?**

A record of $n=2P$ samples has $P$ eigenvalues. The steps of [the previous page](section1.py) still work, but they end in an
integral that nobody can do by hand. We write that integral down, and compute it for four samples. Then we read off what
it says at the two extremes, very light noise and noise alone, which is all that the later chapters need.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
sigma = 0.4  # The noise in the first exercise.
profile = "quick"  # With "full", the checks use more draws.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# The unfolded cells repeat the imports that they need.
# ruff: noqa: F811
from functools import partial, reduce
from itertools import permutations
from math import factorial

import numpy as np
import sympy as sp
from scipy import stats

from ceapnb import Signal, pencil
from ceapnb.density.grid import Grid
from ceapnb.experiment.true_density import simulated_spectra
from ceapnb.model import white_noise
from ceapnb.noise import noise_density
from ceapnb.plots.style import BLUE, GREEN, GREY, RED
from ceapnb.theory.exact import Square, density_four, density_two, plane_rule
from ceapnb_book.chapter.algebra import same
from ceapnb_book.chapter.claims import CORRECTED, check
from ceapnb_book.chapter.drawing import fields, row, square
from ceapnb_book.chapter.formulas import Formula, displayed
from ceapnb_book.chapter.page import (
    begin,
    box,
    say,
    show,
    solution,
    states,
    table,
    worked,
)
from ceapnb_book.chapter.paper import FOUR_SAMPLES, SIX_SAMPLES
from ceapnb_book.chapter.trials import (
    gaussian_rule,
    goodness_of_fit,
    matches_histogram,
    rational,
)

size = begin(profile, strict)

# %% [markdown]
r"""
## The same steps, and one more

We wrote two samples as one exponential, $(\gamma,\gamma z)$. In the same way we write $2P$ samples as a sum of $P$
exponentials, $d_k=\sum_j\gamma_j\zeta_j^k$. The $\zeta_j$ are the eigenvalues of the pencil, and the $\gamma_j$ are their
amplitudes. In short $d=V\gamma$, where the matrix $V$ has a column $(1,\zeta_j,\dots,\zeta_j^{n-1})$ for each eigenvalue.
Each step then has its counterpart.

| Step | With one eigenvalue | With $P$ eigenvalues |
|---|---|---|
| 1. The stretch | $\lvert\gamma\rvert^2$ | $\lvert W\rvert^8\,\lvert\gamma_1\rvert^2\cdots\lvert\gamma_P\rvert^2$ |
| 2. Pythagoras | A line misses the signal by $\sqrt\nu$. | The subspace of all $V\gamma$ misses it by $\sqrt\nu$. |
| 3. The cloud of amplitudes | Its centre is $\mu$, and its variance $\sigma^2/Q$. | Its centre is the best amplitudes $\mu$, and its covariance $\sigma^2Q^{-1}$, where $Q=V^HV$. |
| Its weight | $\pi\sigma^2/Q$ | $(\pi\sigma^2)^P/\det Q$ |
| 4. The mean over the cloud | $\lvert\mu\rvert^2+\sigma^2/Q$ | $f$, the mean of $\lvert\gamma_1\rvert^2\cdots\lvert\gamma_P\rvert^2$ |

Only one thing is new. The letter $W$ stands for the product of all the differences $\zeta_i-\zeta_j$ between the
eigenvalues. When two eigenvalues meet, their exponentials are the same, and shifting amplitude from one to the other does
not move the data. So no volume of data belongs to such a pair, and the stretch vanishes. In other words, **eigenvalues
repel each other**. The power 8 is worked out in the folded section that ends the previous page.

Step 5 multiplies these factors, and divides by the $(\pi\sigma^2)^n$ of the noise. That gives the density of all $P$
eigenvalues together. We want the density of one, so a sixth step integrates over the others.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
outer = Formula("h(z)", "integral(g * exp(-nu / sigma**2))", {"g": "I"})
integrand = Formula("I", "f * abs(W)**8 / ((pi * sigma**2)**P * det(Q))")
mean_product = Formula("f", "E(prod(abs(gamma[i])**2 for i in span(1, P)))")
states(
    "lemma-1.4",
    "The paper says (Lemma 1.4)",
    rf"""
    Set one of the eigenvalues $\zeta_j$ to $z$, and integrate over the others. Then

    {displayed(outer, integrand, mean_product, number="1d", stacked=True)}
    """,
)

# %% [markdown]
r"""
The integral is $\int d^2\zeta_2\cdots d^2\zeta_P$, with $\zeta_1=z$. It runs over the area of the whole plane, once for each of the other eigenvalues. The mean $E$
is over the cloud of amplitudes in step 3, and not over the noise as it was in (0c).

Each factor has a plain meaning. The exponential favours eigenvalues that explain the signal, $|W|^8$ keeps
them apart, and $f$ favours those with large amplitudes.

As before, $\nu$ matters most. It scores a set of eigenvalues by how much of the signal they leave unexplained, and it is
zero at the true poles. This is the first of [three forms](section3.py#Three-forms-of-one-residual) of $\nu$, in which
all $P$ eigenvalues are variables. Chapter 2 will make it a function of one point $z$ again.

> **We changed**
>
> **The printed density must be divided by $P!$.** Listing the $P$ exponentials in another order gives the same
> data, so the integral visits each set of data $P!$ times. A constant factor moves no peak, and this one cancels in Chapter 2.

## The density for four samples

This section puts (1d) to a test, and on a first reading its figure is enough. The two sections after it find where the density begins and where it ends, and
Chapter 3 builds its diffusion from those two facts.

With four samples there are two eigenvalues, $z$ and one other, $\zeta$, so a computer can do the integral. The code
follows the steps of the table, with the $2\times2$ matrix $Q$ inverted by hand. Its $f$ is step 4 for each of the two
amplitudes, multiplied together, plus two terms for their correlation.

The other eigenvalue may lie anywhere in the plane. To reach all of it with a finite sum, we put
$\zeta=e^{i\varphi}\tan\theta$, and take equal steps in the two angles. Lighter noise makes sharper peaks, which need
more steps.
"""

# %%
import numpy as np

poles = np.array([0.8 * np.exp(0.5j), 0.7 * np.exp(-2j)])
amplitudes = np.array([1, 1.5])
noise_level = 0.7  # This is σ.
steps = 40

k = np.arange(4)
s = poles ** k[:, None] @ amplitudes

middles = (np.arange(steps) + 0.5) / steps
theta, phi = np.meshgrid(middles * np.pi / 2, middles * 2 * np.pi)
zeta = (np.tan(theta) * np.exp(1j * phi)).ravel()
areas = (np.tan(theta) / np.cos(theta) ** 2).ravel() * (np.pi / steps) ** 2
v2 = zeta[:, None] ** k  # The second column of V, for every ζ at once.
Q22 = np.sum(abs(v2) ** 2, axis=1)


def density(z, sigma):
    v1 = z**k
    Q11 = np.sum(abs(v1) ** 2)
    Q12 = v2 @ v1.conj()
    det = Q11 * Q22 - abs(Q12) ** 2

    # Step 2: the best amplitudes, and the residual.
    q1, q2 = v1.conj() @ s, v2.conj() @ s  # The two entries of Vᴴs.
    mu1 = (Q22 * q1 - Q12 * q2) / det
    mu2 = (Q11 * q2 - Q12.conj() * q1) / det
    nu = np.sum(abs(s) ** 2) - (q1.conj() * mu1 + q2.conj() * mu2).real

    # Steps 3 and 4: the cloud's covariance C, and the mean over it.
    C11, C22, C12 = (sigma**2 * entry / det for entry in (Q22, Q11, -Q12))
    f = (abs(mu1) ** 2 + C11) * (abs(mu2) ** 2 + C22)
    f += abs(C12) ** 2 + 2 * (mu1.conj() * C12 * mu2).real

    # Steps 5 and 6: multiply, and integrate over ζ.
    front = f * abs(z - zeta) ** 8 / ((np.pi * sigma**2) ** 2 * det)
    return areas @ (front * np.exp(-nu / sigma**2)) / 2  # The 2 is P!.


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_density():
    view = Grid(square(0j, max(1.5, 1.5 * np.abs(poles).max())), 40)
    by_hand = np.vectorize(density)(view.points, noise_level)
    noise = white_noise((size(50_000, 400_000), len(s)), seed)
    spectra = pencil.eigenvalues(s + noise_level * noise)
    panels = {"The formula": by_hand, "The histogram": view.histogram(spectra)}
    some = view.points[::8, ::8]
    same_points = density_four(some, s, noise_level, (zeta, areas))
    own_points = density_four(some, s, noise_level, plane_rule(max(steps, 40)))
    show(
        fields(panels, view.region, poles, one_scale=True),
        f"""The condensed density for four samples at σ = {noise_level:g}, from the code above and
        from the eigenvalues of {len(spectra):,} simulated pencils. The two agree to within the
        scatter of the counts. Crosses mark the poles.""",
        "Two heat maps of the density that match each other",
        provided=[
            matches_histogram(by_hand, spectra, view),
            np.allclose(by_hand[::8, ::8], same_points, rtol=1e-6),
            np.allclose(by_hand[::8, ::8], own_points, atol=0.01 * by_hand.max()),
        ],
    )


show_the_density()

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# The checks keep to two signals of their own, whatever has been typed above. They use two sizes,
# because a wrong exponent can be right at one: with four samples, P equals n - 2.
EXAMPLES = (FOUR_SAMPLES, SIX_SAMPLES)
LEVEL = 0.7
RULE = plane_rule(40)
COARSE_RULE = plane_rule(16)  # Enough to compare two formulas on the same points.
EXACT_MEANS = {P: gaussian_rule(P, P + 1) for P in (2, 3)}
exact_density = partial(density_four, samples=FOUR_SAMPLES.samples, sigma=LEVEL)


def parts_of(zeta, samples):
    """Return what the formulas need to know at the eigenvalues ζ."""
    V = np.asarray(zeta) ** np.arange(len(samples))[:, None]
    Q = V.conj().T @ V
    mu = np.linalg.solve(Q, V.conj().T @ samples)
    real_Q = np.block([[Q.real, -Q.imag], [Q.imag, Q.real]])
    return {
        "n": len(samples),
        "P": len(zeta),
        "s": samples,
        "V": V,
        "Q": Q,
        "real_Q": real_Q,
        "D": np.linalg.det(real_Q),
        "mu": mu,
        "nu": np.sum(abs(V @ mu - samples) ** 2),
        "W": np.linalg.det(np.vander(zeta)),
    }


def amplitude_rule(parts, level):
    """Return amplitudes and weights that give the Gaussian mean in f without error."""
    points, weights = EXACT_MEANS[parts["P"]]
    root = level * np.linalg.cholesky(np.linalg.inv(parts["Q"]))
    return parts["mu"][:, None] + root @ points, weights


def exact_f(parts, level):
    gamma, weights = amplitude_rule(parts, level)
    return mean_product(gamma=dict(enumerate(gamma, 1)), P=parts["P"], E=weights.dot)


def g_of_the_lemma(parts, level):
    return integrand(f=exact_f(parts, level), sigma=level, **parts).real


def printed_sum(g_of, points, weights, samples, level):
    """Evaluate (1d) as printed, as a weighted sum over lists of eigenvalues."""
    all_parts = [parts_of(point, samples) for point in points]
    g = np.array([g_of(parts, level) for parts in all_parts])
    nu = np.array([parts["nu"] for parts in all_parts])
    return outer(g=g, nu=nu, sigma=level, integral=np.asarray(weights).dot)


def over_the_package(g_of, z, level=LEVEL):
    """For four samples, divide the printed density at z by the package's."""
    others, weights = COARSE_RULE
    points = [(z, other) for other in others]
    printed = printed_sum(g_of, points, weights, FOUR_SAMPLES.samples, level)
    return printed / density_four(z, FOUR_SAMPLES.samples, level, COARSE_RULE)


def jacobian_matrices(zeta, gamma):
    """Differentiate the samples by ζ and then by γ, for each column of amplitudes."""
    k = np.arange(2 * len(zeta))[:, None]
    by_zeta = gamma.T[:, None] * k * zeta ** (k - 1)
    return np.concatenate([by_zeta, np.broadcast_to(zeta**k, by_zeta.shape)], axis=2)


def agrees_with_first_principles(g_of, example):
    """Integrate the density of the data, times |J|², over the amplitudes at one point ζ."""
    zeta = example.poles + 0.2j
    parts = parts_of(zeta, example.samples)
    gamma, weights = amplitude_rule(parts, LEVEL)
    noise = parts["V"] @ gamma - example.samples[:, None]
    of_the_data = stats.norm.pdf([noise.real, noise.imag], scale=LEVEL / np.sqrt(2))
    stretch = abs(np.linalg.det(jacobian_matrices(zeta, gamma))) ** 2
    of_the_rule = stats.multivariate_normal(
        np.append(parts["mu"].real, parts["mu"].imag),
        LEVEL**2 / 2 * np.linalg.inv(parts["real_Q"]),
    ).pdf(np.vstack([gamma.real, gamma.imag]).T)
    expected = weights @ (of_the_data.prod(axis=(0, 1)) * stretch / of_the_rule)
    printed = printed_sum(g_of, [zeta], [1], example.samples, LEVEL)
    return np.isclose(printed, expected, rtol=1e-8, atol=0)


def masses_of_the_orderings(example, level=1e-3):
    """In light noise, integrate (1d) over all the eigenvalues, near each ordering of the poles."""
    P = len(example.poles)
    J = jacobian_matrices(example.poles, example.amplitudes[:, None])[0]
    root = level * np.linalg.cholesky(np.linalg.inv(J.conj().T @ J)[:P, :P])
    points, weights = gaussian_rule(P, 2)
    unweighted = weights * np.pi**P * np.exp(np.sum(abs(points) ** 2, axis=0))
    volumes = unweighted * abs(np.linalg.det(root)) ** 2
    near = example.poles + (root @ points).T
    return {
        order: printed_sum(
            g_of_the_lemma, near[:, order], volumes, example.samples, level
        )
        for order in permutations(range(P))
    }


ORDERINGS = [masses_of_the_orderings(example) for example in EXAMPLES]
TEST_PLACES = np.array([FOUR_SAMPLES.poles[0], 0.2 - 0.1j])


def check_the_integral():
    factors = [over_the_package(g_of_the_lemma, z) for z in TEST_PLACES]
    spectra = simulated_spectra(FOUR_SAMPLES, LEVEL, size(100_000, 400_000), seed)
    # The two eigenvalues of a pencil are not independent, so the test takes one of each.
    one_each = np.random.default_rng(seed).permuted(spectra, axis=1)[:, 0]
    p_value = goodness_of_fit(one_each, partial(exact_density, rule=RULE))

    parts = parts_of(TEST_PLACES, FOUR_SAMPLES.samples)
    records = FOUR_SAMPLES.replicates(LEVEL, 100_000, seed)
    fitted = np.linalg.lstsq(parts["V"], records.T)[0]
    sampled_f = mean_product(gamma=dict(enumerate(fitted, 1)), P=2, E=np.mean)
    four, six = (sum(masses.values()) for masses in ORDERINGS)
    check(
        "lemma-1.4",
        "simulated",
        f"""For n = 4 and 6, it is what a direct integral over the amplitudes gives. But its mass
        is P!, which in light noise we measure as {four:.2f} and {six:.2f}. For n = 4 it is
        {np.mean(factors):.4f} times a density that fits a simulation (p-value {p_value:.2f}).""",
        np.allclose(factors, 2, rtol=1e-5),
        p_value > 1e-3,
        np.isclose(sampled_f, exact_f(parts, LEVEL), rtol=0.03),
        np.isclose(parts["D"], abs(np.linalg.det(parts["Q"])) ** 2),
        np.allclose([four, six], [factorial(2), factorial(3)], rtol=1e-3),
        *[agrees_with_first_principles(g_of_the_lemma, each) for each in EXAMPLES],
        verdict=CORRECTED,
    )


check_the_integral()

# %% [markdown]
r"""
## Light noise

As $\sigma$ falls, the exponential in (1d) dies wherever $\nu$ is above zero. If the signal has $P$ poles, then $\nu$ is
zero only when the eigenvalues are those poles. So the density gathers into one peak at each pole, and each peak has the
mass $1/P$. For a proof, the paper cites earlier work. The table shows this happening, for the two poles that the code above starts with.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def mass_near(j, level, radius):
    """Integrate the exact density over a disc round pole j."""
    own, other = FOUR_SAMPLES.poles[[j, 1 - j]]
    z, weights = plane_rule(24, own, 2 * level)
    close = np.abs(z - own) < radius
    rule = plane_rule(24, other, 2 * level)
    return weights[close] @ density_four(z[close], FOUR_SAMPLES.samples, level, rule)


def shares_near(signal, level, radius):
    """Return the share of simulated eigenvalues that lie in a disc round each pole."""
    spectra = simulated_spectra(signal, level, 2_000, seed)
    return [np.mean(np.abs(spectra - pole) < radius) for pole in signal.poles]


def check_the_gathering(radius=0.15):
    levels = (0.3, 0.1, 0.03)
    masses = np.array([[mass_near(j, sd, radius) for j in (0, 1)] for sd in levels])
    table(
        ["σ", f"Mass within {radius} of the upper pole", "And of the lower pole"],
        [
            [level, f"{upper:.3f}", f"{lower:.3f}"]
            for level, (upper, lower) in zip(levels, masses, strict=True)
        ],
    )
    check(
        "weak-limit",
        "numerical",
        """For n = 4, the mass in a small disc round each of two poles rises to one half. For
        n = 6, a third of the simulated eigenvalues end up at each of three poles.""",
        (np.diff(masses, axis=0) > 0).all(),
        np.allclose(masses[-1], 1 / 2, atol=1e-3),
        np.allclose(shares_near(SIX_SAMPLES, 1e-3, radius), 1 / 3, atol=1e-3),
    )


check_the_gathering()

# %% [markdown]
r"""
The later chapters look at one peak at a time. For that purpose the paper numbers the eigenvalues, and writes $h^{(j)}$ for
the density of the $j$th. In its statement, to converge *weakly* means that the mass in any fixed patch settles down,
although the height of the peak does not.

> **The paper says (Section 3)** <span data-verdict="weak-limit">(checked below)</span>
>
> As the noise vanishes, $h$ converges weakly to equal masses at the poles, and $h^{(j)}$ converges weakly to a
> unit mass at the pole $\xi_j$.

This needs two corrections. First, the eigenvalues of a pencil come in no order, and (1d) does not change when two of them
swap places. So the paper's $h^{(j)}$ is the same function for every $j$, with an equal peak at every pole.

Second, the signal must have exactly $P$ poles. If it has fewer, as the paper's own example does, each pole still gets its
one eigenvalue. But then $\nu$ is zero wherever the spare eigenvalues may be. They go on fitting the noise, however faint it
is, and they never gather.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def printed_peaks(masses):
    """Return the mass that the printed h^(j) has near pole i, in row j and column i."""
    P = len(next(iter(masses)))
    peaks = np.zeros((P, P))
    for order, mass in masses.items():
        peaks[range(P), order] += mass
    return peaks


def stays_spread(signal, level, radius):
    """Tell whether each pole gets one eigenvalue, and no other disc gets much of the spare one."""
    P = signal.n // 2
    spectra = simulated_spectra(signal, level, 2_000, seed)
    distances = np.abs(spectra[..., None] - signal.poles).min(axis=-1)
    spare = spectra[range(len(spectra)), distances.argmax(axis=1)]
    crowds = np.mean(np.abs(spare - spare[:100, None]) < radius, axis=1)
    one_each = np.allclose(shares_near(signal, level, radius), 1 / P, atol=0.01)
    return one_each and crowds.max() < 0.05


def check_the_corrections():
    four, six = (printed_peaks(masses) for masses in ORDERINGS)
    one_short = [
        Signal.of(example.poles[:-1], example.amplitudes[:-1], example.n)
        for example in EXAMPLES
    ]
    check(
        "weak-limit",
        "numerical",
        f"""As it is defined, the density of the first eigenvalue gathers at every pole. It has
        {four[0, 0] / four[0].sum():.0%} of its mass at the first pole for n = 4, and
        {six[0, 0] / six[0].sum():.0%} for n = 6. The claim also needs exactly P poles. With one
        fewer, the spare eigenvalue stays spread out even at σ = 10⁻⁶.""",
        np.allclose(four / four.sum(axis=1, keepdims=True), 1 / 2, atol=1e-3),
        np.allclose(six / six.sum(axis=1, keepdims=True), 1 / 3, atol=1e-3),
        *[stays_spread(signal, 1e-6, radius=0.05) for signal in one_short],
        verdict=CORRECTED,
    )


check_the_corrections()

# %% [markdown]
r"""
> **We changed**
>
> **From here on, $h^{(j)}$ means the part of $P\,h$ that lies near the pole $\xi_j$.** In light noise each record
> puts one eigenvalue there, so this part has the mass 1, and it does gather at $\xi_j$. That is the property which
> the paper's later sections use.

## Pure noise

Dividing all the samples by $\sigma$ changes no eigenvalue. So very heavy noise is the same as a very faint signal, and in
the limit the signal is gone.

> **The paper says (Corollary 1.7)** <span data-verdict="corollary-1.7">(checked below)</span>
>
> As the noise grows without limit, the density tends to that of pure noise, $p(z)$, whatever the signal.
> It depends only on the distance from the origin.

To see the symmetry, multiply sample $k$ of a record by $e^{ik\varphi}$. That turns every eigenvalue through the angle
$\varphi$, and yet it leaves white noise just as likely as it was. So no direction is preferred.
The paper gives $p$ as the limit of (1d), so that formula too must be divided by $P!$.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
noise_spectra = {
    n: simulated_spectra(Signal.of([], [], n), 1, size(80_000, 400_000) // n, seed)
    for n in (2, 10, 74)
}


def forgets_the_signal(g_of, example):
    """Compare the integrand in heavy noise with that of pure noise, and with that turned."""
    zeta = example.poles + 0.2j
    silence = 0 * example.samples
    drowned = printed_sum(g_of, [zeta], [1], example.samples, 1e4)
    pure = printed_sum(g_of, [zeta], [1], silence, 1)
    turned = printed_sum(g_of, [zeta * np.exp(1j)], [1], silence, 1)
    return np.allclose([drowned, turned], pure, rtol=1e-5, atol=0)


def check_pure_noise():
    ring = 0.8 * np.exp(1j * np.linspace(0, 5, 7))
    noise_only = density_four(ring, np.zeros(4), sigma=1, rule=RULE)
    drowned = density_four(ring, FOUR_SAMPLES.samples, sigma=1e4, rule=RULE)
    check(
        "corollary-1.7",
        "numerical",
        """For n = 4, the density without a signal is constant on a circle, and equals the density
        with a signal in heavy noise. For n = 6 the integrand has the same two properties. The
        printed formula must be divided by P!.""",
        np.allclose(noise_only, noise_only[0], rtol=1e-6),
        np.allclose(drowned, noise_only, rtol=1e-5),
        np.isclose(over_the_package(g_of_the_lemma, ring[1], 1e4), 2, rtol=1e-4),
        *[forgets_the_signal(g_of_the_lemma, each) for each in EXAMPLES],
        verdict=CORRECTED,
    )
    rng = np.random.default_rng(seed)
    one_each = [rng.permuted(z, axis=1)[:, 0] for z in noise_spectra.values()]
    uniform = stats.uniform(-np.pi, 2 * np.pi).cdf
    check(
        "corollary-1.7",
        "simulated",
        "The angles of pure-noise eigenvalues are uniform for n = 2, 10 and 74.",
        min(stats.kstest(np.angle(z), uniform).pvalue for z in one_each) > 1e-3,
    )


check_pure_noise()

# %% [markdown]
r"""
### Why the eigenvalues of noise lie near the unit circle

Noise is as loud at the end of a record as at its start, and the $P$ exponentials must add up to every sample of it. An
exponential whose eigenvalue lies well inside the circle dies after the first few samples. One from well outside grows so
fast that it matters only in the last few. Each exponential has two free numbers, and so it can account for about two
samples. So the two ends of the record have work for only a few eigenvalues. All the rest must serve the long middle, and to
reach it they must neither die nor grow much. That is, their modulus must be close to 1.

### A formula for p

The algorithm needs $p$ for records of 74 samples, where the integral (1d) is out of reach. There is another way to a
density of roots, which uses **the Laplacian of a logarithm**.

The Laplacian $\Delta$ is the sum of the second derivatives along the real and the imaginary axis. It is positive where a
surface lies below the average of its surroundings, as at the bottom of a bowl. By the divergence theorem, its integral over a disc is the outward slope of the surface, added up round the rim.

Try it on $\log|z-\zeta|^2$, which is a funnel with its spout at $\zeta$. At the distance $r$ from the spout, the slope is
$2/r$ and the rim has the length $2\pi r$. Their product is $4\pi$, however small or large the disc. So the Laplacian is zero
everywhere except at $\zeta$, where it has a point mass of $4\pi$.

Now $\det(U_1-zU_0)$ is a constant times the product of all the $z-\zeta_j$. Its logarithm is therefore a sum of funnels, one
at each eigenvalue, and the Laplacian turns each funnel into a point mass. The mean of those point masses is the condensed
density (0c), so

$$ h(z) = \frac{1}{4\pi P}\,\Delta\,E\Big[\log\lvert\det(U_1-zU_0)\rvert^2\Big] . \tag{1e} $$

This is exact, but the mean is hard to take. The paper leaves $p$ to a reference that we did not have, so we use a model.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
noise_model = Formula(
    "p(z)", "lap(log(sum(abs(z)**(2 * j) for j in span(0, P)))) / (4 * pi * P)"
)
box(
    "We added",
    rf"""
    Suppose that for pure noise the determinant were a polynomial of degree $P$ with independent
    Gaussian coefficients, all of variance 1. Its value at $z$ would be Gaussian, with the variance
    $1+|z|^2+\dots+|z|^{{2P}}$. The mean logarithm in (1e) would be the logarithm of that variance, plus a
    constant that the Laplacian ignores. So our model is

    {displayed(noise_model, number="1f")}

    This is the known density of the roots of such a polynomial (Hammersley, 1956; Edelman and
    Kostlan, 1995).
    """,
)

# %% [markdown]
r"""
SymPy confirms that a funnel has no Laplacian away from its spout. It also finds that for two samples the model is the $p$
of (1c).
"""

# %%
import sympy as sp

x, y = sp.symbols("x y", real=True)


def laplacian(surface):
    return sp.factor(surface.diff(x, 2) + surface.diff(y, 2))


of_a_funnel = laplacian(sp.log(x**2 + y**2))
p_for_two = laplacian(sp.log(1 + x**2 + y**2)) / (4 * sp.pi)
print(f"A funnel gives {of_a_funnel}, and two samples give {p_for_two}")

# %% [markdown]
r"""
The model shows the ring at once. Inside the unit circle the high powers in the sum die away, and its logarithm is nearly
flat. Outside, the highest power rules, and the logarithm is nearly $P$ funnels with their spouts at the origin. Neither
shape has much of a Laplacian. The eigenvalues are where the one bends into the other.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_bend():
    radius = np.geomspace(1 / 3, 3, 201)
    limit = np.maximum(0, 2 * np.log(radius))
    figure, (ax,) = row(1, 2.9)
    gaps = []
    for n, colour in zip(noise_spectra, (GREEN, RED, BLUE), strict=True):
        P = n // 2
        curve = np.log(np.sum(radius[:, None] ** (2 * np.arange(P + 1)), axis=1)) / P
        ax.semilogx(radius, curve, color=colour, label=f"n = {n}")
        gaps.append(np.abs(curve - limit).max())
    ax.axvline(1, color=GREY, linestyle=":")
    ax.set_xticks([0.5, 1, 2], ["0.5", "1", "2"])
    ax.minorticks_off()
    ax.set(xlabel="|z|, on a logarithmic scale", ylabel="logarithm of the sum, ÷ P")
    ax.legend()
    show(
        figure,
        """The logarithm in our model. On this scale a funnel is a straight line, so eigenvalues lie
        only where a curve bends. The longer the record, the more sharply it bends at the unit circle.""",
        "Three curves that are flat on the left and rise on the right, with ever sharper corners",
        provided=[
            np.all(np.diff(gaps) < 0),
            of_a_funnel == 0,
            same(p_for_two, 1 / (sp.pi * (1 + x**2 + y**2) ** 2)),
        ],
    )


def model_is_as_displayed(n, z=0.98, step=1e-4):
    def on_the_stencil(values):
        return (values[1:].sum() - 4 * values[0]) / step**2

    stencil = z + step * np.array([0, 1, -1, 1j, -1j])
    literal = noise_model(z=stencil, P=n // 2, lap=on_the_stencil)
    return np.isclose(noise_density(z, n), literal, rtol=1e-4)


def show_the_rings():
    radius = np.linspace(0, 2, 2001)
    edges = np.linspace(0, 2, 81)
    models = {n: 2 * np.pi * radius * noise_density(radius, n) for n in noise_spectra}
    figure, axes = row(len(noise_spectra), 2.7)
    for ax, (n, z) in zip(axes, noise_spectra.items(), strict=True):
        heights = np.histogram(np.abs(z), edges)[0] / z.size / np.diff(edges)
        ax.stairs(heights, edges, fill=True, color=BLUE, alpha=0.5, label="simulated")
        ax.plot(radius, models[n], color=RED, label="model")
        ax.set(title=f"n = {n}", xlabel="|z|")
    axes[0].set_ylabel("density of |z|")
    axes[0].legend(loc="lower center")
    near = [np.mean(abs(abs(z) - 1) < 0.1) for z in noise_spectra.values()]
    show(
        figure,
        """How far the eigenvalues of pure noise lie from the origin, in a simulation and in our
        model. The longer the record, the more closely they hug the unit circle.""",
        "Three histograms of radius that sharpen around one, each with the model's curve",
        provided=np.diff(near) > 0,
    )

    def modelled_within(limit):
        return np.trapezoid(models[74][radius <= limit], radius[radius <= limit])

    inner = modelled_within(0.9)
    seen = np.mean(np.abs(noise_spectra[74]) < 0.9)
    nodes, _ = RULE
    say(
        f"""
        The model is exact for two samples. For longer records its ring is too broad. With 74 samples
        it puts {inner:.1%} of the eigenvalues inside the radius 0.9, where the simulation has
        {seen:.1%}. Chapter 5 measures how much this matters.
        """,
        provided=[
            np.allclose(noise_density(nodes, 2), density_two(nodes, 0, 0)),
            *map(model_is_as_displayed, noise_spectra),
            abs(modelled_within(1) - 0.5) < 1e-3,
            seen < inner < 3 * seen,
        ],
    )


show_the_bend()
show_the_rings()

# %% [markdown]
r"""
## The answer

With several eigenvalues, the density is the integral (1d). Its heart is still $e^{-\nu/\sigma^2}$, and the new factor $|W|^8$
makes the eigenvalues repel each other. In light noise it has a peak at each pole, and [Chapter 2](section2.py) finds the
shape of that peak. In heavy noise it is $p$, for which we use the model (1f). For a long record, that is a narrow ring
along the unit circle.

## Exercises

**1.** Use the function `density` to find the height of the density at each of its two poles, in lighter noise. Which is
the taller peak, and why? The solution takes its noise from `sigma`, at the top of this page.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def heights_at_the_poles():
    heights = [density(pole, sigma) for pole in poles]
    for pole, height in zip(poles, heights, strict=True):
        print(f"At {pole:.2f} the density is {height:.2f}")
    return heights


def compare_the_peaks():
    heights = worked(heights_at_the_poles)
    finer = density_four(poles, s, sigma, plane_rule(2 * max(steps, 40)))
    upper, lower = FOUR_SAMPLES.cramer_rao()
    say(
        f"""
        The pole in the lower half of the plane has the taller peak. Both peaks have about the same
        mass, so the taller one is the narrower one. That pole has the larger amplitude, and so the
        data pin it down better. Its Cramér–Rao bound is {lower:.2f} σ, against {upper:.2f} σ for the
        other.
        """,
        provided=[
            np.array_equal(poles, FOUR_SAMPLES.poles),
            np.array_equal(amplitudes, FOUR_SAMPLES.amplitudes),
            np.allclose(heights, finer, rtol=0.02),
            lower < upper,
            heights[-1] > 1.2 * heights[0],
        ],
    )


with solution():
    compare_the_peaks()

# %% [markdown]
r"""
**2.** Count eigenvalues without finding them. Make one record of 20 samples of noise. Add up the outward slope of
$\log\lvert\det(U_1-zU_0)\rvert^2$ round the unit circle, and divide by $4\pi$. Compare the result with the number of
eigenvalues inside the circle.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def count_by_the_slope():
    from scipy import linalg

    d = np.random.default_rng(seed).normal(size=(20, 2)) @ [1, 1j]
    U = linalg.hankel(d[:10], d[9:])
    U0, U1 = U[:, :-1], U[:, 1:]

    def surface(z):
        return np.log(abs(np.linalg.det(U1 - z[:, None, None] * U0)) ** 2)

    rim = np.exp(2j * np.pi * np.arange(4000) / 4000)
    slopes = (surface(1.00001 * rim) - surface(0.99999 * rim)) / 0.00002
    by_the_slope = 2 * np.pi * slopes.mean() / (4 * np.pi)
    inside = np.sum(abs(linalg.eigvals(U1, U0)) < 1)
    print(f"The slope gives {by_the_slope:.2f}, and the count is {inside}")
    return by_the_slope, inside


with solution():
    by_the_slope, inside = worked(count_by_the_slope)
    say(
        r"""
        They agree. Each funnel whose spout is inside the circle adds $4\pi$. A funnel from outside slopes
        inwards on one part of the rim and outwards on the rest, and adds nothing. This is (1e) for a
        single record, integrated over a disc.
        """,
        provided=abs(by_the_slope - inside) < 0.05,
    )

# %% [markdown]
r"""
**3.** Here is another road to the sum in (1f). For pure noise with $\sigma=1$, let $M=U_1-zU_0$. Use SymPy to find the mean
of $MM^H/P$ for $P=3$, and its determinant. Which two operations has our model swapped?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def mean_square_matrix():
    P = 3
    z = sp.Symbol("z")
    mean = sp.zeros(P)
    # The samples are independent, so each adds a term of its own to the mean.
    for d in sp.eye(2 * P).tolist():
        U = sp.Matrix([d[i : i + P + 1] for i in range(P)])
        M = U[:, 1:] - z * U[:, :-1]
        mean += M * M.H / P
    determinant = sp.expand(mean.det(method="laplace"))
    print(*mean.tolist(), determinant, sep="\n")
    return z, determinant


def mean_square_is_as_stated(P, z=0.6 + 0.7j):
    """The samples are independent, so the mean of MMᴴ has one term for each of them."""
    U = pencil.hankel(np.eye(2 * P))
    M = U[..., 1:] - z * U[..., :-1]
    mean = np.sum(M @ M.conj().transpose(0, 2, 1), axis=0) / P
    beside = z * np.eye(P, k=-1) + np.conj(z) * np.eye(P, k=1)
    is_tridiagonal = np.allclose(mean, (1 + abs(z) ** 2) * np.eye(P) - beside)
    total = np.sum(abs(z) ** (2 * np.arange(P + 1)))
    return is_tridiagonal and np.isclose(np.linalg.det(mean), total)


with solution():
    variable, determinant = worked(mean_square_matrix)
    the_sum = sum((variable * variable.conjugate()) ** j for j in range(4))
    say(
        r"""
        Two entries of a column of $M$ share a sample only if they are neighbours. So for any $P$ the mean
        has $1+|z|^2$ on its diagonal, and $-z$ and $-\bar z$ beside it. Its determinant is the sum in
        (1f). The exact formula (1e) takes $\log\det MM^H$ first and the mean afterwards, and our model
        takes them in the other order.
        """,
        provided=[
            same(determinant, the_sum),
            *map(mean_square_is_as_stated, (2, 4, 7)),
        ],
    )

# %% [markdown]
r"""
## Would another degree suit the model better? (may be skipped)

The sum in (1f) stops at the degree $P$. We could put $n-1$ in both of the places where that formula has $P$, which would
make the ring narrower.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def largest_miss(degree):
    """Compare the model's share of eigenvalues within each radius with the simulated share."""
    radii = np.sort(np.abs(noise_spectra[74]).ravel())
    some = radii[20:-20:20]
    j = np.arange(degree + 1)
    terms = some[:, None] ** (2 * j)
    # The integral of (1f) over a disc.
    modelled = terms @ j / terms.sum(axis=1) / degree
    return np.abs(modelled - np.searchsorted(radii, some) / radii.size).max()


say(
    f"""
    With 74 samples, compare the share of the eigenvalues that lie within a given radius. The model
    is out by at most {largest_miss(37):.3f} with the degree $P$, and by {largest_miss(73):.3f} with
    the degree $n-1$. The higher degree fits better, but we have no derivation for it, and so we
    keep $P$.
    """,
    provided=largest_miss(73) < largest_miss(37),
)

# %% [markdown]
r"""
## The mean f is a polynomial in the noise (may be skipped)

The paper has two more results, which say how (1d) depends on $\sigma$. They are heavy with notation, but the idea is that
of step 4. For one amplitude, $f$ was $|\mu|^2+\sigma^2/Q$, which is a term for the signal plus a term for the noise. For
$P$ amplitudes, we write each as its centre plus an error, and multiply out. Every pair of errors brings a factor $\sigma^2$, so

$$ f = f_0 + f_1\,\sigma^2 + \dots + f_P\,\sigma^{2P} . $$

The first coefficient has no errors in it, so it is the product of the $|\mu_i|^2$. It rules in light noise. The last has
nothing but errors in it, so it does not know the signal. It rules in heavy noise.

No coefficient can be negative. Multiply out the product of the $\gamma_i$, and gather the terms that have the same number
$k$ of errors. Because the noise is circular, parts with different $k$ are uncorrelated. So $f_k\sigma^{2k}$ is the mean
square of one part.

Here are the coefficients for two eigenvalues, with $K$ for $Q^{-1}$. SymPy finds the mean of a product of Gaussian variables
by differentiating their generating function, once for each $\gamma_i$ and once for its conjugate.
"""

# %%
sd = sp.Symbol("sigma", positive=True)
mu = sp.Matrix(sp.symbols("mu_1:3"))
K = sp.Matrix(2, 2, sp.symbols("K_11 K_12 K_21 K_22"))
u, w = sp.Matrix(sp.symbols("u_1:3")), sp.Matrix(sp.symbols("w_1:3"))

generating = sp.exp((w.T * mu + mu.H * u + sd**2 * w.T * K * u)[0])
symbolic_f = generating.diff(*u, *w).subs(dict.fromkeys([*u, *w], 0)).expand()
print("\n".join(f"f{j} = {symbolic_f.coeff(sd, 2 * j)}" for j in range(3)))

# %% [markdown]
r"""
The paper says the same in real and imaginary parts. In those coordinates $Q$ becomes a real $2P\times2P$ matrix $\tilde Q$.
It has two blocks $\operatorname{Re}Q$ on its diagonal, with $-\operatorname{Im}Q$ above them and $\operatorname{Im}Q$ below.
Its determinant is called $D$, and equals $(\det Q)^2$, so the paper has $\sqrt D$ where (1d) has $\det Q$. The paper also
clears the denominators of the coefficients, and calls the results $\beta_k$. That is, $\beta_k=2^kD^{n-k}f_k$.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
polynomial = Formula(
    "f", "sum(beta[k] * sigma**(2 * k) / (2**k * D**(n - k)) for k in span(0, P))"
)
hats = {"Q": r"\hat Q", "q": r"\tilde q", "real_Q": r"\tilde Q"}
adjugate = Formula(r"\hat Q", "D * inv(real_Q)", hats)
projections = Formula("q", "H(V) @ s")
form = Formula("F_i", "T(q) @ Q @ A_i @ Q @ q", hats)
first_beta = Formula(r"\beta_0", "prod(F[i] for i in span(1, P))")
states(
    "lemma-1.5",
    "The paper says (Lemma 1.5)",
    rf"""
    The mean $f$ is the sum

    {displayed(polynomial)}

    Each $\beta_k$ is a positive polynomial in the real and imaginary parts of the eigenvalues. The
    last is the only one that does not depend on the signal. The first is

    {displayed(first_beta, form)}

    Here ${adjugate}$. The vector $\tilde q$ lists the real parts of ${projections}$ and then its
    imaginary parts. The diagonal matrix $A_i$ has ones in the two places that belong to $\gamma_i$,
    and zeros elsewhere.
    """,
)

# %% [markdown]
r"""
Since $\hat Q\tilde q$ is $D$ times the real coordinates of $\mu$, each $F_i$ is just $D^2|\mu_i|^2$. So the first term of the
sum is the product of the $|\mu_i|^2$, as we expected. All the coefficients but the last are zero when there is no signal, so
the lemma's "positive" must be read as "never negative".

### The paper's proof

The paper's appendix proves the lemma by a recursion on the number of factors. In real coordinates the
amplitudes have a mean $\tilde\mu$ and the covariance $\Sigma=\sigma^2\tilde Q^{-1}/2$. The idea is to take the first
factor $|\gamma_1|^2$ out of the product, together with any others with which it is correlated.

Choose a list of $i$ of the other factors, in any order. The list may be empty. Put the first factor into the
list after $k$ of its members, and multiply the matrices $A$ of the whole list, with a $\Sigma$ between each and
the next. Call that product $M_k$. For example, the list $(3,2)$ gives $M_0=A_1\Sigma A_3\Sigma A_2$ and
$M_1=A_3\Sigma A_1\Sigma A_2$. Then $f$ is a sum over all such lists, and each list adds
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
term_of_a_list = Formula(
    "",
    "2**i * f_rest * (tr(M[0] @ Sigma) + sum(T(mu) @ M[k] @ mu for k in span(0, i)))",
    {"mu": r"\tilde\mu", "f_rest": r"f_{\rm rest}"},
)
trace = Formula("T_i", "tr(A_i @ Q)", hats)
both = Formula("A_{12}", "A_1 @ Q @ A_2", hats)
worked_betas = [
    Formula(r"\beta_0", "F_1 * F_2"),
    Formula(r"\beta_1", "F_1 * T_2 + F_2 * T_1 + 4 * F_12"),
    Formula(r"\beta_2", "T_1 * T_2 + 2 * T_12"),
]
say(
    rf"""
    {displayed(term_of_a_list)}

    Here $f_{{\rm rest}}$ is the mean product of the factors that were not chosen, which we find by
    the same rule. It is 1 if none is left. Every $\Sigma$ brings one factor $\sigma^2$, so the result is
    a polynomial in $\sigma^2$. For two eigenvalues, the recursion gives

    {displayed(*worked_betas, stacked=True)}

    Here ${trace}$. To get $F_{{12}}$ and $T_{{12}}$, put ${both}$ in the place of $A_i$.
    """
)


def selector(i, P):
    """Return the matrix A that picks out the two real coordinates of amplitude i."""
    return np.diag(np.tile(np.arange(1, P + 1) == i, 2).astype(int))


def by_recursion(factors, mean, covariance):
    """Return the mean of the product of |γ_i|² over the given i, by the appendix's recursion."""
    if not factors:
        return 1
    first, *others = factors
    total = 0
    for i in range(len(others) + 1):
        for chosen in permutations(others, i):
            M = []
            for k in range(i + 1):
                order = [*chosen[:k], first, *chosen[k:]]
                A = [selector(j, len(mean) // 2) for j in order]
                M.append(reduce(lambda left, right: left @ covariance @ right, A))
            rest = [j for j in others if j not in chosen]
            f_rest = by_recursion(rest, mean, covariance)
            total += term_of_a_list(
                i=i, M=M, mu=mean, Sigma=covariance, f_rest=f_rest
            )
    return total


def hat_and_q(parts):
    q = projections(**parts)
    return adjugate(**parts), np.append(q.real, q.imag)


def betas_by_recursion(parts):
    """With the mean Q̂q̃ and the covariance wQ̂, the recursion gives the sum of β_k w^k."""
    hat, q = hat_and_q(parts)
    P, D = parts["P"], parts["D"]
    nodes = np.arange(P + 1)
    values = [by_recursion(range(1, P + 1), hat @ q, w * hat) for w in D * nodes]
    return np.polynomial.polynomial.polyfit(nodes, values, P) / D**nodes


def betas_as_worked(hat, q):
    A = {"1": selector(1, 2), "2": selector(2, 2)}
    A["12"] = both(A_1=A["1"], Q=hat, A_2=A["2"])
    known = {f"F_{i}": form(q=q, Q=hat, A_i=A[i]) for i in A}
    known |= {f"T_{i}": trace(Q=hat, A_i=A[i]) for i in A}
    return [beta(**known) for beta in worked_betas]


def betas_of(parts):
    if parts["P"] == 2:
        return betas_as_worked(*hat_and_q(parts))
    return betas_by_recursion(parts)


def agrees_exactly(rng):
    """Compare the paper's f with SymPy's and the package's, at one rational point."""
    point = [rational(rng) for _ in range(6)]
    V = sp.Matrix(4, 2, lambda k, j: point[j] ** k).expand()
    Q = (V.H * V).expand()
    q = (V.H * sp.Matrix(point[2:])).expand()
    inverse = Q.adjugate() / Q.det().expand()
    values = [*inverse, *(inverse * q).expand()]
    ours = symbolic_f.xreplace(dict(zip([*K, *mu], values, strict=True)))

    real, imaginary = Q.as_real_imag()
    real_Q = sp.Matrix(sp.BlockMatrix([[real, -imaginary], [imaginary, real]]))
    real_q = np.array(sp.Matrix.vstack(*q.as_real_imag())).ravel()
    beta = betas_as_worked(np.array(real_Q.adjugate()), real_q)
    printed = polynomial(beta=beta, sigma=sd, D=real_Q.det(), P=2, n=4)

    numbers = np.array(point, complex)
    package = Square.complete(numbers[2:], *numbers[:2]).moment(3.0)
    in_package = np.isclose(package, float(printed.subs(sd, 3)))
    return same(printed, ours.expand()) and in_package


def recursion_is_right(example):
    parts = parts_of(example.poles + 0.2j, example.samples)
    P = parts["P"]
    beta = betas_by_recursion(parts)
    hat, q = hat_and_q(parts)
    F = {i: form(q=q, Q=hat, A_i=selector(i, P)) for i in range(1, P + 1)}
    mean = np.append(parts["mu"].real, parts["mu"].imag)
    covariance = LEVEL**2 * np.linalg.inv(parts["real_Q"]) / 2
    means = [
        by_recursion(range(1, P + 1), mean, covariance),
        polynomial(beta=beta, sigma=LEVEL, **parts),
    ]
    return (
        np.allclose(means, exact_f(parts, LEVEL))
        and np.isclose(beta[0], first_beta(F=F, P=P))
        and np.allclose(beta, betas_of(parts))
    )


def only_the_last_ignores_the_signal(zeta, samples):
    with_signal = np.array(betas_of(parts_of(zeta, samples)))
    without = np.array(betas_of(parts_of(zeta, 0 * samples)))
    only_the_last = np.arange(len(zeta) + 1) == len(zeta)
    is_positive = with_signal.min() > 0
    return is_positive and np.allclose(
        without / with_signal, only_the_last, atol=1e-7
    )


def check_the_polynomial():
    rng = np.random.default_rng(seed)
    for_four = [(draw[:2], draw[2:]) for draw in white_noise((100, 6), rng)]
    for_six = [
        (SIX_SAMPLES.poles + 0.3 * draw[:3], draw[3:])
        for draw in white_noise((10, 9), rng)
    ]
    check(
        "lemma-1.5",
        "symbolic",
        f"""For n = 4, f is quadratic in σ² and equals the paper's sum in exact arithmetic. For
        n = 4 and 6, the recursion and the sum both give the Gaussian mean. At
        {len(for_four + for_six)} random points of those sizes every β is positive, and only the
        last ignores the signal.""",
        sp.degree(symbolic_f, sd) == 4,
        *[agrees_exactly(rng) for _ in range(3)],
        *map(recursion_is_right, EXAMPLES),
        all(only_the_last_ignores_the_signal(*point) for point in for_four + for_six),
    )


check_the_polynomial()

# %% [markdown]
r"""
The appendix has two slips of the pen here, and neither touches the lemma. When it writes out the powers of
$\sigma$ in a list's term, it counts $i$ factors, although with the first there are $i+1$. And in its example for
two eigenvalues, it drops the numbers 4 and 2 between one line and the next.

### The density as a series

Putting the polynomial back into (1d) shows how the whole integrand depends on the noise. The paper starts its Laplace
approximation from the first term of this series, and takes its formula for $p$ from the last.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
series = Formula(
    "I",
    "sum(sigma**(2 * k - n) * beta[k] * abs(W)**8"
    " / (pi**P * 2**k * D**(n - k) * sqrt(D)) for k in span(0, P))",
)
states(
    "corollary-1.6",
    "The paper says (Corollary 1.6)",
    f"""
    The density is the integral (1d), with

    {displayed(series)}
    """,
)


def g_of_the_series(parts, level):
    return series(beta=betas_of(parts), sigma=level, **parts)


def check_the_series():
    factors = [over_the_package(g_of_the_series, z) for z in TEST_PLACES]
    nodes, weights = plane_rule(25)
    mass = weights @ exact_density(nodes, rule=RULE)
    check(
        "corollary-1.6",
        "numerical",
        f"""For n = 4 and 6, the series is what a direct integral over the amplitudes gives, and in
        heavy noise it forgets the signal. It too must be divided by P!. As printed, the density for
        n = 4 has the mass {mass * np.mean(factors):.4f}.""",
        np.allclose(factors, 2, rtol=1e-5),
        np.isclose(over_the_package(g_of_the_series, 0.8j, 1e4), 2, rtol=1e-4),
        *[forgets_the_signal(g_of_the_series, each) for each in EXAMPLES],
        abs(mass - 1) < 5e-5,
        *[agrees_with_first_principles(g_of_the_series, each) for each in EXAMPLES],
        verdict=CORRECTED,
    )


check_the_series()
