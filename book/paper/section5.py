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
# 5. The algorithm

**How do we get from ten noisy records to a smooth density?**

The earlier chapters supplied the parts, and in this one we put them together. We write the whole method
from scratch, in plain NumPy and SciPy. It has five steps, and each comes with its formula, its code and
its picture.

1. Find the eigenvalues of every record.
2. For each eigenvalue, make a map of $\nu$, which says how well the data would be explained if that
   eigenvalue lay somewhere else.
3. Turn that map into a speed of diffusion.
4. Let each eigenvalue spread out at its own speed. What it spreads into is its kernel.
5. Add up the kernels.

A few parts of the paper's Section 5 cannot be run as printed. We first build a version that runs, and
afterwards go through [the places where the paper differs](#Where-the-paper-differs,-and-why).

## The records

We use [the paper's own signal](introduction.py#The-paper's-example), and make $R$ records of it. Each has
$n$ samples, and its own noise of size $\sigma$. The unfolded cells of
this page need nothing else, so you can copy them into a script of your own.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
time = 1.0  # For how long the kernels spread, in units of σ².
profile = "quick"  # With "full", the checks use more draws.
strict = False  # With True, a check that fails stops the notebook.

# %%
import numpy as np
from scipy import linalg, sparse, special
from scipy.sparse.linalg import splu

decay_rates = np.array([0.1, 0.05, 0.0001, 0.0001, 0.3])
frequencies = np.array([-0.3, -0.28, 0.2, 0.21, -0.35])
amplitudes = np.array([6, 3, 1, 1, 20])
n = 74  # Samples in a record.
R = 10  # Records.
sigma = 1.0  # The noise of one record.

poles = np.exp(-decay_rates + 2j * np.pi * frequencies)
k = np.arange(n)[:, None]
rng = np.random.default_rng(seed)
noise = (rng.normal(size=(R, n)) + 1j * rng.normal(size=(R, n))) / np.sqrt(2)
records = poles**k @ amplitudes + sigma * noise

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from dataclasses import replace

import matplotlib.pyplot as plt
import pandas as pd
import sympy as sp
from matplotlib.colors import LogNorm, PowerNorm
from scipy.ndimage import maximum_filter

import ceapnb
from ceapnb.density.bandwidth import plug_in
from ceapnb.density.chebyshev import GAMMA, PHI, Chebyshev, edge_filter
from ceapnb.density.estimator import Estimator
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.grid import Grid
from ceapnb.density.pilot import pilot_density
from ceapnb.experiment.paper import FIGURES
from ceapnb.experiment.readings import printed_beta
from ceapnb.experiment.true_density import simulated_spectra
from ceapnb.noise import noise_density
from ceapnb.pencil import hankel
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import GREY
from ceapnb.residual import nu as least_squares_nu
from ceapnb_book.chapter import formulas
from ceapnb_book.chapter.algebra import same
from ceapnb_book.chapter.claims import CORRECTED, NOT_REPRODUCED, check
from ceapnb_book.chapter.drawing import cloud, row, square
from ceapnb_book.chapter.formulas import Formula, derived, displayed
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    say,
    show,
    solution,
    states,
    table,
    warn_of_wait,
    worked,
)
from ceapnb_book.chapter.paper import (
    LAPLACE_FORM,
    MENDED_PROBLEM,
    OPERATOR,
    PRINTED_PROBLEM,
)
from ceapnb_book.chapter.scales import on_one_scale
from ceapnb_book.chapter.studies.experiments import Experiments
from ceapnb_book.chapter.studies.printed import TRIAL_STEPS, printed_draw
from ceapnb_book.chapter.studies.shared import once

size = begin(profile, strict)

# %% [markdown]
r"""
## Step 1: find the eigenvalues

Each record $d$ fills two Hankel matrices with $P=n/2$ rows and columns. The entry in row $i$ and column
$j$, both counted from zero, is

$$ (U_0)_{ij} = d_{i+j}, \qquad (U_1)_{ij} = d_{i+j+1}. \tag{5a} $$

The record's eigenvalues $\zeta_1,\dots,\zeta_P$ are the roots $z$ of $\det(U_1-zU_0)=0$. This is a generalised
eigenvalue problem, which SciPy solves directly. If $n$ is odd, we leave out the last sample here.

We draw the density in one rectangle of the plane, the *region*, and keep only the eigenvalues that fall
in it. Our region is the one that the paper draws round the close pair. With each eigenvalue we also keep
the other $P-1$ eigenvalues of its record, because the next step needs them.
"""

# %%
x_min, x_max, y_min, y_max = region = (-0.1, 0.6, 0.5, 1.3)
P = n // 2

chosen = []  # Each eigenvalue in the region, with the others of its record.
for d in records:
    U = linalg.hankel(d[:P], d[P - 1 : 2 * P])  # Its columns hold both U₀ and U₁.
    eigenvalues = linalg.eigvals(U[:, 1:], U[:, :-1])
    for i, zeta in enumerate(eigenvalues):
        if x_min < zeta.real < x_max and y_min < zeta.imag < y_max:
            chosen.append((zeta, np.delete(eigenvalues, i)))

# %% tags=["hide-input"] jupyter={"source_hidden": true}
if not chosen:
    raise ValueError(
        "no eigenvalue lies in the region; move it nearer the unit circle"
    )
starts = np.array([start for start, _ in chosen])

figure, (whole, part) = row(2, 3.9)
all_of_them = ceapnb.pencil.eigenvalues(records)
cloud(whole, all_of_them, square(0j, 1.5), poles, "All the eigenvalues", markersize=2)
outline = plt.Rectangle((x_min, y_min), x_max - x_min, y_max - y_min, fill=False)
whole.add_patch(outline)
cloud(part, starts, region, poles, "Those in the region", markersize=6)
source = "The record has" if R == 1 else f"The {R} records have"
show(
    figure,
    f"""{source} {R * P} eigenvalues, and the region holds {len(starts)} of them. Crosses mark
    the true poles, which the method is not told.""",
    "The eigenvalues as dots in the plane, and a close view of those in the region",
    provided=ONLY_DESCRIBES,
)

