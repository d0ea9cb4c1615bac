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
cells only write the captions and the solutions.*
"""

# %% [markdown]
r"""
# The method in twenty minutes

**How can a cloud of noisy eigenvalues be turned into a picture of the tones in a signal?**

This chapter goes through the method of [Barone's paper](../reference/bibliography.md) once, from the samples to the finished picture. It proves nothing,
and you need only complex numbers, least squares, eigenvalues and the idea of a gradient. All the code that we run is on the page, but you can follow the story without reading it.

Here is the plan. Each noisy record gives us a set of points in the complex plane. A few of the points mark the signal,
and the rest are accidents of the noise. We ask of every point how much the data would mind if it moved. Then we let
the points spread like drops of ink, slowly if the data mind and quickly if they do not. The accidents wash away, and the signal stays.

## The records

A fading tone is multiplied by the same complex number $\xi$ at every step, so its samples are $c,\ c\xi,\ c\xi^2,\dots$
We call $c$ its **amplitude** and $\xi$ its **pole**. The angle of the pole, as a share of a whole turn, is the tone's frequency in
cycles per sample. The pole of a tone that never fades lies on the unit circle, and the faster a tone fades, the further inside its pole lies. A pole outside the circle is a tone that grows.

Our signal is a sum of such tones. A **record** is $n$ samples of it with noise of variance $\sigma^2$ added to each, and we
repeat the measurement to get $R$ records. The task is to find the poles from the records alone.
"""

# %% tags=["parameters"]
sigma = 0.8  # The size of the noise.
R = 10  # The number of records.
seed = 0  # Another number draws other noise.
profile = "quick"  # The book's build sets these last two. You can ignore them.
strict = False

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    describe,
    say,
    solution,
    worked,
)

size = begin(profile, strict)

# %%
import matplotlib.pyplot as plt
import numpy as np

frequencies = np.array([0.1, 0.3])
poles = np.array([0.98, 0.95]) * np.exp(2j * np.pi * frequencies)
amplitudes = np.array([1.0, 1.5])
n = 24

k = np.arange(n)[:, None]
signal = poles**k @ amplitudes
rng = np.random.default_rng(seed)
noise = (rng.normal(size=(R, n)) + 1j * rng.normal(size=(R, n))) / np.sqrt(2)
records = signal + sigma * noise

plt.figure(figsize=(7, 2.6))
plt.plot(records.real.T, color="silver", linewidth=0.7)
plt.plot(signal.real, "o-")
plt.xlabel("sample k")
plt.ylabel("real part")
plt.show()

# %% tags=["remove-input"] jupyter={"source_hidden": true}
describe(
    "The clean signal is in blue, and each grey line is a noisy record of it.",
    "The real part of the clean signal and of the noisy records, sample by sample",
    provided=ONLY_DESCRIBES,
)

# %% [markdown]
r"""
## The cloud of eigenvalues

Write a record $d$ into a square matrix $U_0$, with the entry $d_{i+j}$ in row $i$ and column $j$. Write it
into a second matrix $U_1$ in the same way, but one sample later. Both have $P=n/2$ rows.

Now, $P$ tones have $P$ poles and $P$ amplitudes, which makes $n$ unknowns for $n$ samples. So there is a sum of $P$ tones that passes exactly through
the record, noise and all. Going one sample later multiplies each of those tones by its pole. If we form $U_1-zU_0$ and set $z$ equal to one of the poles,
that tone cancels, and only $P-1$ tones are left. Each tone adds just 1 to the rank of the matrix, so it is then singular. The $P$ values of $z$ at which this happens are called the record's **eigenvalues**.

A few of the eigenvalues lie near the signal's true poles. The spare ones are spent on fitting the noise. Since the noise is as large at the end of the record as at the start,
most of the tones that fit it neither fade nor grow by much, and so their poles lie near the unit circle.
"""

# %%
from scipy import linalg

P = n // 2


def eigenvalues(d):
    U = linalg.hankel(d[:P], d[P - 1 : 2 * P])  # Entry (i, j) is d[i + j].
    return linalg.eigvals(U[:, 1:], U[:, :-1])


cloud = np.array([eigenvalues(d) for d in records])

# We follow two eigenvalues of the first record. Only this choice uses the true poles.
first = cloud[0]
distance = abs(first[:, None] - poles)
on_view = abs(first) < 1.2
followed = {
    "near a pole": distance[:, 0].argmin(),
    "far from the poles": (distance.min(axis=1) * on_view).argmax(),
}

plt.figure(figsize=(6.4, 4.2))
for name, i in followed.items():
    plt.plot(first[i].real, first[i].imag, "o", markersize=6, label=name)
plt.scatter(cloud.real, cloud.imag, s=5, color="grey")
plt.scatter(poles.real, poles.imag, s=700, color="none", edgecolor="black")
plt.gca().add_patch(plt.Circle((0, 0), 1, fill=False, color="grey", linestyle=":"))
plt.gca().set(xlim=(-1.4, 1.4), ylim=(-1.4, 1.4), aspect="equal")
plt.gca().set(xlabel="Re z", ylabel="Im z")
plt.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=True)
plt.show()

# %% tags=["remove-input"] jupyter={"source_hidden": true}
NEAR = 0.15  # A point that is this close to a pole counts as being at it.
at_a_pole = abs(cloud[..., None] - poles).min(axis=-1) < NEAR
describe(
    f"""The eigenvalues of all the records. Each black circle is centred on a true pole, and holds a knot of them. But
    {1 - at_a_pole.mean():.0%} lie elsewhere, in a loose ring along the dotted unit circle. We shall follow the blue one and the orange one.""",
    "A ring of grey dots, with a tight knot at each true pole",
    provided=[
        all((abs(cloud - pole) < NEAR).sum() >= max(0.7 * R, 3) for pole in poles),
        at_a_pole.mean() < 0.5,
        np.median(abs(abs(cloud[~at_a_pole]) - 1)) < 0.2,
    ],
)

# %% [markdown]
r"""
We would like a smooth picture of this cloud, with a peak at each pole. The usual way is to replace each dot by a small bump, called its
**kernel**, and to add up the bumps. But if all the bumps have one width, no width will do. Narrow bumps give every chance clump in the ring a peak of its own, and
wide ones blur the poles. We want narrow bumps for the signal and wide ones for the noise, without being told which dot is which.

## How much does an eigenvalue matter?

Pick one eigenvalue, and move it to some other place $z$. Leave the other eigenvalues of its record where they are. Now take the mean of all the records,
which is our best guess at the clean signal, and fit it by least squares with the $P$ tones that have these poles. The
sum of the squared errors that remain is called the **residual**, and is written $\nu(z)$.

If the signal needs the eigenvalue, moving it spoils the fit, and $\nu$ rises. If the eigenvalue was only fitting the noise of its own record,
the mean has no use for it, and $\nu$ hardly changes.

We compute $\nu$ on a grid of places $z$. To do it quickly, we first remove from the mean whatever the other tones can explain. Then only one tone is left to fit at each place.
"""

# %%
from ceapnb.density.grid import Grid

grid = Grid((-1.4, 1.4, -1.4, 1.4), size=128)
z = grid.points  # The centres of 128 × 128 cells.
tones = z.ravel() ** k  # One column for each cell: 1, z, z², ...


def residual(others):
    """Return ν at every cell, for an eigenvalue whose record also has `others`."""
    N = linalg.qr(others**k)[0][:, P - 1 :]  # What the other tones cannot explain.
    r = N.conj().T @ records.mean(axis=0)
    w = N.conj().T @ tones
    explained = abs(r.conj() @ w) ** 2 / np.sum(abs(w) ** 2, axis=0)
    return (np.sum(abs(r) ** 2) - explained).reshape(z.shape)


nus = {name: residual(np.delete(first, i)) for name, i in followed.items()}

# %% [markdown]
r"""
A curve is easier to read than a map. So we shall look at each map along one path only: the circle round the origin that passes through the eigenvalue.
Along that circle, only the frequency of the tone changes.
"""

# %%
from scipy.interpolate import interpn

shift = np.linspace(-0.1, 0.1, 401)  # The change of frequency.


def along_circle(values, start):
    path = start * np.exp(2j * np.pi * shift)
    return interpn(
        (grid.y, grid.x), values, (path.imag, path.real), bounds_error=False
    )


def draw_slices(maps, label):
    plt.figure(figsize=(7, 2.8))
    for name, i in followed.items():
        plt.plot(shift, along_circle(maps[name], first[i]), label=name)
    plt.xlabel("how far the eigenvalue is moved (cycles per sample)")
    plt.ylabel(label)
    plt.legend()


draw_slices(nus, "residual ν")
plt.ylim(0)
plt.show()

# %% tags=["remove-input"] jupyter={"source_hidden": true}
starts = first[list(followed.values())]
well, plain = map(along_circle, nus.values(), starts)
describe(
    """The blue eigenvalue sits in a deep well, because the signal needs a tone there. The orange one
    sits on a plain, and could be anywhere.""",
    "A blue curve with a deep well at its middle, and an orange curve that is nearly flat",
    provided=[np.ptp(well) > 5 * np.ptp(plain), abs(shift[well.argmin()]) < 0.02],
)

# %% [markdown]
r"""
## From the residual to a speed

A drop of ink in water spreads by **diffusion**. After a time $t$, the ink's mean squared distance from its start is $4Dt$. Physicists call $D$ the
diffusivity, and we shall call it the **speed**. We make each kernel by letting a drop spread from its eigenvalue, and we are free to choose the speed at every place.

The paper chooses it so that **spreading for a time $t$ does to an eigenvalue what noise of variance $t$ would do**. To see what that asks of the
speed, suppose for a moment that we could fit the clean signal in place of the mean, and that the other eigenvalues were exactly right. The well would then be an ideal one, with the shape of a bowl, $\nu=\kappa r^2$. Here $r$ is the distance from the bottom, and $\kappa$ is the steepness.

1. Think of a record as a point in a space of $n$ dimensions, one for each sample. The records that have this eigenvalue at $z$, and the others where they were, are the sums of those tones. They make a flat sheet in that space, and
   $\nu(z)$ is the squared distance from the clean signal to the sheet. To put the eigenvalue at $z$, the noise must bridge that gap. Noise in any other direction merely changes the amplitudes, or nudges the other eigenvalues.
   So only the one direction straight across the gap counts.
   The noise in any one direction is a complex Gaussian number of variance $t$, and the chance that its squared size reaches $\nu$ is $e^{-\nu/t}$. So the noise scatters the eigenvalue about as far as $\nu=t$, which in the bowl means $r^2=t/\kappa$.
2. Diffusion carries the ink as far as $r^2=4Dt$. The two agree if $D=1/(4\kappa)$. The steeper the bowl, the slower the diffusion must be.
3. We want to read that speed off the map itself. The slope of the bowl is $|\nabla\nu|=2\kappa r$, so $\nu/|\nabla\nu|^2=\kappa r^2/(2\kappa r)^2=1/(4\kappa)$.

The expression $\nu/|\nabla\nu|^2$ does not mention the bowl, so we can use it on any map of $\nu$:

$$ \text{speed} = \frac{\nu}{|\nabla\nu|^2}. $$

On a plain there is hardly any slope, so the speed is high. On the walls of a well it is low. Our real well differs from the ideal one in that its floor lies above zero, since the mean still holds some noise, and the other eigenvalues are fixed a little out of place.
So at its very bottom, where the slope vanishes and $\nu$ does not, there is a small patch of higher speed. But to get out of the well the ink must cross its walls, and there the speed is low.
"""


# %%
def speed(nu):
    slope_y, slope_x = np.gradient(nu, grid.dy, grid.dx)
    return nu / (slope_x**2 + slope_y**2)


speeds = {name: speed(nu) for name, nu in nus.items()}

draw_slices(speeds, "speed")
plt.yscale("log")
plt.show()

# %% tags=["remove-input"] jupyter={"source_hidden": true}
held, free = map(along_circle, speeds.values(), starts)
bottom = well.argmin()
walls = max(held[:bottom].min(initial=np.inf), held[bottom:].min())
describe(
    """The speeds along the same two paths, on a logarithmic scale. The blue curve has two troughs, which are the walls of
    the well. There the diffusion is over a hundred times slower than along most of the orange path. A bump on either curve
    marks a spot where ν happens to be level.""",
    "A blue curve with a low trough on each side of a small bump, mostly far below an orange curve",
    provided=[np.median(free) > 100 * walls, held[bottom] > 2 * walls],
)

# %% [markdown]
r"""
## The kernel spreads

One more choice is needed. Ordinary ink ends up spread evenly over the whole plane. But an eigenvalue that is lost in the noise does not go just anywhere: it
goes to the ring. So let $p(z)$ be the density of the eigenvalues of pure noise, which is a ridge along the unit circle, and let $h(z)$ be the density of the ink.
We make the ink flow from where $h/p$ is high to where it is low. It then comes to rest when it has the shape of $p$. As an equation,

$$ \frac{\partial h}{\partial t} = \operatorname{div}\Big(a\,\nabla\frac hp\Big), \qquad a = p \times \text{speed}. $$

You need not work through it. The term in brackets is the flow of ink, with its sign reversed, and the equation says that ink piles up wherever more flows in than out.
Where $p$ is constant it cancels, and we have the ordinary diffusion of the last section. So $p$ matters little for ink that stays near its start, and a great deal for ink that travels far.

The book's Python package, `ceapnb`, supplies $p$ and a solver for the equation. All the ink starts at the eigenvalue.
"""

# %%
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.noise import noise_density

p = noise_density(z, n)
solver = FiniteVolume(grid)


def kernel(start, speed, t):
    return solver.flow(p * speed, p, solver.delta(start)).at(t)


times = [0.01, 0.1, 1]  # In units of σ².
figure, axes = plt.subplots(1, 2, figsize=(7.5, 2.9), sharey=True)
for ax, colour, (name, i) in zip(axes, ["C0", "C1"], followed.items(), strict=True):
    for time, line in zip(times, [":", "--", "-"], strict=False):
        h = along_circle(kernel(first[i], speeds[name], time * sigma**2), first[i])
        ax.semilogy(shift, h, line, color=colour, label=f"t = {time} σ²")
    ax.set(title=name, xlabel="distance (cycles per sample)", ylim=(0.05, 2000))
axes[0].set_ylabel("density of the ink")
axes[0].legend()
axes[1].legend()
plt.show()

# %% tags=["remove-input"] jupyter={"source_hidden": true}
tall, low = (
    along_circle(kernel(start, its_speed, times[-1] * sigma**2), start)
    for start, its_speed in zip(starts, speeds.values(), strict=True)
)
describe(
    """The two kernels as time goes on, on one logarithmic scale. By the last time, the one in the well is
    still a peak. The other has spread out until it is low and flat.""",
    "On the left, peaks that widen slowly. On the right, curves that soon become low and flat",
    provided=[
        tall.max() > 10 * low.max(),
        tall.max() > 10 * tall[[0, -1]].max(),
        low.max() < 1.5 * low.min(),
    ],
)

# %% [markdown]
r"""
## The sum

Now we do the same for every eigenvalue of every record, and take the average of all the kernels. We must say when to stop, and that time is called the **bandwidth**. Each eigenvalue came from one record, whose noise has the variance $\sigma^2$. So we stop at $t=\sigma^2$,
when each kernel is about as wide as that noise would scatter its eigenvalue if the others stood still. The kernels of one pole then overlap, and merge into a single peak that is somewhat wider than their knot in the cloud. If you do not know $\sigma$, the scatter of the records about their mean gives it.
"""

# %%
t = sigma**2
estimate = np.zeros(z.shape)
for spectrum in cloud:
    for i, start in enumerate(spectrum):
        if abs(start.real) < 1.4 and abs(start.imag) < 1.4:  # It lies on our grid.
            nu = residual(np.delete(spectrum, i))
            estimate += kernel(start, speed(nu), t) / cloud.size

figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.3), width_ratios=[1, 1.3])
left.imshow(np.sqrt(estimate), origin="lower", extent=grid.region)
left.set(xlabel="Re z", ylabel="Im z", title="The estimate")

turn = np.linspace(-0.5, 0.5, 1001)
ring = np.exp(2j * np.pi * turn) * abs(poles).mean()
heights = interpn((grid.y, grid.x), estimate, (ring.imag, ring.real))
right.plot(turn, heights)
right.plot(frequencies, 0 * frequencies, "k^", label="true poles")
right.set(xlabel="frequency (cycles per sample)", ylabel="density")
right.set_title("Once round the ring")
right.legend(loc="upper left")
plt.show()

# %% tags=["remove-input"] jupyter={"source_hidden": true}
from_a_tone = abs(turn[:, None] - frequencies)
lowest_peak = min(heights[gap < 0.01].max() for gap in from_a_tone.T)
the_rest = heights[from_a_tone.min(axis=1) > 0.05].max(initial=0)
describe(
    """The finished estimate, as a map whose brightness follows its square root, and along a circle that passes by the poles. A peak
    stands at each pole. The other eigenvalues have melted into a low ring.""",
    "A faint ring with a bright spot at each pole, and a curve with a tall peak at each",
    provided=lowest_peak > 4 * the_rest,
)

# %% [markdown]
r"""
That is the method, and it answers our question. **An eigenvalue that the signal needs sits in a well of $\nu$, where diffusion is slow, so it
stays as a peak. Any other spreads out along the ring.** The package does all these steps in one call, in which `bandwidth` is the time in units of $\sigma^2$. Here are its highest peaks beside the true poles.
"""

# %%
import ceapnb

density = ceapnb.estimate_density(records, grid.region, sigma=sigma, bandwidth=1)
print("peaks:", np.sort(density.located_peaks[: len(poles)]).round(2))
print("poles:", np.sort(poles).round(2))

# %% [markdown]
r"""
## What is proved, and what is not

The proofs cover only simple cases, and our example is not one of them. For an example like ours, the method rests on *heuristics*, which are reasoned guesses, and on experiment.

| Step | Its standing | Where |
|---|---|---|
| Noise puts an eigenvalue at $z$ with a probability that falls off as $e^{-\nu/\sigma^2}$. | Proved for records of two samples, with $\nu$ measured against the clean signal. For more samples it is proved when $\sigma$ is small, but only if the signal has as many poles as the record has eigenvalues. | Chapters [1](section1.py) and [2](section2.py) |
| The speed $\nu/\lvert\nabla\nu\rvert^2$ makes the diffusion imitate noise. | For two samples and small $\sigma$, it is proved that the density nearly obeys the equation. Beyond that it is a heuristic. | [Chapter 3](section3.py) |
| The ink comes to rest in the shape of $p$. | Proved. The formula that we use for $p$ is exact for two samples, and an approximation for more. | Chapters [1](section1b.py#Pure-noise) and [3](section3.py) |
| We may use the mean record for the clean signal, keep the other eigenvalues fixed, and have more eigenvalues than poles. | A heuristic, which only experiment can judge. | Chapters [5](section5.py) and [6](section6.py) |
| We stop at $t=\sigma^2$. | Our own simple choice. The paper has a longer rule, which sorts the eigenvalues into groups and gives each group a time. That rule starts from a guess at the time, and seldom moves far from it. The package uses the rule unless you give a `bandwidth`. | Chapters [4](section4.py) and [5](section5.py) |

## What to use on real data

For numbers, use `ceapnb.fit`, which is ours and not the paper's. It moves a few poles, all at once, until they fit the mean as well as they can, and decides how many the data can support. It works on a single record too, and
it gives each number a standard error, which the density does not. Here are the frequencies that it finds, having been told nothing but the records.
"""

# %%
fit = ceapnb.fit(records)
for frequency, error in zip(fit.frequencies, fit.frequency_errors, strict=True):
    print(f"{frequency:.4f} ± {error:.4f}")

# %% [markdown]
r"""
Use the density as a second opinion. It gives a picture without ever deciding how many poles there are. But do not count its peaks without [a test](../beyond/one_or_two.py), for in heavy noise they can merge or split by chance.

From here you can read [the whole paper](primer.py), or go straight to [your own data](../beyond/your_data.py).

## Exercises

**1.** We said that the spare eigenvalues lie near the unit circle because they fit noise. Test that. Find the eigenvalues of 200 records of pure
noise, and print the quartiles of their distance from the origin.
"""


# %% tags=["remove-input"] jupyter={"source_hidden": true}
def pure_noise():
    rng = np.random.default_rng(1)
    noises = rng.normal(size=(200, n)) + 1j * rng.normal(size=(200, n))
    quartiles = np.percentile([abs(eigenvalues(d)) for d in noises], [25, 50, 75])
    print(quartiles.round(2))
    return quartiles


with solution():
    lower, _, upper = worked(pure_noise)
    say(
        f"Half of the eigenvalues lie between {lower:.2f} and {upper:.2f}, on both sides of the circle.",
        provided=0.7 < lower < 1 < upper < 1.4,
    )

# %% [markdown]
r"""
**2.** The function `residual` takes a shortcut. Check it by doing what the text says: move the blue eigenvalue to the cell `z[100, 80]`, fit the mean record
with `np.linalg.lstsq`, and compare the sum of the squared errors with `nus["near a pole"][100, 80]`.
"""


# %% tags=["remove-input"] jupyter={"source_hidden": true}
def the_long_way():
    moved = first.copy()
    moved[followed["near a pole"]] = z[100, 80]
    mean = records.mean(axis=0)
    best = np.linalg.lstsq(moved**k, mean)[0]
    nu = np.sum(abs(mean - moved**k @ best) ** 2)
    print(f"{nu:.6f} and {nus['near a pole'][100, 80]:.6f}")
    return nu


with solution():
    say(
        "They agree. The shortcut only saves us from fitting the other tones again at every cell.",
        provided=np.isclose(worked(the_long_way), nus["near a pole"][100, 80]),
    )
