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
# 4. The kernel estimator

**We have only $R$ eigenvalues near a pole. For how long should we let them diffuse?**

[Chapter 3](section3.py) built a diffusion that blurs a pole, in the time $t$, much as light noise of variance $t$ would. That is proved
for two samples, and is a heuristic for more. Now we put it to work. The noise $\sigma$ of our records is given, and so are their eigenvalues. We start the diffusion from those
eigenvalues, and **we choose when to stop it**.

This diffusion suits these data. A kernel should cover the places where the eigenvalue might just as
well have fallen, and it is the noise that decides where those are. So a kernel is narrow where the data fix an
eigenvalue firmly, and wide where they do not.

To make the **kernel** $\Phi(z,\zeta;t)$, we put a unit of mass at the point $\zeta$ and let it diffuse for the time
$t$. Now take one pole. Each of the $R$ records has an eigenvalue $\zeta_r$ near it. The paper puts a kernel on each
of those, and takes their mean as its estimate of that pole's peak:

$$
h_{\rm est}(z;t) = \frac1R\sum_{r=1}^{R}\Phi(z,\zeta_r;t).
$$

This is a [kernel estimate](primer.py#Kernel-estimates-and-their-bandwidth), and the time at which we stop is its bandwidth.
Following [Botev, Grotowski and Kroese (2010)](../reference/bibliography.md), the paper stops when the estimate is nearest to
the true density $h$. It measures that by the integral of $(h_{\rm est}-h)^2$, averaged over the noise, which is called the
**mean integrated squared error**, or MISE. To find the best time, we first work out the shape of a **young** kernel, which
is one that has run so briefly that it is still narrow. Then we find what errors it makes.

We test each step on records of two samples, because for those we know $h$ from (1c).
The pole is at 0. **All the kernels share one diffusion**, whose coefficient $a$ comes by (3c) from the
[second form](section3.py#Three-forms-of-one-residual) of $\nu$, which fits the clean signal. The one exception is the example of a single record, just below.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
replicates = 30  # The number of records in the first figure.
profile = "quick"  # With "full", the checks use more draws.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.colors import PowerNorm

from ceapnb.density.bandwidth import optimal_time
from ceapnb.density.closed_form import closed_form_kernel
from ceapnb.density.finite_volume import FiniteVolume
from ceapnb.density.grid import Grid
from ceapnb.density.kernels import diffusivity
from ceapnb.model import Signal, white_noise
from ceapnb.noise import noise_density
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREEN, GREY, RED
from ceapnb.residual import nu_fields
from ceapnb.theory.exact import density_two
from ceapnb_book.chapter import formulas
from ceapnb_book.chapter.algebra import same
from ceapnb_book.chapter.claims import CORRECTED, check
from ceapnb_book.chapter.drawing import cloud, row, square
from ceapnb_book.chapter.formulas import Formula, displayed
from ceapnb_book.chapter.page import (
    begin,
    say,
    show,
    solution,
    states,
    warn_of_wait,
    worked,
)
from ceapnb_book.chapter.paper import (
    COEFFICIENT,
    LAPLACE_FORM,
    OPERATOR,
    two_sample_parts,
)
from ceapnb_book.chapter.scales import on_one_scale

size = begin(profile, strict)
rng = np.random.default_rng(seed)

# Our test case has one pole at 0, with the amplitude 1.
NOISE = 0.25
plane = (formulas.x, formulas.y)
grid = Grid(square(0j, 0.9), 120)
parts = two_sample_parts(sp.Integer(0))
solver = FiniteVolume(grid, steps=16)
truth = density_two(grid.points, 0, snr=1 / NOISE**2)


def at(expression, points=grid.points):
    return sp.lambdify(plane, expression)(points.real, points.imag)


a_grid, p_grid = at(parts["a"]), at(parts["p"])


def sample(count):
    """Return a histogram of the eigenvalues of so many records."""
    d = Signal.of([0], [1], n=2).replicates(NOISE, count, rng)
    return grid.histogram(d[:, 1] / d[:, 0])


def diffuse(start, time):
    return solver.flow(a_grid, p_grid, start).at(time)


def show_three_times():
    few = sample(replicates)
    views = {f"t = {time:g}": diffuse(few, time) for time in (0.002, 0.02, 0.2)}
    errors = [np.sum((view - truth) ** 2) for view in views.values()]
    short, _, long = (view.max() for view in views.values())

    figure, (maps, slices) = plt.subplots(
        2, 3, figsize=(8, 4.8), sharex=True, height_ratios=[3, 2]
    )
    on_one_scale(maps, views, grid.region, PowerNorm(0.5, vmin=0, vmax=short))
    middle = grid.size // 2
    tallest = max(view[middle].max() for view in [truth, *views.values()])
    for above, ax, view in zip(maps, slices, views.values(), strict=True):
        above.set(xlabel="")
        ax.fill_between(grid.x, truth[middle], color=GREY, alpha=0.25, linewidth=0)
        ax.plot(grid.x, view[middle], color=BLUE)
        ax.set(xlabel="Re z", ylabel="density", ylim=(0, 1.05 * tallest))
        ax.label_outer()
    source = "one record" if replicates == 1 else f"{replicates} records"
    show(
        figure,
        f"""The estimate from {source} at σ = {NOISE}, stopped at three times and drawn on one colour
        scale. Below each map is its slice along the real axis, over the true density in grey. Too
        short a time leaves the estimate spiky, and too long a time flattens it. The middle one
        comes nearest to the truth.""",
        "Three heat maps that fade as they spread, and their slices: too spiky, near the truth, too flat",
        provided=[
            np.argmin(errors) == 1,
            short > 1.2 * truth.max(),
            long < truth.max() / 2,
        ],
    )


show_three_times()

# %% [markdown]
r"""
## The kernel in closed form

To say how good an estimate is, we need a formula for its kernels. We built the diffusion so that the Laplace form
(2a) nearly solves it. So while the time is short, the paper simply writes the kernel down. We call this formula the
**closed form**, because it gives a kernel with no equation to solve:
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
say(displayed(replace(LAPLACE_FORM, left=r"\Phi"), number="4a"))

# %% [markdown]
r"""
A kernel has to begin at its own eigenvalue $\zeta$, and yet no $\zeta$ appears in (4a). The formula peaks wherever $\nu$ has its well, and the clean signal's
well is at the pole. To move the well to $\zeta$, we let the noisy record take the place of the signal. This is the [third form](section3.py#Three-forms-of-one-residual) of $\nu$, with only one record to average.
**In this example, the formula and the diffusion that we compare it with both use that record's $\nu$.**

Let us compute it for one record of two samples. Such a record $d$ has a single eigenvalue, $\zeta=d_1/d_0$, and the
exponential with that pole fits it perfectly. For any other point $z$, the residual $\nu$ is what is left of $d$
after we subtract the best multiple of $v=(1,z)$:

$$ \nu(z) = \|d\|^2 - \frac{|v^H d|^2}{\|v\|^2}. $$

The factor $G/t$ varies slowly, and its main job is to give the kernel a mass of 1. So we leave it out, and scale
$e^{-\nu/t}$ to that mass ourselves. Try a longer time, or multiply the record by 3 to make the signal stronger.
"""

# %%
import numpy as np

d = np.array([1, 0.2 + 0.1j])
t = 0.01

cells = 100
reach = 0.9  # The grid runs this far from 0 in each direction.
dx = 2 * reach / cells
centres = -reach + dx * (np.arange(cells) + 0.5)
z = centres + 1j * centres[:, None]

v = z[..., None] ** np.arange(len(d))
nu = np.sum(abs(d) ** 2) - abs(v.conj() @ d) ** 2 / np.sum(abs(v) ** 2, axis=-1)
# Taking a constant off ν prevents underflow, and the scaling then cancels it.
kernel = np.exp(-(nu - nu.min()) / t)
kernel /= kernel.sum() * dx**2


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_closed_form():
    view = Grid(square(0j, reach), cells)
    # The package wants a starting place for the one eigenvalue that it moves. Any will do.
    (well,), (slope,) = nu_fields(
        np.asarray(d), np.array([0j]), np.array([0]), view.points
    )
    mesh, p = FiniteVolume(view, steps=24), noise_density(view.points, 2)
    solved = mesh.flow(p * diffusivity(well, slope), p, mesh.delta(d[1] / d[0])).at(t)

    figure, (left, right) = row(2, 2.8)
    through = np.abs(view.y - (d[1] / d[0]).imag).argmin()
    left.plot(view.x, nu[through], color="black")
    left.set(title="The residual ν")
    right.plot(view.x, kernel[through], color=BLUE, label="closed form")
    right.plot(view.x, solved[through], "--", color=RED, label="diffusion")
    right.set(title=f"The kernel at t = {t:g}", ylabel="density")
    right.legend()
    for ax in (left, right):
        ax.axvline((d[1] / d[0]).real, color=GREY, linewidth=0.6)
        ax.set(xlabel="Re z, on a line through the eigenvalue")
        ax.locator_params(axis="x", nbins=5)
    show(
        figure,
        """The residual has a well at the eigenvalue, which the thin line marks. The closed form
        turns that well into a peak. The dashed curve is the kernel that we get by solving the
        diffusion for the same time, at the speed that (3c) gives for this same well.""",
        "A curve with a well, and two curves of density, the solid one peaked over that well",
        provided=abs(z.flat[kernel.argmax()] - d[1] / d[0]) < 2 * dx,
    )
    say(
        "The package's closed form is the same as the one that we have just computed.",
        provided=np.allclose(kernel, closed_form_kernel(well, t, view)),
    )
    moved = view.integral(np.abs(kernel - solved)) / 2
    say(
        f"To turn it into the diffusion's kernel, we would have to move {moved:.0%} of the mass."
    )
    say(
        "So at this time, the two kernels are nearly the same.",
        provided=moved < 0.1,
    )


show_the_closed_form()

# %% [markdown]
r"""
### The height of a young kernel

We scaled the kernel by brute force, but the error of an estimate will depend on its height $G/t$. In Chapter 2, $G$ came out of a long
calculation. We can avoid all that, because a kernel has a mass of 1 and we know how wide it is.

The argument works for any diffusion, so we return to the shared one. A young kernel is so narrow that the speed $a/p$ is the same all across it, and we read that speed at its start. With a constant speed we have the ordinary heat equation. Its kernel is the
Gaussian $e^{-\kappa r^2/t}$ of (3d), where $r$ is now the distance from the start and $\kappa=p/4a$. The integral of $e^{-\kappa r^2/t}$ over the plane
is $\pi t/\kappa$. So the mass of (4a) is $\pi G/\kappa$, and this must be 1. That gives $G$.

We shall also need the integral of $\Phi^2$. Squaring the kernel squares its height $G/t$, and halves the area that it covers, which was $t/G$. So
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def integrate_a_young_kernel():
    """Show G and the integral of Φ². Return G on the grid, and that integral as a formula."""
    r, t, a, p = sp.symbols("r t a p", positive=True)
    bowl = Formula(r"\nu", "p * r**2 / (4 * a)")
    height = Formula("G", "p / (4 * pi * a)")
    squared = Formula("", "equal(integral(Phi**2), G / (2 * t))")

    def over_plane(integrand):
        return sp.integrate(2 * sp.pi * r * integrand, (r, 0, sp.oo))

    G = height(p=p, a=a)
    young = LAPLACE_FORM(G=G, nu=bowl(p=p, r=r, a=a), t=t)
    sides = squared(Phi=young, G=G, t=t, integral=over_plane)
    in_the_plane = bowl(p=p, r=sp.sqrt(formulas.x**2 + formulas.y**2), a=a)
    for_two = height(p=parts["p"], a=parts["a"])
    say(
        rf"""
        {displayed(height, squared)}

        In words, a kernel is tall where the diffusion is slow. At the pole this is the $G=\kappa/\pi$ of
        Chapter 2. For two samples the two agree everywhere, since Chapter 3 found that $a=1/(4\pi g)$, and
        $g$ is $G/p$. For more samples we claim that only at the pole. This form of $G$
        needs only the speed, so it makes sense even where the theorem of Chapter 2 does not apply.
        """,
        provided=[
            same(COEFFICIENT(p=p, nu=in_the_plane), a),
            same(over_plane(young), 1),
            same(*sides),
            same(for_two, parts["G"]),
        ],
    )
    return at(for_two), {"G": G, "t": t, "squared": sides[0]}


g_grid, young_kernel = integrate_a_young_kernel()

# %% [markdown]
r"""
### The closed form as a method of its own (may be skipped)

The paper uses the closed form only to derive a bandwidth, and draws its figures with the diffusion. The two can
agree for our one record because the well of $\nu$ lies at the eigenvalue itself.

The full method uses the third form of $\nu$, so every eigenvalue has a diffusion of its own. To find that $\nu$, we move
the eigenvalue to $z$, leave the other eigenvalues of its record where they are, and fit the *mean* of all the
records. The well may then lie somewhere other than the eigenvalue. The diffusion then still spreads out from the eigenvalue, while
(4a) sits in the well. [In heavy noise](resolution.py#Why-the-closed-form-keeps-the-pair) that difference matters.

> **We added**
>
> With **`method="closed-form"`**, the function `ceapnb.estimate_density`
> makes an estimate by adding up the kernels (4a). The formula is the paper's, and so is
> the $\nu$ of each eigenvalue, which [Chapter 5](section5.py#Step-2:-make-a-map-of-the-residual) computes. Three
> choices are ours.
>
> - We scale each kernel to a mass of 1 on the grid, as we did above. That takes the place of $G$, which is not
>   defined when a record has more eigenvalues than the signal has poles.
> - We give every eigenvalue of every record the same weight.
> - We use the time $\sigma^2/R$, which is the noise variance of the mean record. It was picked from a few
>   candidates on the paper's signal, so that signal is not an independent test of it. The argument `bandwidth`
>   sets another time.
>
> The result has peaks where a pole would best fit the mean record. It does not tend to the condensed density as
> more records are added.

## Bias and variance

An estimate can be wrong in two ways. It can be wrong on average, which is its **bias**. And it can change from one set of records
to the next, which is its **variance**. The MISE is the squared bias plus the variance, each integrated over the plane. Like the
paper, we suppose for this calculation that all the kernels of one peak follow the same equation, $\partial h/\partial t=L[h]$, with the speed of the clean signal. In the
method itself each has a speed of its own, so the result is a guide and not a law.

**The bias grows with the time.** The eigenvalues are drawn from $h$, and the diffusion equation is linear. So on average, the
estimate is what we would get by letting $h$ itself diffuse. After a short time that is close to $h + tL[h]$, and so the bias is
$tL[h]$. Its squared integral is $t^2\|L[h]\|^2$, where $\|L[h]\|^2$ stands for the integral of $L[h]^2$. This number is large if the true density has sharp features.

**The variance falls with the time.** The $R$ kernels are independent, so their mean has $1/R$ times the variance of
one. The variance of one is the mean of $\Phi^2$ less the square of the mean of $\Phi$. A young kernel is so tall that only the first
part matters, and we have just found that its integral is $G/2t$. Here $G=p/4\pi a$, with the shared $a$ read at the place where the eigenvalue fell. So we take its mean $E[G]$ over
eigenvalues drawn from $h$.

Together, these two arguments give the paper's theorem.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
names = {"est": r"h_{\rm est}"}
squared_bias = Formula("", "t**2 * norm(L(h))**2")
variance = Formula("", "E(G) / (2 * R * t)")
bias_line = Formula(
    "", f"approx(integral((E(est) - h)**2), {squared_bias.right})", names
)
variance_line = Formula("", f"approx(integral(Var(est)), {variance.right})", names)
# For algebra we let the symbol G stand for E[G], and the symbol h for ‖L[h]‖.
as_is = dict.fromkeys(["E", "L", "norm"], sp.Id)
states(
    "theorem-4.1",
    "The paper says (Theorem 4.1)",
    f"""
    For small $t$, the squared bias and the variance are

    {displayed(bias_line, variance_line, number="4b", stacked=True)}
    """,
)

# %% [markdown]
r"""
Now we test (4b) by simulation. To measure the variance, we smooth many sets of records and see how much the
estimates differ. To measure the bias, we smooth one set so large that it has almost no variance.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about ten seconds", "about a minute"))
R = 1000
times = np.geomspace(0.0015, 0.024, 5)


def over_truth(values):
    return grid.integral(truth * values)


meanings = {
    "integral": grid.integral,
    "norm": lambda values: grid.integral(values**2) ** 0.5,
    "L": solver.flow(a_grid, p_grid, truth).rate,
    "Var": lambda estimates: np.var(estimates, axis=0, ddof=1),
}
roughness = meanings["norm"](meanings["L"](truth)) ** 2
t_star = optimal_time(over_truth(g_grid), roughness, R)


def smooth_many_sets():
    """Return, for each time, the estimates from many sets of R records."""
    # A flow keeps its steps, so a long time pays for the shorter one that follows it.
    found = {time: [] for time in sorted([*times, t_star], reverse=True)}
    for _ in range(size(30, 200)):
        flow = solver.flow(a_grid, p_grid, sample(R))
        for time in found:
            found[time].append(flow.at(time))
    return found


def simulate_both_parts():
    """Return the simulated and the predicted bias, and the same for the variance, at each time."""
    many = size(4_000_000, 10_000_000)
    pooled = sample(many)
    biases, variances = [], []
    for time in times:
        known = meanings | {"t": time, "h": truth, "G": g_grid, "R": R}
        variances.append(variance_line(est=smoothed[time], E=over_truth, **known))
        biases.append(bias_line(est=diffuse(pooled, time), E=np.asarray, **known))
    biases, variances = np.transpose(biases), np.transpose(variances)
    # The large sample has a little variance left.
    biases[0] -= variances[0] * R / many
    return biases, variances


def show_the_trade_off():
    figure, (ax,) = row(1)
    figure.set_figwidth(7)
    for name, (seen, theory), colour, marker in [
        ("squared bias", biases, BLUE, "s"),
        ("variance", variances, RED, "^"),
        ("their sum, the MISE", biases + variances, GREEN, "o"),
    ]:
        ax.loglog(times, seen, marker, color=colour, label=name, markersize=5)
        ax.loglog(times, theory, color=colour, linewidth=1)
    ax.axvline(t_star, color="black", linestyle=":", label="the paper's best time")
    ax.set(xlabel="time t", ylabel="integrated squared error")
    ax.set_xticks(times, [f"{time:g}" for time in times])
    ax.minorticks_off()
    figure.legend(loc="outside right center")
    show(
        figure,
        f"""The simulation (marks) against Theorem 4.1 (lines), for {R} records at σ = {NOISE}.
        The error is least near the dotted line. The theorem is a limit for small t, and at
        longer times it overstates both parts.""",
        "Rising bias and falling variance, their sum least near the predicted time",
        provided=[
            biases[0, -1] < biases[1, -1],
            variances[0, -1] < variances[1, -1],
            np.all(np.diff(biases[0]) > 0),
            np.all(np.diff(variances[0]) < 0),
            0.4 < times[np.argmin(biases[0] + variances[0])] / t_star < 2.5,
        ],
    )


def at_other_sizes(records=5 * R, noise=0.35):
    """Return the bias for other noise, and the variance for more records, over their formulas."""
    known = meanings | {"t": times[0], "G": g_grid, "R": records}
    broader = density_two(grid.points, 0, snr=1 / noise**2)
    # Our grid cuts off the tail of this density, so both sides are taken away from its edge.
    inner = np.abs(grid.points) < 0.7
    away_from_edge = {
        "integral": lambda values: grid.integral(inner * values),
        "norm": lambda values: grid.integral(inner * values**2) ** 0.5,
    }
    mean = diffuse(broader, times[0])
    bias = bias_line(est=mean, h=broader, E=np.asarray, **(known | away_from_edge))
    estimates = [diffuse(sample(records), times[0]) for _ in range(8)]
    spread = variance_line(est=estimates, E=over_truth, **known)
    return [seen / theory for seen, theory in (bias, spread)]


def check_the_theorem():
    seen = np.log([biases[0, :3], variances[0, :3]])
    rise, fall = np.polyfit(np.log(times[:3]), seen.T, 1)[0]
    shares = [seen[0] / theory[0] for seen, theory in (biases, variances)]
    other_bias, other_variance = at_other_sizes()
    check(
        "theorem-4.1",
        "simulated",
        f"""For n = 2 and small t, the squared bias grows as t to the power {rise:.2f}, and the
        variance goes as t to the power {fall:.2f}. At the shortest time, they are {shares[0]:.2f} and
        {shares[1]:.2f} times what the formulas give. In a further run with heavier noise, the squared
        bias is {other_bias:.2f}
        times its formula, and with five times as many records the variance is {other_variance:.2f}
        times its own.""",
        same(young_kernel["squared"], variance(R=1, **young_kernel, **as_is)),
        abs(rise - 2) < 0.2,
        abs(fall + 1) < 0.2,
        np.allclose(shares, 1, atol=0.2),
        abs(other_bias - 1) < 0.2,
        # This one rests on only a few sets of records.
        abs(other_variance - 1) < 0.4,
    )


smoothed = smooth_many_sets()
biases, variances = simulate_both_parts()
show_the_trade_off()
check_the_theorem()

# %% [markdown]
r"""
## The best time

One part of (4b) rises with $t$ and the other falls, so their sum is least at some time in between. The slope of the sum is
$2t\,\|L[h]\|^2-E[G]/(2Rt^2)$. We set that to zero, and solve for $t^3$.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
rule = Formula("t^*", "cbrt(E(G) / (4 * R * norm(L(h))**2))")
states(
    "bandwidth",
    "The paper says (equation 4.4)",
    f"""
    The MISE is least at the time

    {displayed(rule, number="4c")}
    """,
)


def check_the_best_time():
    t, G, norm, count = sp.symbols("t G C R", positive=True)
    known = as_is | {"G": G, "R": count, "h": norm}
    mise = t**2 * norm**2 + G / (2 * count * t)
    (best,) = sp.solve(mise.diff(t), t)

    def package_agrees(records):
        displayed_time = rule(G=g_grid, R=records, h=truth, E=over_truth, **meanings)
        return np.isclose(
            optimal_time(over_truth(g_grid), roughness, records), displayed_time
        )

    check(
        "bandwidth",
        "symbolic",
        """This is the only positive time at which the slope of the MISE is zero, and it is a minimum.
        The package computes the same time.""",
        same(mise, squared_bias(t=t, **known) + variance(t=t, **known)),
        same(best, rule(**known)),
        bool(mise.diff(t, 2).is_positive),
        package_agrees(R),
        package_agrees(7),
    )

    def simulated_mise(time):
        return np.mean(
            [grid.integral((each - truth) ** 2) for each in smoothed[time]]
        )

    at_best, least = simulated_mise(t_star), min(map(simulated_mise, times))
    check(
        "bandwidth",
        "simulated",
        f"""At this time the simulated MISE is {at_best:.4f}. For comparison, the best of the
        {len(times)} times that we tried above gives {least:.4f} on the same records.""",
        at_best < 1.1 * least,
    )


check_the_best_time()

# %% [markdown]
r"""
## A kernel is a crowd of random walkers (may be skipped)

There is a helpful way to picture a kernel. Release many walkers at $\zeta$, and let them wander. In each instant
$dt$, a walker takes a Gaussian step with the variance $2(a/p)\,dt$ along each axis, and also drifts by
$(\nabla a/p)\,dt$. Its next move depends only on where it is now, and not on how it got there. A random motion with
that property is called a **Markov process**.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
forward = Formula("", "equal(rate(Phi), L(Phi))")
states(
    "forward",
    "The paper says (equation 4.2)",
    f"""
    The kernel is the density of a Markov process after the time $t$. As a function of $z$, it obeys
    the **forward equation** ${forward}$.
    """,
)


def check_the_walkers(start=0.2, dt=1e-4, count=20_000):
    slope = parts["a"].diff(formulas.x) + sp.I * parts["a"].diff(formulas.y)
    motion = sp.lambdify(
        plane, [slope / parts["p"], parts["a"] / parts["p"]], cse=True
    )
    walkers = np.full(count, complex(start))
    one_path, crowds = [walkers[0]], {}
    for step in range(1, 201):
        drift, speed = motion(walkers.real, walkers.imag)
        # Complex noise puts half of its variance along each axis.
        jump = np.sqrt(4 * speed * dt) * white_noise(speed.shape, rng)
        walkers = walkers + drift * dt + jump
        one_path.append(walkers[0])
        if step % 100 == 0:
            crowds[step * dt] = walkers

    flows = {
        time: solver.flow(a_grid, p_grid, solver.delta(start)) for time in crowds
    }
    kernels = {time: flow.at(time) for time, flow in flows.items()}

    def moments(time):
        centre = grid.integral(kernels[time] * grid.points.real)
        return centre, grid.integral(
            kernels[time] * np.abs(grid.points - centre) ** 2
        )

    def agrees_at(time):
        centre, spread = moments(time)
        earlier = flows[time].at(time - dt)
        sides = forward(
            Phi=kernels[time],
            rate=lambda now: (now - earlier) / dt,
            L=flows[time].rate,
        )
        return [
            abs(crowds[time].real.mean() - centre) < 0.004,
            abs(crowds[time].var() / spread - 1) < 0.04,
            np.allclose(*sides, atol=1e-6 * np.abs(sides).max()),
        ]

    halfway, end = crowds
    figure, (left, right) = row(2, 3.6)
    cloud(left, walkers[:1500], grid.region, [], "Random walkers", markersize=1.5)
    left.plot(np.real(one_path), np.imag(one_path), color=RED, linewidth=0.8)
    draw_field(right, kernels[end], grid.region, "The kernel Φ", label="")
    show(
        figure,
        f"Walkers released at {start}, with the path of one of them, beside the kernel at the same time.",
        "A cloud of dots with one jagged path, beside a heat map of the same shape",
        provided=agrees_at(end),
    )
    centre, spread = moments(end)
    check(
        "forward",
        "simulated",
        f"""At t = {end:g} the walkers have a mean of {walkers.real.mean():.3f} and a variance, summed
        over both axes, of {walkers.var():.4f}. The solver's kernel has {centre:.3f} and {spread:.4f}. The two also agree
        at t = {halfway:g}.""",
        *agrees_at(end),
        *agrees_at(halfway),
    )


check_the_walkers()

# %% [markdown]
r"""
## The backward equation (may be skipped)

The forward equation tells how a kernel depends on the place $z$ where we look. The paper's proof of Theorem 4.1
also needs to know how it depends on the place $\zeta$ where it started. The answer involves the **adjoint**
$L^*$ of the operator $L$. That is the operator for which $\int g\,L[h]=\int h\,L^*[g]$, whatever the functions $g$
and $h$ may be.

To find the adjoint, we integrate by parts. Each derivative moves from $h$ to the other factor, and changes its
sign. Doing that to every term of $g\,L[h]$ gives
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
mended = Formula("L^*[g]", "div(a * grad(g)) / p")
printed = Formula("L^*[g]", "lap(a * g / p) - div(g / p * grad(a))")
backward = Formula("", "equal(rate(Phi), L_star(Phi))")
say(displayed(mended))
states(
    "backward",
    "The paper says (equation 4.3)",
    rf"As a function of $\zeta$, the kernel obeys the **backward equation** ${backward}$.",
)
states("adjoint", "The paper says (after equation 4.3)", displayed(printed))


def check_the_adjoint():
    a, p, g, h = (sp.Function(name)(*plane) for name in "apgh")
    # The Euler-Lagrange equation of an integrand moves every derivative off h, by parts.
    (equation,) = sp.euler_equations(g * OPERATOR(a=a, h=h, p=p), h, plane)
    adjoint = equation.lhs
    check(
        "adjoint",
        "symbolic",
        """The printed operator simplifies to L itself, which divides by p before it differentiates.
        The true adjoint divides by p afterwards.""",
        same(printed(a=a, g=g, p=p), OPERATOR(a=a, h=g, p=p)),
        not same(printed(a=a, g=g, p=p), adjoint),
        same(mended(a=a, g=g, p=p), adjoint),
        verdict=CORRECTED,
    )


def check_the_backward_equation():
    # Start a kernel in each of nine neighbouring cells, and read all nine at one place z.
    patch, place = grid.points[59:62, 84:87].ravel(), (60, 72)
    middle = 4
    flows = [solver.flow(a_grid, p_grid, solver.delta(start)) for start in patch]
    x, y = plane
    monomials = [sp.Integer(1), x, y, x**2, x * y, y**2]
    design = np.transpose(
        [np.broadcast_to(at(term, patch), patch.shape) for term in monomials]
    )

    # Near the middle cell, the kernel is a quadratic in its start. We apply each operator to that.
    weights = sp.symbols("w:6")
    quadratic = np.dot(weights, monomials)
    centre = {x: patch[middle].real, y: patch[middle].imag}
    operators = []
    for form in (mended, printed):
        applied = form(a=parts["a"], p=parts["p"], g=quadratic).xreplace(centre)
        operators.append(sp.lambdify([weights], applied))

    def imbalances(time, dt=0.001):
        """Return by how much the two sides differ, with the true and with the printed adjoint."""
        heights = [flow.at(time)[place] for flow in flows]
        change = (heights[middle] - flows[middle].at(time - dt)[place]) / dt
        fitted = np.linalg.lstsq(design, heights)[0]
        sides = [
            backward(Phi=fitted, rate=lambda _: change, L_star=each)
            for each in operators
        ]
        return [abs(right / left - 1) for left, right in sides]

    with_true, with_printed = np.transpose([imbalances(0.05), imbalances(0.075)])
    check(
        "backward",
        "numerical",
        f"""We tested it for n = 2, at two times. With the true adjoint, its two sides differ by at
        most {with_true.max():.1%}. With the printed one they differ by {with_printed[0]:.0%} and by
        {with_printed[1]:.0%}. The slip affects nothing else in the paper, because its
        proof does not use the printed formula.""",
        with_true.max() < 0.02,
        with_printed[0] > 0.2,
        np.all(with_printed > 5 * with_true),
        verdict=CORRECTED,
    )


check_the_adjoint()
check_the_backward_equation()


# %% [markdown]
r"""
## The finished estimator

So far we have looked at the peak of one pole. Other peaks have other shapes, and may need other times. So the paper
sorts the eigenvalues into $P$ groups, as if each eigenvalue of a record had a peak of its own. Eigenvalues come in no order, so in practice they are
[grouped by where they lie](section5.py#Choosing-the-time-from-the-data). The paper gives group $j$ its own time $t_j$ from (4c). Each
group then yields an estimate $h_{\rm est}^{(j)}$ of its own peak. The estimate of the whole density is the mean of
those, which is the paper's equation (4.5):

$$ h_{\rm est}(z)=\frac1P\sum_{j=1}^{P}h_{\rm est}^{(j)}(z;t_j). \tag{4d} $$

On this page we knew the true density, the coefficient $a$, and which eigenvalues belonged together. With real data
we know none of the three, and must estimate them. The paper's recipe for that [gives poor times](section5.py#The-bandwidth). It makes $G$ far too large when a
noisy well stops short of zero, and it starts from a guess at the time that is far too short.

## The answer

We should stop at the time (4c), when the growing bias begins to cost more than the falling variance saves. How long is that? In a round
well the formula can be worked out, as the first exercise does, and the steepness of the well cancels:
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
in_a_well = Formula("t^*", "sigma**2 / cbrt(R)")
rough_time = in_a_well(sigma=NOISE, R=R)
say(
    rf"""
    {displayed(in_a_well, number="4e")}

    So **in light noise, the best time is the variance of the noise, divided by the cube root of the number of records**.
    For the {R} records of our simulation that is {rough_time:.4f}, where the full formula gives
    {t_star:.4f}. With only 30 records it would be {in_a_well(sigma=NOISE, R=30):.3f}.

    This is what we have gained: one time can serve a sharp peak and a broad one, because the speed has
    already allowed for their widths, and the noise alone tells us its scale. So
    Chapter 5 can begin by stopping every kernel at the same time.
    """,
    provided=abs(rough_time / t_star - 1) < 0.25,
)


# %% [markdown]
r"""
## Exercises

**1.** Derive (4e) with SymPy. In a round well, the true density is the kernel $\frac{\kappa}{\pi t}e^{-\kappa r^2/t}$ at the time
$t=\sigma^2$. It solves the diffusion equation, so $L[h]$ is its derivative by $t$. By what factor must we multiply the number of
records, if the best kernel is to become half as wide?
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def the_round_well():
    import sympy as sp

    r, t, kappa, sigma, R = sp.symbols("r t kappa sigma R", positive=True)
    G = kappa / sp.pi
    h = G / t * sp.exp(-kappa * r**2 / t)
    ring = sp.expand(2 * sp.pi * r * h.diff(t) ** 2)
    roughness = sp.integrate(ring, (r, 0, sp.oo)).subs(t, sigma**2)
    best = sp.cbrt(G / (4 * R * roughness))
    print("best time:", best)
    return best, sigma, R


def explain_the_round_well(best, sigma, count):
    width = sp.sqrt(best)
    say(
        r"""
        The width of a kernel is proportional to $\sqrt t$, so it falls only as the sixth root of $R$.
        To halve it takes $2^6=64$ times as many records. Compare this with averaging the records
        themselves, which halves the noise with only 4 times as many.
        """,
        provided=[
            same(best, in_a_well(sigma=sigma, R=count)),
            same(width.subs(count, 64 * count), width / 2),
        ],
    )


with solution():
    explain_the_round_well(*worked(the_round_well))


# %% [markdown]
r"""
**2.** Test the height of a young kernel with NumPy, on the `kernel` that we computed from the record `d`. Near its eigenvalue, that record's well has the steepness
$\kappa=|d_0|^2/(1+|\zeta|^2)$. Compare the kernel's height with $G/t$, and the integral of its square with $G/2t$.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def the_height():
    kappa = abs(d[0]) ** 2 / (1 + abs(d[1] / d[0]) ** 2)
    G = kappa / np.pi
    height, squared = kernel.max(), np.sum(kernel**2) * dx**2
    print(f"height: {height:.2f}   G/t: {G / t:.2f}")
    print(f"integral of the square: {squared:.2f}   G/2t: {G / (2 * t):.2f}")
    return height / (G / t), squared / (G / (2 * t))


with solution():
    say(
        """
        Both agree to within a tenth. They are not exact, because the well is round only near its
        bottom, and the kernel reaches some way up its walls.
        """,
        provided=np.allclose(worked(the_height), 1, rtol=0, atol=0.1),
    )


# %% [markdown]
r"""
**3.** Is (4e) any good with only ten records? Take a round well with $\kappa=1$ and $\sigma=1$, so that the eigenvalues and the kernels are
all Gaussian. Simulate many sets of ten eigenvalues, and find the time that gives the least MISE.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def ten_records():
    rng = np.random.default_rng(0)
    axis, step = np.linspace(-5, 5, 41, retstep=True)
    z = axis + 1j * axis[:, None]
    h = np.exp(-(abs(z) ** 2)) / np.pi
    zeta = rng.normal(size=(100, 10, 2)) @ [1, 1j] / np.sqrt(2)  # 100 sets of ten.
    r_squared = abs(z - zeta[..., None, None]) ** 2

    mise = {}
    for t in (0.1, 0.25, 10 ** (-1 / 3), 0.7, 1, 2):
        estimates = np.exp(-r_squared / t).mean(axis=1) / (np.pi * t)
        mise[t] = np.mean(np.sum((estimates - h) ** 2, axis=(1, 2))) * step**2
        print(f"t = {t:.2f}   MISE = {mise[t]:.4f}")
    return mise


with solution():
    mise = worked(ten_records)
    best_time, rough_time = min(mise, key=mise.get), in_a_well(sigma=1, R=10)
    say(
        rf"""
        The rule gives $t={rough_time:.2f}$. Of the times that we tried, {best_time:g} is best. The rule
        stops a little early, because the theorem overstates the bias when $t$ is not small. But the
        minimum is a broad one. The rule's error is {mise[10 ** (-1 / 3)] / mise[best_time]:.2f} times the least, and
        that of the simple choice $t=\sigma^2$ is {mise[1] / mise[best_time]:.2f} times the least.
        """,
        provided=[
            best_time > rough_time,
            max(mise[1], mise[10 ** (-1 / 3)]) < 1.3 * mise[best_time],
        ],
    )