# %% [markdown]
r"""
## Step 2: make a map of the residual

Some of these eigenvalues belong to the signal, and the rest only fit the noise. To tell them apart, we ask
of each one how much it would matter if we moved it.

Take one eigenvalue and put it at a trial point $z$, while the other $P-1$ eigenvalues of its record stay
where they are. Then take the *mean* record $\bar d$, which is the average of the $R$ records, sample by sample.
Fit it with these $P$ exponentials, by choosing their
amplitudes $\gamma$ by least squares. The squared length of what the fit leaves over is

$$
\nu(z) = \min_\gamma \Big\| \bar d - \gamma_0\, v(z) - \sum_{\text{others}} \gamma_j\, v(\zeta_j) \Big\|^2,
\qquad v(z) = (1, z, \dots, z^{n-1}).
$$

It would be slow to solve a least-squares problem at every $z$, and there is no need. The other
eigenvalues do not move, so we can remove once and for all whatever they are able to explain. Let the
columns of a matrix $N$ be an orthonormal basis of the vectors that are orthogonal to all of their
$v(\zeta_j)$. A full QR factorisation gives such a basis, in its last $n-P+1$ columns. In that basis the
mean record is $r=N^H\bar d$, and the moving exponential is $w=N^Hv(z)$, where $H$ stands for the conjugate
transpose. We are left with fitting one vector by a multiple of another, and so

$$ \nu(z) = \|r\|^2 - \frac{|r^H w|^2}{\|w\|^2}. \tag{5b} $$

We cut the region into a grid of cells, each $\delta x$ wide and $\delta y$ high, and compute $\nu$ at the
centre of every cell. The lengths of the vectors $v$ make no difference to (5b). So when $z$ or one of the other
eigenvalues lies outside the unit circle, we divide its $v$ by the modulus of the last entry, which keeps the powers from overflowing.
"""

# %%
cells = 64
dx = (x_max - x_min) / cells
dy = (y_max - y_min) / cells
centres = np.arange(cells) + 0.5
z = (x_min + dx * centres) + 1j * (y_min + dy * centres[:, None])


def powers(points):
    """Return a column v(z) for each point, scaled so that no entry exceeds 1."""
    scale = np.maximum(abs(points), 1)
    return (points / scale) ** k * scale ** (k - n + 1)


def residual_map(others, v):
    N = linalg.qr(powers(others))[0][:, P - 1 :]
    r = N.conj().T @ records.mean(axis=0)
    w = N.conj().T @ v
    nu = np.sum(abs(r) ** 2) - abs(r.conj() @ w) ** 2 / np.sum(abs(w) ** 2, axis=0)
    return nu.reshape(z.shape)


v = powers(z.ravel())
nus = [residual_map(others, v) for zeta, others in chosen]

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# We follow two of the eigenvalues through the remaining steps.
from_a_pole = np.abs(starts[:, None] - poles).min(axis=1)
followed = {
    "Nearest to a pole": from_a_pole.argmin(),
    "Farthest from a pole": from_a_pole.argmax(),
}


def draw_map(ax, values, title, which, label="", **colouring):
    """Draw one eigenvalue's map, with the eigenvalue itself as a white dot."""
    draw_field(ax, values, region, title, poles, label, **colouring)
    ax.images[0].colorbar.minorticks_off()
    start = starts[which]
    ax.plot(start.real, start.imag, "o", color="white", markeredgecolor="k", zorder=6)
    ax.label_outer()


def side_by_side(maps, label, **colouring):
    figure, axes = row(2, 3.9, sharey=True)
    for ax, (title, which) in zip(axes, followed.items(), strict=True):
        draw_map(ax, maps[which], title, which, label, **colouring)
    return figure


near, far = (nus[which] / sigma**2 for which in followed.values())
in_noise_units = np.array(nus) / sigma**2
one_scale = {"vmin": min(near.min(), far.min()), "vmax": max(near.max(), far.max())}
show(
    side_by_side(in_noise_units, "ν / σ²", **one_scale),
    """The maps of ν for two eigenvalues (white dots), on one colour scale. Dark means that the
    mean record is well explained. The signal needs the first eigenvalue, so its map has a deep
    well. The second can be moved at far less cost, so its map is much flatter.""",
    "Two heat maps of the residual: one has a deep dark well, and the other is nearly even",
    provided=[np.ptp(near) > 2 * np.ptp(far), np.ptp(near) > 3],
)

# %% [markdown]
r"""
### The three forms of the residual

This is the third and last form that $\nu$ takes in the paper's method. The table sets them side by side.

| Where | What is fitted | Which eigenvalues move |
|---|---|---|
| [Chapter 1](section1.py) | The clean signal | All of them are variables. |
| [Chapter 2](section2.py) | The clean signal | One is put at $z$, and the others move to where they fit best. |
| Here | The mean of the records | One is put at $z$, and the others of its record stay still. |

We fit the mean record because the clean signal is unknown, and the mean is our best guess at it. We hold
the other eigenvalues still because a record has many more eigenvalues than the signal has poles. If they
were free to move, a few of the spare ones would
[take over the whole signal](section2.py#What-the-theorem-does-not-cover), and every map would be flat.

## Step 3: turn the map into a speed

Chapter 3 found the coefficient of diffusion $a$ in (3c). Divided by $p$, it is the local speed of the
diffusion:

$$ \frac{a}{p} = \frac{\nu}{\nu_x^2 + \nu_y^2}. \tag{5c} $$

Here $\nu_x$ and $\nu_y$ are the slopes of the map along the real and the imaginary axis. We take each from
the difference between the cell's two neighbours, or at the edge of the region from the one neighbour that it has. The diffusion is slow where the map is steep, and fast where it
is flat.

We also need $p$ itself, the density of the eigenvalues of pure noise, at the centre of every cell. We use
[our model of it](section1b.py#Pure-noise), which is (1f). Working out the Laplacian in that formula gives
a form that is easy to compute. Give each whole number $j$ from 0 to $P$ a weight $q_j$, and take the
variance of $j$ under those weights:

$$
q_j = \frac{|z|^{2j}}{\sum_{i=0}^{P}|z|^{2i}}, \qquad
p(z) = \frac{\sum_j j^2 q_j - \big(\sum_j j\,q_j\big)^2}{\pi P\,|z|^2}. \tag{5d}
$$
"""

# %%
speeds = []
for nu in nus:
    nu_y, nu_x = np.gradient(nu, dy, dx)
    speeds.append(nu / (nu_x**2 + nu_y**2))

