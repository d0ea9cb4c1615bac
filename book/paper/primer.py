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
# A primer: four ideas

**What does the paper expect its reader to know?**

We lean on four ideas throughout: complex noise, kernel estimates, smoothing by diffusion, and the best
precision that noise allows. This page gives each a picture. Skip those that you know.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
profile = "quick"  # This page is the same in both profiles.
strict = False  # With True, a check that fails stops the notebook.

# %% [markdown]
r"""
## Complex Gaussian noise

Many instruments record two numbers at each instant, and treat them as one complex number. Its noise
$\epsilon$ is **circular** if the real and imaginary parts are independent Gaussians of equal
variance. Turning the plane then changes nothing. We write $\sigma^2$ for the mean of $|\epsilon|^2$, so
each part has the variance $\sigma^2/2$. This is how to draw such noise.
"""

# %%
import numpy as np
from scipy.linalg import expm
from scipy.stats import norm

sigma = 1.0
rng = np.random.default_rng(seed)
noise = sigma * (rng.normal(size=2000) + 1j * rng.normal(size=2000)) / np.sqrt(2)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import sympy as sp

from ceapnb.model import DISC_95, Signal, white_noise
from ceapnb.pencil import eigenvalues
from ceapnb.plots.style import BLUE, GREY
from ceapnb_book.chapter.drawing import cloud, discs, row, square
from ceapnb_book.chapter.formulas import Formula, displayed
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    say,
    show,
    solution,
    worked,
)
from ceapnb_book.chapter.studies.peers import fitted_poles

begin(profile, strict)


def show_the_noise():
    lopsided = np.exp(0.5j) * (1.35 * noise.real + 0.42j * noise.imag)
    views = {"Circular": noise, "Not circular": lopsided}
    figure, axes = row(2, 3.6, sharex=True, sharey=True)
    for ax, (title, values) in zip(axes, views.items(), strict=True):
        ax.plot(values.real, values.imag, ".", color=BLUE, markersize=2)
        discs(ax, 0j, DISC_95 * sigma)
        ax.set(title=title, xlabel="real part", aspect="equal")
    axes[0].set_ylabel("imaginary part")

    held = np.mean(np.abs(white_noise((100_000,), seed)) < DISC_95)
    squared = np.abs(noise) ** 2
    show(
        figure,
        f"""Two noises with σ = {sigma:g}. A disc of radius {DISC_95:.2f} σ holds 95% of circular
        noise. In the same way, every error disc in this book has a radius of {DISC_95:.2f} times a
        root-mean-square error, which may be that of an estimate or the least that a bound allows.""",
        "A round cloud of points and a slanted oval one, each with the same circle",
        provided=[
            abs(held - 0.95) < 0.005,
            np.isclose(squared.mean(), sigma**2, rtol=5 / np.sqrt(noise.size)),
            abs(np.mean(noise**2)) < 5 * sigma**2 / np.sqrt(noise.size),
            abs(np.mean(lopsided**2)) > 0.5 * sigma**2,
        ],
    )


def state_the_density():
    density = Formula(
        r"f(\epsilon)", "1 / (pi * sigma**2) * exp(-abs(epsilon)**2 / sigma**2)"
    )
    level, radius = sp.symbols("sigma r", positive=True)
    ring = 2 * sp.pi * radius * density(epsilon=radius, sigma=level)
    mass = sp.integrate(ring, (radius, 0, sp.oo))
    mean_square = sp.integrate(radius**2 * ring, (radius, 0, sp.oo))
    say(
        f"""
        The density of circular noise is a round bell:

        {displayed(density)}

        The divisor makes its mass 1. The *variance* of a complex number is its mean squared distance from
        the centre, which counts both axes, and here it is σ². So the integral of a round bell of height 1
        is π times its variance, which is a fact that Chapter 1 will use.
        """,
        provided=[mass == 1, mean_square == level**2],
    )


show_the_noise()
state_the_density()

