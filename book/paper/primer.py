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
# A primer: four ideas

The paper takes four ideas for granted: complex noise, kernel estimates, smoothing by diffusion, and
the best precision that noise allows. This page gives each a picture. Skip those that you know.
"""

# %% tags=["hide-input"]
import numpy as np
from scipy.linalg import expm
from scipy.stats import norm

from ceapnb.model import DISC_95, Signal, white_noise
from ceapnb.pencil import eigenvalues
from ceapnb_book.figures import primer as draw
from ceapnb_book.page import begin, say, show
from ceapnb_book.peers import fitted_poles

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0

# %% tags=["remove-cell"]
size = begin(profile)

# %% [markdown]
r"""
(complex-gaussian-noise)=
## Complex Gaussian noise

Many instruments record two numbers at each instant, and treat them as one complex number. Its noise
$\epsilon$ is **circular** if the real and imaginary parts are independent Gaussians of equal
variance. Turning the plane then changes nothing. We write $\sigma^2$ for $E|\epsilon|^2$, so each
part has the variance $\sigma^2/2$, and the density of $\epsilon$ is

$$
\frac{1}{\pi\sigma^2}\,e^{-|\epsilon|^2/\sigma^2} .
$$

Noise is **white** if its samples are independent and alike, and *coloured* if neighbours are
correlated. The paper's noise is circular and white.
"""

# %% tags=["hide-input"]
circular = white_noise((2000,), seed)
lopsided = np.exp(0.5j) * (1.35 * circular.real + 0.42j * circular.imag)
show(
    draw.noises({"Circular": circular, "Not circular": lopsided}),
    f"""Two noises with σ = 1. A disc of radius {DISC_95:.2f} σ holds 95% of circular
    noise. The book's error discs are all drawn to this rule.""",
    "A round cloud of points and a slanted oval one, each with the same circle",
)
held = np.mean(np.abs(white_noise((100_000,), seed)) < DISC_95)
say(
    f"Of 100,000 draws of circular noise, {held:.1%} fell within that disc.",
    provided=abs(held - 0.95) < 0.005,
)

# %% [markdown]
r"""
(kernel-estimates-and-their-bandwidth)=
## Kernel estimates and their bandwidth

We have a few points from an unknown density, and want to draw it. A
**kernel estimate** puts a small bump, the *kernel*, on each point and averages the bumps. The width
of the bump is the **bandwidth**.

A narrow kernel follows the accidents of this one sample: the estimate has a high *variance*. A wide
one flattens real features, whichever sample it is given: the estimate has a high *bias*. The usual
score counts both. It is the **mean integrated squared error**, or MISE: square the difference between
estimate and truth, integrate it, and average over samples.
"""

# %% tags=["hide-input"]
rng, x = np.random.default_rng(seed), np.linspace(-4, 4, 201)
step = x[1] - x[0]
truth = 0.4 * norm.pdf(x, -1.5, 0.12) + 0.6 * norm.pdf(x, 1, 0.9)
points = rng.choice(x, 60, p=truth / truth.sum())
widths = {f"Bandwidth {w}": w for w in (0.05, 0.2, 0.6)}
fixed = {k: norm.pdf(x, points[:, None], w).mean(axis=0) for k, w in widths.items()}
show(
    draw.estimates(x, truth, points, fixed),
    """Sixty points (ticks), from a sharp peak beside a broad one. No single bandwidth
    suits both peaks.""",
    "Three estimates of a two-peaked density: ragged, a compromise, and too flat",
)

# %% [markdown]
r"""
(smoothing-as-diffusion)=
## Smoothing as diffusion

Put a drop of ink at each point and wait. Each drop spreads into a Gaussian whose variance grows in
step with the time. So a Gaussian kernel estimate is the solution of the heat equation
$h_t = h_{xx}$, started from the data, and **the bandwidth is a time**.

Botev, Grotowski and Kroese {cite:p}`botev2010` saw what this view offers. Nothing forces the ink to
spread equally fast everywhere. Let it move slowly where the density has fine detail and quickly where
it has none, and one time serves both. Their equation has the form

$$
h_t = \big(a\,(h/p)_x\big)_x .
$$

Here $a/p$ is the local **speed** of diffusion, and $p$ is the shape in which the ink would settle if
we waited for ever. The paper carries this equation to the complex plane, and derives $a$ and $p$ from
the problem itself.
"""

# %% tags=["hide-input"]
slope = np.diff(np.eye(len(x)), axis=0) / step
drops = np.mean(x == points[:, None], axis=0) / step
middles = x[1:] - step / 2
speeds = {
    "The same speed everywhere": np.ones(len(middles)),
    "Slow near x = −1.5": np.where(np.abs(middles + 1.5) < 0.5, 0.02, 1),
}
inks = {k: expm(-0.12 * slope.T * a @ slope) @ drops for k, a in speeds.items()}
even, adapted = (np.sum((ink - truth) ** 2) * step for ink in inks.values())
show(
    draw.estimates(x, truth, points, inks),
    "The same points, diffused for the same time, with p constant.",
    "Two estimates; the one with a slow zone keeps the sharp peak",
)
say(
    f"""
    The slow zone brings the integrated squared error down from {even:.2f} to {adapted:.2f}.
    But we placed it by looking at the truth. A real method must find it from the data.
    """,
    provided=adapted < even / 2,
)

# %% [markdown]
r"""
(the-cramer-rao-bound)=
## The Cramér–Rao bound

How well could *any* method do? If a small change in a parameter hardly changes the signal, noise will
hide that change from every method. The **Cramér–Rao bound** makes this exact. No unbiased estimate has
a root-mean-square error below

$$
\frac{\sigma}{\text{the change in the signal per unit change in the parameter}} ,
$$

where we count only that part of the change which the other parameters cannot imitate. That last clause
is why two close frequencies are hard: each can imitate the other.

Below, the parameter is the complex number $\xi$ in the signal $\xi^k$, for $k=0,\dots,19$. It is
called a *pole*. We estimate it from many noisy records, in two ways that the next pages explain.
"""

# %% tags=["hide-input"]
signal = Signal.of([0.9 * np.exp(1j)], [1], n=20)
(pole,), (limit,) = signal.poles, signal.cramer_rao(0.15)
records = signal.replicates(0.15, 200, seed)
spectra = eigenvalues(records)
found = {
    "Least squares": np.hstack([fitted_poles(d, order=1) for d in records]),
    "The nearest eigenvalue": spectra[range(200), np.abs(spectra - pole).argmin(1)],
}
errors = [np.sqrt(np.mean(np.abs(z - pole) ** 2)) for z in found.values()]
best, other = np.array(errors) / limit
show(
    draw.bound(pole, found, limit),
    """Estimates of one pole from 200 records. The disc would hold 95% of them if their
    errors were Gaussian and as small as the bound allows. Crosses mark true poles, here
    and throughout the book.""",
    "Two clouds of estimates round a pole; the first just fills the disc",
)
say(
    f"""
    Least squares has {best:.2f} times the least possible error, and the eigenvalue
    {other:.2f} times. A method near 1 leaves nothing to be gained.
    """,
    provided=0.85 < best < 1.15 < other,
)