radius = np.maximum(abs(z), 1e-6)  # Formula (5d) is 0/0 at the origin itself.
j = np.arange(P + 1)[:, None, None]
q = special.softmax(2 * j * np.log(radius), axis=0)  # |z|^(2j), over their sum.
p = (np.sum(j**2 * q, axis=0) - np.sum(j * q, axis=0) ** 2) / (np.pi * P * radius**2)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
near, far = (speeds[which] for which in followed.values())
gap_to_the_slowest = abs(z.flat[near.argmin()] - starts[from_a_pole.argmin()])
show(
    side_by_side(
        np.array(speeds) * sigma**2, "speed × σ²", norm=LogNorm(1e-5, 1e2, clip=True)
    ),
    """The speeds of the same two eigenvalues, on one logarithmic scale. Dark means slow. The first
    eigenvalue is hemmed in by the steep walls of its well. The second meets nothing so slow.""",
    "Two heat maps of the speed: the first has a dark, slow zone round its eigenvalue",
    provided=[near.min() < far.min() / 3, gap_to_the_slowest < 0.1],
)


def speed_in_a_well():
    distance, kappa, floor = sp.symbols("rho kappa nu_0", positive=True)
    well = floor + kappa * distance**2
    return sp.expand(well / well.diff(distance) ** 2)


say(
    rf"""
    The speed is not lowest at the very bottom of a well. The mean record still holds some noise
    that no choice of $z$ explains, so a well has a floor $\nu_0$ above zero. At a small distance
    $\rho$ from the bottom, $\nu=\nu_0+\kappa\rho^2$, where $\kappa$ says how steep the well is. Then
    (5c) gives

    {displayed(derived("a/p", speed_in_a_well()))}

    This is infinite at the bottom, but on the walls it falls towards the low speed $1/(4\kappa)$ of
    (3d). So mass in a well mixes at once within a small puddle, and must then cross
    the slow walls to get out.
    """
)

# %% [markdown]
r"""
## Step 4: let each eigenvalue spread

An eigenvalue's kernel $h$ starts with all of its mass at the eigenvalue, and then follows the diffusion
equation of Chapter 3:

$$ \frac{\partial h}{\partial t} = \operatorname{div}\big(a\,\nabla u\big), \qquad u = \frac hp. \tag{5e} $$

The speeds run from almost zero to infinity, which defeats many solvers. We use the method of **finite
volumes**, in which the cells simply pass mass to their neighbours. Two neighbouring cells share a *face*.
Mass flows through it from the cell with the higher $u$ to the cell with the lower, in proportion to the
slope of $u$ and to the value of $a$ on the face. In a cell, $a$ is $p$ times the speed (5c). On a face we take the
harmonic mean of its two cells,

$$ a_{\rm face} = \frac{2}{1/a_1 + 1/a_2}, \tag{5f} $$

because it stays finite when one of the cells has an infinite $a$. The edge of the region has no faces, so
no mass leaves.

Now list the values of all the cells in one long vector. Let $D$ be the sparse matrix that has one row for
each face, and gives the slope across it: the difference between the face's two cells, divided by $\delta x$
if they lie side by side and by $\delta y$ if one lies above the other. Then (5e) becomes
$\partial h/\partial t=-Ku$, with $K = D^T \operatorname{diag}(a_{\rm face})\,D$.

We go forward in steps of length $\tau$. The steps are **implicit**, which means that each uses the flow at
its own end. That takes one sparse linear system for the new $u$:

$$ \big(\operatorname{diag}(p) + \tau K\big)\,u = h_{\rm old}, \qquad h_{\rm new} = p\,u. \tag{5g} $$

However long such a step is, it keeps the total mass and never makes the density negative. So twelve equal
steps are enough to reach any time $t$. At the start, $h$ is $1/(\delta x\,\delta y)$ in the cell that holds the
eigenvalue and zero in the others, which gives it a mass of 1.
"""

# %%
difference = sparse.eye(cells - 1, cells, 1) - sparse.eye(cells - 1, cells)
along_x = sparse.kron(sparse.eye(cells), difference) / dx
along_y = sparse.kron(difference, sparse.eye(cells)) / dy
D = sparse.vstack([along_x, along_y])


def kernel(zeta, speed, t, steps=12):
    a = (p * speed).ravel()
    # Each row of D touches the two cells of one face.
    a_face = 2 / ((D != 0) @ (1 / a))
    K = D.T @ sparse.diags(a_face) @ D
    matrix = sparse.diags(p.ravel()) + t / steps * K
    system = splu(matrix.tocsc(), "MMD_AT_PLUS_A")  # Quickest for a symmetric matrix.

    h = np.zeros(cells**2)
    h[np.argmin(abs(z - zeta))] = 1 / (dx * dy)
    for _ in range(steps):
        h = p.ravel() * system.solve(h)
    return h.reshape(z.shape)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
moments = (0.02, 0.2, 1)
held, free = (
    [kernel(starts[which], speeds[which], moment * sigma**2) for moment in moments]
    for which in followed.values()
)


def mark_the_start(ax, which):
    start = starts[which]
    ax.plot(
        start.real, start.imag, "o", color="white", markeredgecolor="k", markersize=3
    )


def show_the_six_kernels(reach=0.05):
    figure, axes = plt.subplots(2, 3, figsize=(8, 5.9), sharex=True)
    scale = LogNorm(0.3, 1000, clip=True)
    stayed = []
    for panels, kernels, name in zip(axes, (held, free), followed, strict=True):
        titles = [f"{name}\nt = {moment:g} σ²" for moment in moments]
        views = dict(zip(titles, np.maximum(kernels, scale.vmin), strict=True))
        on_one_scale(panels, views, region, scale)
        is_near = abs(z - starts[followed[name]]) < reach
        stayed.append(kernels[-1][is_near].sum() * dx * dy)
    for above, below in axes.T:
        above.set(xlabel="")
        mark_the_start(below, from_a_pole.argmax())
    show(
        figure,
        f"""The two kernels at three times, all on one logarithmic scale. The first is held by its
        well, and at the last time it still has {stayed[0]:.0%} of its mass within {reach} of its
        start. The second has {stayed[1]:.0%}. It has left its start (white dot), and is spreading
        towards the shape of p, which is a low ridge along the dotted unit circle.""",
        "Six heat maps: one kernel stays small and bright, and the other fades as it spreads",
        provided=[
            stayed[0] > 0.5,
            stayed[1] < 0.2,
            free[-1].max() < free[0].max() / 2,
            np.abs(free[-1] / free[-1].sum() - p / p.sum()).sum() < 1,
        ],
    )