# %% [markdown]
r"""
Noise is **white** if its samples are independent and alike, and *coloured* if neighbours are
correlated. The paper's noise is circular and white.

## Kernel estimates and their bandwidth

We have a few points from an unknown density, and want to draw it. A
**kernel estimate** puts a small bump, the *kernel*, on each point and averages the bumps. The width
of the bump is the **bandwidth**. Here we draw points from a density that has a sharp peak beside a broad
one, and put a Gaussian bump on each.
"""

# %%
count = 60
bandwidths = [0.05, 0.2, 0.6]

x, dx = np.linspace(-4, 4, 201, retstep=True)
truth = 0.4 * norm.pdf(x, -1.5, 0.12) + 0.6 * norm.pdf(x, 1, 0.9)
points = np.random.default_rng(seed).choice(x, count, p=truth / truth.sum())


def kernel_estimate(bandwidth):
    return norm.pdf(x, points[:, None], bandwidth).mean(axis=0)


estimates = [kernel_estimate(bandwidth) for bandwidth in bandwidths]


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def beside_the_truth(titles, curves):
    figure, axes = row(len(curves), 2.8, sharey=True)
    for ax, title, curve in zip(axes, titles, curves, strict=True):
        ax.fill_between(x, truth, color=GREY, alpha=0.3, linewidth=0, label="truth")
        ax.plot(x, curve, color=BLUE, label="estimate")
        ax.plot(points, 0 * points, "|", color="black")
        ax.set(title=title, xlabel="x", ylim=(-0.05, 1.3 * truth.max()))
    axes[0].set_ylabel("density")
    axes[-1].legend()
    return figure


def best_bandwidth(where):
    trials = np.geomspace(0.02, 2, 30)
    errors = [np.sum((kernel_estimate(w) - truth)[where] ** 2) for w in trials]
    return trials[np.argmin(errors)]


show(
    beside_the_truth([f"Bandwidth {width:g}" for width in bandwidths], estimates),
    """Kernel estimates from the points that the ticks mark, over the true density in grey.""",
    "The true density, with a kernel estimate for each bandwidth drawn over it",
    provided=ONLY_DESCRIBES,
)


def compare_the_peaks():
    is_top = (truth[1:-1] > truth[:-2]) & (truth[1:-1] >= truth[2:])
    tops = x[1:-1][is_top]
    left, right = best_bandwidth(x < -0.7), best_bandwidth(x > -0.7)
    say(
        f"""
        No single bandwidth suits both peaks. For these points, the one on the left is drawn best with a
        bandwidth of {left:.2f}, and the one on the right with {right:.2f}.
        """,
        provided=[list(tops < -0.7) == [True, False], right > 1.5 * left],
    )


compare_the_peaks()

# %% [markdown]
r"""
A narrow kernel follows the accidents of this one sample: the estimate has a high *variance*. A wide
one flattens real features, whichever sample it is given: the estimate has a high *bias*. The usual
score counts both. It is the **mean integrated squared error**, or MISE: square the difference between
estimate and truth, integrate it, and average over many fresh sets of points.

## Smoothing as diffusion

Put a drop of ink at each point and wait. Each drop spreads into a Gaussian whose variance grows in
step with the time. So a Gaussian kernel estimate is the solution of the heat equation
$h_t = h_{xx}$, started from the data, and **the bandwidth is a time**. The time $t$ gives a Gaussian of width
$\sqrt{2t}$. Here $h$ is the density of the
ink, and a subscript stands for a derivative.

[Botev, Grotowski and Kroese (2010)](../reference/bibliography.md) saw what this view offers. Nothing forces
the ink to spread equally fast everywhere. Let it move slowly where the density has fine detail and quickly
where it has none, and one time serves both. Their equation has the form

$$ h_t = \big(a\,(h/p)_x\big)_x . $$

The ink flows down the slope of $h/p$, and $a$ says how freely. The flow stops when $h/p$ is level, so $p$ is
the shape in which the ink would settle if we waited for ever. The quotient $a/p$ is the local **speed** of
diffusion. The paper carries this equation to the complex plane, and derives $a$ and $p$ from the problem itself.

Let us try it with $p=1$. On our grid of $x$, a matrix $D$ takes the slope between neighbours. The equation
becomes $h_t=-D^T\operatorname{diag}(a)\,D\,h$, and a matrix exponential solves it.
"""