def explain_the_hump(reach=0.12):
    """Show that the free kernel's hump near the poles is in p, and not in u = h/p."""
    h, which = free[1], from_a_pole.argmax()
    u = h / p
    by_a_pole = np.abs(z[..., None] - poles).min(axis=-1) < reach
    is_a_hump = by_a_pole & (h == maximum_filter(h, 3)) & (h > h.max() / 10)
    if not is_a_hump.any():
        return
    u_has_one = np.any(by_a_pole & (u == maximum_filter(u, 3)))

    figure, axes = row(3, 2.9, sharey=True)
    views = {"The ratio u = h/p": u, "times the ridge p": p, "is the kernel h": h}
    for ax, (title, values) in zip(axes, views.items(), strict=True):
        draw_field(ax, values, region, title, [], "")
        ax.plot(
            z[is_a_hump].real,
            z[is_a_hump].imag,
            "o",
            color="white",
            fillstyle="none",
            markersize=12,
        )
        mark_the_start(ax, which)
        ax.label_outer()
    along_the_valley = speeds[which][nus[which] < np.quantile(nus[which], 0.02)]
    say(
        rf"""
        At $t={moments[1]:g}\sigma^2$ the second kernel has grown a hump near the poles, as if something had
        drawn it there. But nothing in the equation pulls mass towards a well. Mass only ever flows from a higher $u=h/p$
        to a lower, and the speed says how quickly. This eigenvalue's map of $\nu$ has a shallow valley
        that leads towards the poles. The floor of a valley is flat, and so it is a fast lane. The mass
        that takes this lane reaches the unit circle early, and there $p$ is large, so that even a
        small $u$ makes a large $h$.
        """,
        provided=[
            not u_has_one,
            np.median(along_the_valley) > 3 * np.median(speeds[which]),
        ],
    )
    show(
        figure,
        """The second kernel at the middle time, as a product. The ratio u has no summit at the
        circled place. The hump in h appears where the edge of u meets the ridge of p. These are
        three different quantities, so each has its own colour scale.""",
        "Three heat maps: a ratio with no peak at a circled place, a ridge, and their product with a hump there",
        provided=[not u_has_one, p[is_a_hump].min() > 3 * p.flat[u.argmax()]],
    )


show_the_six_kernels()
explain_the_hump()

# %% [markdown]
r"""
## Step 5: add up the kernels

The records have $RP$ eigenvalues in all, and each of them gets the same weight. So the estimate is

$$ h_{\rm est}(z) = \frac{1}{RP} \sum_{\zeta \text{ in the region}} h_\zeta(z;t), \tag{5h} $$

where $h_\zeta(z;t)$ is the kernel of the eigenvalue $\zeta$ at the time $t$. The mass of the estimate is
therefore the share of all the eigenvalues that lie in the region.

It remains to say when to stop. In Chapter 3, the diffusion imitates noise: after a time $t$, it has spread a pole
about as far as noise of variance $t$ scatters that pole's eigenvalue. With $t=\sigma^2$, each kernel is about as wide
as the uncertainty of its own eigenvalue. By (4e) the best time is of the same order, and for ten records it is about half as long. The parameter `time`, at the top
of this page, gives $t$ in these units. If $\sigma$ is not known, the scatter of the records about their mean
gives it.
"""

# %%
t = time * sigma**2
estimate = np.zeros(z.shape)
for (zeta, _), speed in zip(chosen, speeds, strict=True):
    estimate += kernel(zeta, speed, t) / (R * P)

# %% tags=["hide-input"] jupyter={"source_hidden": true}
figure, (before, after) = row(2, 3.9, sharey=True)
cloud(before, starts, region, poles, "We began with eigenvalues", markersize=6)
draw_field(after, estimate, region, "We end with a density", poles, "")
after.label_outer()


def moved(new, old):
    """Return the share of the mass that two densities put in different places."""
    return np.abs(new / new.sum() - old / old.sum()).sum() / 2


is_far = np.abs(z[..., None] - poles).min(axis=-1) > 0.15


def far_from_the_poles(density):
    """Return the density's greatest height away from the poles, as a share of its top."""
    return density[is_far].max(initial=0) / density.max()


def count_peaks(density):
    return len(Grid(region, cells).distinct_peaks(density))


def describe_the_estimate():
    show(
        figure,
        f"""The estimate at t = {t / sigma**2:g} σ². The eigenvalues near the poles have stayed there,
        and the others have melted into a low ridge. Colour follows the square root of the density.""",
        "Scattered dots, and a heat map that is bright by the poles and has a faint ridge elsewhere",
        provided=[
            far_from_the_poles(estimate) < 0.2,
            is_far.any() and moved(estimate[is_far], p[is_far]) < 0.1,
        ],
    )


describe_the_estimate()


def check_the_method_by_hand():
    options = {"sigma": sigma, "grid": cells, "bandwidth": t / sigma**2}
    try:
        package = ceapnb.estimate_density(records, region, **options).values
    except ValueError as refusal:
        if strict:
            raise
        say(f"The package cannot be compared with this estimate, because {refusal}.")
        return

    # Formula (5b) should be the least-squares residual that it stands for.
    others = chosen[0][1]
    places = [0, z.size // 3, z.size - 1]
    mean = records.mean(axis=0)
    literal = [least_squares_nu(mean, np.append(others, z.flat[i])) for i in places]
    check(
        "by-hand",
        "numerical",
        f"""The code of this page and the package's estimate_density, at the same time t, put
        {1 - moved(estimate, package):.1%} of the mass in the same place. They differ a little
        because the package takes the exact slopes of ν, shares a kernel's starting mass among
        the nearest cells, and saves time by joining the cells that lie far from that start.""",
        np.allclose(nus[0].flat[places], literal),
        np.allclose(p, noise_density(z, n), rtol=1e-5),
        np.isclose(estimate.sum(), package.sum(), rtol=1e-4),
        moved(estimate, package) < 0.03,
    )


check_the_method_by_hand()

# %% [markdown]
r"""
That is the whole method. From here on we let the package do these five steps, with one call. Its
argument `bandwidth` is the time in units of $\sigma^2$, so 1 means $t=\sigma^2$.

```python
import ceapnb

density = ceapnb.estimate_density(records, region, sigma=sigma, bandwidth=1)
```

The [closed-form estimate](section4.py#The-kernel-in-closed-form) is a shortcut through the same steps. It
replaces steps 3 and 4 by the kernel $e^{-\nu/t}$, scaled to a mass of 1, and takes $t=\sigma^2/R$. That is the variance of the noise in the mean record, from which its wells come.

## Choosing the time from the data

We stopped every kernel at one fixed time. The paper goes further, and gives each group of neighbouring
eigenvalues its own time, from the formula (4c). The package does the same if you leave out `bandwidth`.
It takes two more steps. From here until the exercises, the figures and checks use the paper's signal at
$\sigma=1$, whatever you have changed above.

**First, form the groups.** The method of *k-means* does that, by choosing some centres and giving each point
to the nearest one. It must be told how many centres to use. The paper counts the maxima of a rough first
estimate of the density, which is called the **pilot** ([Barone, 2012](../reference/bibliography.md)).
It puts a smooth bump on every eigenvalue, in a way that we describe [below](#The-pilot).
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
setup = FIGURES[2]
paper_data = setup.data(seed)
paper_grid = setup.grid
package_steps = Estimator(paper_data, setup.sigma, paper_grid, seed)

figure, (left, right) = row(2, 3.9, sharey=True)
pilot = package_steps.pilot().values
maxima = paper_grid.peaks(pilot)
draw_field(left, pilot, setup.region, "The pilot and its maxima", [], "")
left.plot(
    maxima.real, maxima.imag, "o", color="white", fillstyle="none", markersize=8
)
for label in np.unique(package_steps.labels):
    group = package_steps.points[package_steps.labels == label]
    spokes = np.array([group, np.full(len(group), group.mean())])
    right.plot(spokes.real, spokes.imag, color=GREY, linewidth=0.5)
    right.plot(group.real, group.imag, "o", color=f"C{label}")
cloud(right, np.empty(0, complex), setup.region, setup.poles, "The groups")
right.label_outer()
show(
    figure,
    f"""The pilot has {len(maxima)} maxima (circles), so k-means is asked for that many groups. On
    the right, each eigenvalue is joined to the centre of its group. Only the number of maxima is passed on,
    and not their places, so two poles may well share a group.""",
    "A heat map with circled maxima, and the eigenvalues joined in groups",
    provided=len(maxima) > 1,
)

# %% [markdown]
r"""
**Second, find each group's time.** The formula (4c) needs two numbers that depend on the true density, which
we do not know. One is $E[G]$, which says how tall the kernels are. The other is $\|L[h]\|^2$, which says how
rough the density is. A **plug-in** rule gets round this by making a first guess at the time, and
measuring both numbers on the group's own kernels at that time. Our first guess is $\sigma^2$. We shall see
below that the rule's answer stays in proportion to its first guess, so it is really this guess that makes the default
work.

> **We added**
>
> With `bandwidth="cross-validated"`, the records choose one time for all the kernels, with no guess and no
> groups. We leave one record out and make the estimate from the others. A good estimate should be high at the
> eigenvalues of the record that was left out, since it is meant to predict where fresh eigenvalues fall.

**Why keep the pilot and k-means at all?** In [our study](../beyond/study.py#Choosing-the-bandwidth), cross-validation comes nearer to the
best time than the plug-in rule does, and it needs neither of them. We keep them because they are the paper's method, and a verdict on the
paper's figures should rest on as few choices of ours as it can. They also ask for less. Cross-validation needs at least two records, and it solves for
every kernel at ten times where the plug-in rule needs two. But if you have several records and want the most accurate density, choose
cross-validation. For a quick look, `bandwidth=1` skips both rules.

### The two rules in detail (may be skipped)

Let $t_0$ be the plug-in rule's first guess, and let $\Phi$ be a kernel at that time. For a group of $M$ eigenvalues, the package uses

$$
E[G] \approx 2t_0\,\Big\langle \int \Phi^2 \Big\rangle, \qquad
\|L[h]\|^2 \approx \Big\langle \int \Big(\frac{\partial\Phi}{\partial t}\Big)^2 \Big\rangle, \qquad
t = \sqrt[3]{\frac{E[G]}{4M\,\|L[h]\|^2}},
$$

where the angle brackets stand for the mean over the group. The first formula comes from
[the height of a young kernel](section4.py#The-height-of-a-young-kernel), and the second from the diffusion equation (5e).

Cross-validation takes the integral of $h_{\rm est}^2$, and subtracts twice the mean of $h_{\rm est}$ at the
eigenvalues left out, counting zero for those outside the region. Apart from a constant, that is an estimate of the squared error. We work out this score
for ten values of $t$, each twice the last. Several of them usually score about equally well, so we use the
geometric mean of the times that nearly tie for the best score.

## Where the paper differs, and why

Four things in the paper's algorithm cannot be used as they are printed. We say what each is, and fold the evidence beneath it. The
[list of corrections](../reference/departures.md) also has our smaller choices.

### The equation

The paper writes the diffusion equation (5e) in terms of $u=h/p$, and multiplies out its right side. On the way, one term loses
its factor $a$. We put it back.

#### The lost factor (may be skipped)

Below, $\Delta$ is the Laplacian and $u_t$ is the derivative of $u$ with respect to time.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
states("problem", "The paper says (its equation 5.1)", displayed(PRINTED_PROBLEM))
say(
    f"""
    When SymPy multiplies out the same equation, it finds a factor $a$ in front of the Laplacian:

    {displayed(MENDED_PROBLEM)}
    """
)


def check_the_equation():
    x, y = formulas.x, formulas.y
    a, p, u = (sp.Function(name)(x, y) for name in "apu")
    intended = OPERATOR(a=a, h=p * u, p=p) / p
    lost = intended - PRINTED_PROBLEM(a=a, p=p, u=u)
    check(
        "problem",
        "symbolic",
        """The printed Laplacian has lost its factor a. With that factor restored, it is the
        equation of Section 3.""",
        same(intended, MENDED_PROBLEM(a=a, p=p, u=u)),
        same(lost, (a - 1) * (u.diff(x, 2) + u.diff(y, 2)) / p),
        verdict=CORRECTED,
    )


check_the_equation()

# %% [markdown]
r"""
### The solver

The paper does not use finite volumes. It uses **collocation**, which represents $u$ by one polynomial through
a mesh of points that crowd towards the edges of the region. It then goes forward in time by *explicit*
Runge–Kutta steps, each of which uses the flow at its start.

Explicit steps have a weakness. They are stable only if they are shorter than about the square of the mesh's
finest spacing, divided by the greatest speed. We saw in step 3 that the greatest speed is nearly infinite,
so the steps must be extremely short. We could not make this solver finish on the paper's own example, and that is why step 4 takes implicit steps.

#### A trial of the paper's solver (may be skipped)
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
taper = Formula("F(s)", "arctan((s + gamma) / phi) - arctan((s - gamma) / phi)")
states(
    "collocation",
    "The paper says (Section 5)",
    rf"""
    Collocation is fast and stable, provided that the derivatives are damped near the border. They
    are multiplied by this filter along each axis, where $s$ is the position along the axis. The
    filter's reach $\gamma$ is {GAMMA}, and its softness $\phi$ is {PHI}.

    {displayed(taper)}
    """,
)

warn_of_wait(size("about half a minute", "a few minutes"))
experiments = Experiments(profile, seed)
trial_seeds = experiments.seeds(size(8, 40))
trials = pd.DataFrame(once(printed_draw, [(each,) for each in trial_seeds]))


def solve_a_smooth_problem(solver):
    places = solver.points
    start = np.exp(-(np.abs(places - (0.25 + 0.9j)) ** 2) / 0.01)
    flow = solver.flow(1 + places.real, np.ones(places.shape), start)
    return solver.on_grid(flow.at(0.004))


def check_the_solver():
    coarse = replace(paper_grid, size=32)
    solvers = [Chebyshev(coarse), FiniteVolume(coarse, steps=200)]
    apart = moved(*map(solve_a_smooth_problem, solvers))
    needed = trials["steps, mended"]
    blown_up = trials["growth, as printed"] > 1e3
    places = np.linspace(-1, 1, 9)
    printed_filter = taper(s=places * np.pi / 2, gamma=GAMMA, phi=PHI)
    check(
        "collocation",
        "simulated",
        f"""On {len(trials)} sets of the paper's records at σ = 1, the hardest kernel typically needs
        {needed.median() / 1e6:.0f} million steps, even to reach the paper's own short first guess at
        the time. That is with the lost factor a restored. As the equation is printed, the solution blows
        up on {blown_up.sum()} of the {len(trials)} sets.
        The fault is not in our collocation code: where the speed is smooth, it agrees with finite
        volumes to {apart:.1%} of the mass.""",
        np.allclose(printed_filter, np.pi * edge_filter(places)),
        edge_filter(places).min() > 0.75,
        apart < 0.01,
        needed.quantile(0.1) > 1e5,
        trials["growth, mended"].median() < 2,
        blown_up.mean() > 0.5,
        verdict=NOT_REPRODUCED,
    )


check_the_solver()
say(
    rf"""
    Nobody can wait for millions of steps, so the count is an extrapolation. It comes from taking
    {TRIAL_STEPS} steps, and seeing what share of the time they cover.

    The package offers this solver as `solver="chebyshev"`. There, $s$ runs from $-\pi/2$ to $\pi/2$
    along each side of the region. The product of the two filters is about $\pi^2$ in the middle of
    the region, where it ought to leave the derivatives alone, so we divide it by $\pi^2$.
    """
)

# %% [markdown]
r"""
### The pilot

The idea of the pilot comes from electrostatics. The Laplacian of $\log|z-\zeta|^2$ is a point mass at
$\zeta$. The determinant of $U_1-zU_0$ is a constant times the product of all the $z-\zeta_j$, so the Laplacian
of $\log|\det(U_1-zU_0)|^2$ has a spike at every eigenvalue. If we soften the logarithm where the determinant
is small, each spike becomes a smooth bump. The sum of those bumps over all the records is the pilot.

A constant $\beta$ sets how much the spikes are softened. As it is printed, it makes the pilot depend on the units in which the data were measured. We
use a $\beta$ that has no units.

#### The pilot's formula, and its constant (may be skipped)

The paper softens the logarithm of the determinant one factor at a time. If we factor $U_1-zU_0$ by QR, the
size of its determinant is the product of the sizes of the diagonal entries $r_1,\dots,r_P$ of the triangular
factor. In the formula below, $\psi$ is a function that is close to a logarithm, and $\hat\Delta$ is a Laplacian.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
n_symbol, sigma_symbol = sp.symbols("n sigma", positive=True)
quoted_beta = Formula(r"\beta", str(printed_beta(n_symbol, sigma_symbol)))
softened = Formula(
    "",
    "sum(grid_lap(psi(abs(r[k])**2 / (sigma**2 * beta) + 1)) for k in span(1, P))",
)
states(
    "pilot",
    "The paper says (Section 6)",
    f"""
    With ${quoted_beta}$, each record adds this to the pilot:

    {displayed(softened)}
    """,
)


def five_point_laplacian(values):
    centre, east, west, north, south = values.sum(axis=0)
    across = (east + west - 2 * centre) / paper_grid.dx**2
    upwards = (north + south - 2 * centre) / paper_grid.dy**2
    return across + upwards


def literal_pilot(data, level, point):
    """Evaluate the displayed formula at one point, with a QR factorisation for each record."""
    shifts = [
        0,
        paper_grid.dx,
        -paper_grid.dx,
        1j * paper_grid.dy,
        -1j * paper_grid.dy,
    ]
    stencil = point + np.array(shifts)[:, None, None]
    matrices = hankel(data)[:, None]
    triangles = np.linalg.qr(
        matrices[..., 1:] - stencil * matrices[..., :-1], mode="r"
    )
    diagonal = np.moveaxis(triangles.diagonal(0, -1, -2), -1, 0)
    return softened(
        r=dict(enumerate(diagonal, 1)),
        P=len(diagonal),
        sigma=level,
        beta=quoted_beta(n=data.shape[1], sigma=1.0),
        psi=special.digamma,
        grid_lap=five_point_laplacian,
    )


def matches_the_formula(data, level):
    """The package scales its pilot to unit mass, so the two should differ by one factor."""
    values = pilot_density(data, level, paper_grid)
    places = np.argsort(values.ravel())[[-1, -100, -500]]
    literal = [literal_pilot(data, level, paper_grid.points.flat[i]) for i in places]
    factors = literal / values.flat[places]
    return np.allclose(factors, factors[0], rtol=1e-6)


def check_the_pilot():
    millivolts = 1e3 * paper_data
    as_printed = pilot_density(
        millivolts, 1e3, paper_grid, quoted_beta(n=74, sigma=1e3)
    )
    as_ours = pilot_density(millivolts, 1e3, paper_grid)
    without_units = quoted_beta(n=n_symbol, sigma=sigma_symbol) / sigma_symbol**2
    check(
        "pilot",
        "numerical",
        f"""The constant β must be a pure number, but as printed it has the units of σ². So
        measuring the same data in millivolts, in place of volts, moves
        {moved(as_printed, pilot):.0%} of the pilot's mass. Without the factor σ² in β, it moves
        none.""",
        matches_the_formula(paper_data, 1.0),
        matches_the_formula(paper_data[:3, :30], 2.5),
        not without_units.has(sigma_symbol),
        moved(as_printed, pilot) > 0.1,
        moved(as_ours, pilot) < 1e-9,
        verdict=CORRECTED,
    )


check_the_pilot()

# %% [markdown]
r"""
> **We changed**
>
> **We drop the factor $\sigma^2$ from $\beta$**, which changes nothing at $\sigma=1$. This is an inference, since
> we did not have the source that the paper cites for $\beta$. The paper also leaves $\psi$ and $\hat\Delta$
> undefined. We read $\psi$ as the digamma function, and $\hat\Delta$ as the Laplacian on the grid. Where the sum
> comes out negative, we set it to zero.

### The bandwidth

The paper's plug-in rule differs from ours in two ways. Its estimate of $G$ is far too large when a well has a floor, as the wells of
noisy data do. And its first guess is the variance of a group, which is far too short a time. That matters, because the rule does little more than
hand back a fixed share of its guess.

#### The two faults of the printed rule (may be skipped)

To estimate $G$, the paper solves the closed form (4a) for it, and averages the result over the plane with the kernel $\Phi$ as the weight.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
height = Formula("G", "integral(t * Phi**2 * exp(nu / t))")
roughness = Formula("", "approx(norm(L(h))**2, integral(rate(Phi)**2))")
states(
    "plug-in",
    "The paper says (Section 5)",
    rf"""
    Take the variance of a group's eigenvalues as the first guess $t$, and average these two
    integrals over the group's kernels:

    {displayed(height, roughness, stacked=True)}
    """,
)


def printed_over_ours():
    """Return the printed estimate of G over ours, for each solved kernel at t = σ² = 1."""
    flows = package_steps.kernels.flows(np.arange(len(package_steps.points)))
    ratios = []
    for flow, residual in zip(flows, package_steps.nus(), strict=True):
        solved = flow.at(1.0)
        printed = height(t=1.0, Phi=solved, nu=residual, integral=paper_grid.integral)
        ratios.append(printed / (2 * paper_grid.integral(solved**2)))
    return np.array(ratios)


def check_the_height():
    distance, t, G, floor = sp.symbols("r t G nu_0", positive=True)
    bowl = sp.pi * G * distance**2
    young = LAPLACE_FORM(G=G, nu=bowl, t=t)

    def over_plane(integrand):
        ring = sp.powsimp(sp.expand(2 * sp.pi * distance * integrand))
        return sp.integrate(ring, (distance, 0, sp.oo))

    def diffusion_in_the_bowl(h):
        return (distance * h.diff(distance)).diff(distance) / (
            4 * sp.pi * G * distance
        )

    printed = height(t=t, Phi=young, nu=bowl + floor, integral=over_plane)
    sides = roughness(
        h=young,
        Phi=young,
        L=diffusion_in_the_bowl,
        rate=lambda h: h.diff(t),
        norm=lambda h: sp.sqrt(over_plane(h**2)),
        integral=over_plane,
    )
    excess = np.median(printed_over_ours())
    check(
        "plug-in",
        "symbolic",
        f"""The estimate of G is right only if ν falls to zero. Even for a kernel of the ideal
        shape, a floor ν₀ makes it too large by the factor exp(ν₀/t). Solved kernels also reach up
        the walls of their wells, which makes it worse. On the paper's records at t = σ², it is
        typically too large by a factor of about {round(excess, -int(np.log10(excess))):,.0f}.""",
        same(printed, G * sp.exp(floor / t)),
        same(*sides),
        excess > 1e3,
        verdict=CORRECTED,
    )


check_the_height()

# %% [markdown]
r"""
That fault can be mended, but the rule has a deeper one. A good plug-in rule should give much the same answer
whatever its first guess was. This one hands back a fixed share of its guess.

The reason is that $\|L[h]\|^2$ stands for the roughness of the *true density*, while the rule measures the
roughness of the *kernels*. Kernels that have spread for a short time are rough whatever the truth may be, so
a short guess leads to a short answer. For Gaussian kernels, the rule returns exactly the guess divided by the
cube root of the size of the group.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
truth = experiments.truth(setup)


def check_the_rule():
    errors = trials[["their guess", "our guess"]].map(truth.squared_error).mean()
    loss = errors["their guess"] / errors["our guess"]
    even = np.ones(paper_grid.points.shape)
    solver = FiniteVolume(paper_grid, steps=100)
    gaussian = solver.flow(even, even, solver.delta(0.25 + 0.9j))
    returned = plug_in([gaussian] * 8, solver.weights, 0.002)
    check(
        "plug-in",
        "simulated",
        f"""Even when it is mended, the rule follows its first guess. On {len(trials)} sets of
        records, a guess ten times as long gave a time {10 ** trials.power.median():.0f} times as long.
        The paper's guess is far too short, and leads to {loss:.0f} times the squared error that our
        guess of σ² does.""",
        np.isclose(returned, 0.002 / 8 ** (1 / 3), rtol=0.05),
        trials.power.quantile(0.1) > 0.7,
        loss > 2,
        verdict=NOT_REPRODUCED,
    )


check_the_rule()

# %% [markdown]
r"""
> **We changed**
>
> **We estimate $E[G]$ as $2t$ times the mean of $\int\Phi^2$.** That is the identity behind Theorem 4.1, and it
> does not involve $\nu$. In place of $R$ we use the size of the group, since k-means does not give every group
> exactly $R$ members.
>
> **Our first guess is $\sigma^2$.** A time has the units of $\sigma^2$. The variance of a group is a squared
> distance in the plane, so it has the wrong units to serve as one.
>
> **We start each kernel from its own eigenvalue**, as the paper's Section 4 does. Its Section 5 starts each
> kernel from all the eigenvalues of its group.

### How much our other choices matter (may be skipped)

Three of our choices could reasonably have been made otherwise. For each, we make the estimate again with the
other choice, and measure how much of the mass moves to another place.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
pure_noise = ceapnb.Signal.of([], [], setup.signal.n)
noise_radii = np.abs(simulated_spectra(pure_noise, 1, size(1_000, 10_000), seed))
ring_edges = np.quantile(noise_radii, np.linspace(0.002, 0.998, 60))
ring_counts = np.histogram(noise_radii, ring_edges)[0]
ring_densities = ring_counts / (noise_radii.size * np.pi * np.diff(ring_edges**2))


def simulated_p(points, n):
    middles = (ring_edges[1:] + ring_edges[:-1]) / 2
    return np.exp(np.interp(np.abs(points), middles, np.log(ring_densities)))


with_simulated_p = replace(package_steps, noise_model=simulated_p)
with_more_steps = replace(
    package_steps, solver=lambda grid: FiniteVolume(grid, steps=48)
)
usual = package_steps.diffusion().values
variants = {
    "Each kernel starts from its whole group": package_steps.diffusion(
        shared_start=True
    ),
    "A simulated $p$ replaces our model of it": with_simulated_p.diffusion(),
    "The solver takes four times as many steps": with_more_steps.diffusion(),
}
table(
    ["The other choice", "Mass that moves"],
    [[name, f"{moved(other.values, usual):.1%}"] for name, other in variants.items()],
)


# %% [markdown]
r"""
## The answer

To get from noisy records to a smooth density, we find their eigenvalues and give each a map of $\nu$, from the fit to the mean record.
Each eigenvalue then diffuses at the speed $\nu/|\nabla\nu|^2$ for a time of about $\sigma^2$, and we add up the results. The eigenvalues
that the signal needs are held by their wells, and the rest melt into the ridge of $p$. [Chapter 6](section6.py) runs this algorithm on the paper's four examples.

## Exercises

Each of these takes a few lines, with the names that the five steps have defined.

**1.** Make the estimate again at $t=0.03\sigma^2$. Then write down, with no equation to solve, what it becomes after a very long time. Which of
the two is the more misleading?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def other_times():
    short = np.zeros(z.shape)
    for (zeta, _), speed in zip(chosen, speeds, strict=True):
        short += kernel(zeta, speed, 0.03 * sigma**2) / (R * P)

    # Every kernel ends as p, scaled to have a mass of 1 in the region.
    long = len(chosen) / (R * P) * p / (p.sum() * dx * dy)
    return short, long


def show_side_by_side(views, caption, top):
    figure, axes = row(2, 3.7)
    on_one_scale(axes, views, region, PowerNorm(0.5, vmin=0, vmax=top), poles)
    alt = f"Two heat maps of the estimate, titled {' and '.join(views)}"
    show(figure, caption, alt, provided=ONLY_DESCRIBES)


with solution():
    short, long = worked(other_times)
    most_held = from_a_pole.argmin()
    at_last = kernel(starts[most_held], speeds[most_held], 1e4 * sigma**2)
    show_side_by_side(
        {"t = 0.03 σ²": short, "After a very long time": long},
        "The two estimates on one colour scale, which stops at a quarter of the greatest height.",
        top=max(short.max(), long.max()) / 4,
    )
    say(
        f"""
        At the short time many eigenvalues have hardly moved, and the picture has {count_peaks(short)} peaks
        that stand out from their surroundings. In the end even the kernels in the wells
        leak out, and nothing is left but the ridge of $p$. The short time is the more misleading,
        because its sharp peaks look like findings.
        """,
        provided=[count_peaks(short) > len(poles) + 1, moved(at_last, long) < 0.01],
    )


# %% [markdown]
r"""
**2.** Is it really the map of speeds that makes the method work? Make the estimate with the same speed, $0.001/\sigma^2$, for every
eigenvalue and at every place.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def one_speed():
    speed = 0.001 / sigma**2
    alike = sum(kernel(zeta, speed, t) for zeta, _ in chosen) / (R * P)
    return alike


with solution():
    alike = worked(one_speed)
    show_side_by_side(
        {"The estimate of step 5": estimate, "One speed for all": alike},
        "The two estimates at the same time, on one colour scale.",
        top=max(estimate.max(), alike.max()),
    )
    with_maps, without = far_from_the_poles(estimate), far_from_the_poles(alike)
    say(
        rf"""
        It is. With one speed for all, the eigenvalues of the noise stay as hills of their own, and
        those of the signal are blurred just as much as they are. Far from the poles, the density then reaches
        {without:.0%} of its greatest height. With the speeds from $\nu$, it reaches {with_maps:.0%}.
        """,
        provided=[
            without > 1.5 * with_maps,
            is_far.any() and moved(alike[is_far], p[is_far]) > 0.15,
        ],
    )


# %% [markdown]
r"""
**3.** Write the closed-form estimate. In place of steps 3 and 4, turn each map in `nus` into the kernel $e^{-\nu/t}$ with $t=\sigma^2/R$, and
scale it to a mass of 1. How does the result differ from the diffusion's?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def the_closed_form():
    closed = np.zeros(z.shape)
    for nu in nus:
        bell = np.exp(-(nu - nu.min()) / (sigma**2 / R))  # Its top is 1.
        closed += bell / (bell.sum() * dx * dy) / (R * P)
    return closed


with solution():
    closed = worked(the_closed_form)
    show_side_by_side(
        {"The estimate of step 5": estimate, "The closed form": closed},
        "The two estimates, on one colour scale, which stops at the top of the first.",
        top=estimate.max(),
    )
    say(
        rf"""
        The closed form is much spikier, and its highest peak is {closed.max() / estimate.max():.1f} times as
        high. It also has no ridge. A diffused kernel spreads out from its eigenvalue towards $p$. A
        closed-form kernel knows nothing of either, and sits wherever its map of $\nu$ is lowest.
        """,
        provided=[
            closed.max() > 1.5 * estimate.max(),
            is_far.any() and moved(closed[is_far], p[is_far]) > 0.3,
        ],
    )