# %%
time = 0.12
slow_speed = 0.02
slow_place = -1.5

drops = np.mean(x == points[:, None], axis=0) / dx
D = np.diff(np.eye(len(x)), axis=0) / dx


def diffuse(a, t):
    return expm(-t * D.T @ np.diag(a) @ D) @ drops


between = x[1:] - dx / 2
even = diffuse(np.ones(len(between)), time)
slowed = diffuse(np.where(abs(between - slow_place) < 0.5, slow_speed, 1), time)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_slow_zone():
    titles = [
        "The same speed everywhere",
        f"Speed {slow_speed:g} near x = {slow_place:g}",
    ]
    show(
        beside_the_truth(titles, [even, slowed]),
        "The same points, diffused for the same time, over the true density in grey.",
        "Two estimates, one with an even speed and one with a zone of another speed",
        provided=ONLY_DESCRIBES,
    )
    # After a time t at speed 1, a drop has the variance 2t. The ends of the grid reflect it.
    width = np.sqrt(2 * time)
    say(
        f"The even speed gives the Gaussian kernel estimate with the bandwidth {width:.2f}.",
        provided=np.allclose(even[25:-25], kernel_estimate(width)[25:-25], atol=0.01),
    )
    before, after = (np.sum((ink - truth) ** 2) * dx for ink in (even, slowed))
    say(
        f"""
        The slow zone keeps the sharp peak, and brings the integrated squared error down from
        {before:.2f} to {after:.2f}. But we placed it by looking at the truth. A real method must find it from the data.
        """,
        provided=[slow_speed < 1, after < before / 2, slowed.max() > truth.max() / 2],
    )


show_the_slow_zone()

# %% [markdown]
r"""
## The Cramér–Rao bound

How well could *any* method do? If a small change in a parameter hardly changes the signal, noise will
hide that change from every method. The **Cramér–Rao bound** makes this exact. It speaks of *unbiased*
estimates, which are right on average. For a complex parameter in complex noise, none of them has a root-mean-square error below

$$ \frac{\sigma}{\text{sensitivity}} . $$

The *sensitivity* says how much the signal changes when the parameter does. It is the Euclidean length
of the change in the vector of samples, per unit change in the parameter. In it we
count only that part of the change which the other parameters cannot imitate. That is why two close
poles are hard: each can imitate the other.

Below, the parameter is the complex number $\xi$ in the signal $c\,\xi^k$, where $k$ counts the samples. It
is called a *pole*, and the amplitude $c$ is unknown too. We estimate the pole from many noisy records, in
two ways. *Least squares* looks for the signal that lies nearest to the record. The other way takes the
eigenvalues of a matrix, as [the next page](introduction.py) explains, and keeps the one nearest to the true pole.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_bound(level=0.15, repeats=200):
    signal = Signal.of([0.9 * np.exp(1j)], [1], n=20)
    (pole,) = signal.poles
    (limit,) = signal.cramer_rao(level)
    records = signal.replicates(level, repeats, seed)
    spectra = eigenvalues(records)
    nearest = np.abs(spectra - pole).argmin(axis=1)
    found = {
        "Least squares": np.hstack([fitted_poles(d, order=1) for d in records]),
        "The nearest eigenvalue": spectra[range(repeats), nearest],
    }

    figure, axes = row(2, 3.6)
    for ax, (title, guesses) in zip(axes, found.items(), strict=True):
        cloud(ax, guesses, square(pole, 5 * limit), [pole], title, markersize=3)
        discs(ax, pole, DISC_95 * limit)

    # The sensitivity as the text defines it: a change of amplitude imitates part of the change.
    change = np.arange(signal.n) * signal.samples / pole
    imitated = signal.samples * np.vdot(signal.samples, change)
    sensitivity = np.linalg.norm(change - imitated / np.sum(abs(signal.samples) ** 2))
    show(
        figure,
        f"""Estimates of one pole from {repeats} records of {signal.n} samples. The disc would hold
        95% of them if their errors were Gaussian and as small as the bound allows. A cross marks
        a true pole, here and wherever you see one in this book.""",
        "Two clouds of estimates round a pole, each with the same circle",
        provided=np.isclose(limit, level / sensitivity),
    )
    best, other = (
        np.sqrt(np.mean(abs(z - pole) ** 2)) / limit for z in found.values()
    )
    say(
        f"""
        The error of least squares is {best:.2f} times the bound, which is 1 to within the scatter of
        so few records. So no unbiased method could do noticeably better. The error of the eigenvalue
        is {other:.2f} times the bound.
        """,
        provided=0.85 < best < 1.15 < other,
    )


show_the_bound()

# %% [markdown]
r"""
## The answer

Complex noise is a round Gaussian bell. A kernel estimate turns a few points into a density, and running a diffusion is
one way to make it, with the time as its bandwidth. A diffusion whose speed changes from place to place can keep a sharp
peak while it smooths the rest. The Cramér–Rao bound is the yardstick for any estimate of a pole.
[The next page](introduction.py) says which points the paper wants to smooth, and why.

## Exercises

**1.** What share of circular noise lies within the distance $r$ of zero? Integrate its density in rings with SymPy, and
find the radius that holds 95%.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def share_within():
    import sympy as sp

    r, ring, sigma = sp.symbols("r rho sigma", positive=True)
    density = sp.exp(-(ring**2) / sigma**2) / (sp.pi * sigma**2)
    share = sp.integrate(2 * sp.pi * ring * density, (ring, 0, r))
    radius = sp.nsolve(share.subs(sigma, 1) - 0.95, 1.5)
    print(f"The share is {share}, which is 95% at r = {radius:.2f} σ")
    return float(radius)


with solution():
    say(
        "This is the radius of the circles in the first figure.",
        provided=np.isclose(worked(share_within), DISC_95),
    )

# %% [markdown]
r"""
**2.** Measure a MISE. Draw many sets of 50 points from the standard normal density, and find the mean integrated squared
error of the kernel estimate for several bandwidths. Why is there a best one?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def mise_by_bandwidth():
    x, dx = np.linspace(-5, 5, 101, retstep=True)
    sets = np.random.default_rng(seed).normal(size=(40, 50, 1))
    parts = []
    for bandwidth in (0.1, 0.5, 1.5):
        estimates = norm.pdf(x, sets, bandwidth).mean(axis=1)
        bias = np.sum((estimates.mean(axis=0) - norm.pdf(x)) ** 2) * dx
        variance = np.sum(estimates.var(axis=0)) * dx
        parts.append((bias, variance))
        print(
            f"{bandwidth}: MISE {bias + variance:.4f} = {bias:.4f} + {variance:.4f}"
        )
    return np.transpose(parts)


with solution():
    biases, variances = worked(mise_by_bandwidth)
    say(
        """
        The MISE is the sum of the squared bias and the variance, printed in that order. A narrow kernel
        has much variance, and a wide one much bias, so the sum is least in between. Chapter 4 chooses its
        time by the same balance.
        """,
        provided=[
            variances.argmax() == 0,
            biases.argmax() == 2,
            (biases + variances).argmin() == 1,
        ],
    )

# %% [markdown]
r"""
**3.** Show that the ink settles into $p$. Take $a=1$ and a $p$ that is not constant, start with all the ink in one cell of a
grid, and solve the equation for longer and longer times.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def settle():
    x, dx = np.linspace(0, 1, 41, retstep=True)
    D = np.diff(np.eye(len(x)), axis=0) / dx
    p = (1 + 3 * x) / np.sum((1 + 3 * x) * dx)
    start = np.eye(len(x))[0] / dx
    gaps = []
    for t in (0.01, 0.1, 1):
        h = expm(-t * D.T @ D @ np.diag(1 / p)) @ start
        gaps.append(np.sum(abs(h - p)) * dx)
        print(f"t = {t}: the integral of |h − p| is {gaps[-1]:.3f}")
    return gaps


with solution():
    gaps = worked(settle)
    say(
        """
        The only change from the code above is that we divide by $p$ before we take the slope. The ink
        then ends up in the shape of $p$, and not spread evenly.
        """,
        provided=[np.all(np.diff(gaps) < 0), gaps[-1] < 1e-3],
    )
