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
# Introduction: poles in noise

**Why would anyone look for a signal's frequencies in the eigenvalues of a random matrix?**

A struck bell, a magnetic resonance scan and a ringing circuit all give a sum of damped
oscillations. We sample such a signal $s$ at $n$ equal steps, $k=0,\dots,n-1$. The instrument adds
[noise](primer.py#Complex-Gaussian-noise) $\epsilon$ of size $\sigma$, so the data $d$ are

$$ d_k = s_k + \epsilon_k, \qquad s_k = \sum_{j=1}^{m} c_j\,\xi_j^k . \tag{0a} $$

Each **pole** $\xi_j$ is a complex number. Its angle is a frequency, and its modulus says how
much of the oscillation is left after one step. The **amplitude** $c_j$ gives the size and the phase with
which the oscillation starts.
"""

# %% tags=["parameters"]
seed = 0  # Another number draws other noise.
sigma = 0.3  # The noise in the third exercise.
profile = "quick"  # This page is the same in both profiles.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
# The unfolded cells repeat the imports that they need.
# ruff: noqa: F811
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.colors import LogNorm

from ceapnb import Signal, pencil
from ceapnb.density.grid import Grid
from ceapnb.experiment.paper import FIGURES, REGIONS, SIGNAL
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREY, plane
from ceapnb_book.chapter.algebra import same
from ceapnb_book.chapter.claims import check
from ceapnb_book.chapter.drawing import cloud, discs, row, square
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    say,
    show,
    solution,
    table,
    worked,
)

begin(profile, strict)


def poles_and_waves(examples):
    mosaic = [["plane", j] for j in range(len(examples))]
    figure, axes = plt.subplot_mosaic(mosaic, figsize=(8, 3.6), width_ratios=[1, 1.3])
    for j, pole in enumerate(examples):
        axes["plane"].plot(pole.real, pole.imag, "o", color=f"C{j}", markersize=8)
        axes[j].plot((pole ** np.arange(40)).real, ".-", color=f"C{j}", linewidth=0.7)
        axes[j].set(ylabel="Re ξᵏ", ylim=(-1.1, 1.1))
        axes[j].tick_params(labelbottom=j == len(examples) - 1)
    axes[len(examples) - 1].set_xlabel("sample k")
    axes["plane"].set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    plane(axes["plane"])
    return figure


steady, dying, decay = np.exp(0.4j), 0.92 * np.exp(1.3j), 0.8
show(
    poles_and_waves([steady, dying, decay]),
    """Three poles and their signals. On the dotted unit circle an oscillation lasts for
    ever. Inside it dies away, and on the positive real axis it does not oscillate.""",
    "Three points in the unit disc, beside a steady wave, a dying wave and a decay",
    provided=[np.isclose(abs(steady), 1), abs(dying) < 1, decay == abs(decay) < 1],
)

# %% [markdown]
r"""
The *complex exponentials approximation problem* is to find the number of poles $m$, which is called the
**order**, and then the poles and the amplitudes, all from the noisy samples. Once the poles are known the
amplitudes follow by linear least squares, so the poles are the hard part.

## Without noise, the poles are eigenvalues

Put $n = 2P$ samples into two $P\times P$ *Hankel* matrices, whose rows are shifted copies of the
data. The first starts at $d_0$, and the second at $d_1$. For $P=2$ they are

$$ U_0=\begin{pmatrix}d_0&d_1\\ d_1&d_2\end{pmatrix},\quad U_1=\begin{pmatrix}d_1&d_2\\ d_2&d_3\end{pmatrix}. $$

The pair is called a **pencil** ([Hua and Sarkar, 1990](../reference/bibliography.md)). Its eigenvalues are
the $P$ roots $z$ of

$$ \det(U_1 - zU_0) = 0 . \tag{0b} $$

> **The paper says (Introduction)** <span data-verdict="pencil">(checked below)</span>
>
> If there is no noise, and $P$ is the number of poles, the eigenvalues of the pencil are the poles.

Let us try it. We choose three poles and make six samples from them. Then we ask SciPy for the eigenvalues,
and give it nothing but the samples.
"""

# %%
import numpy as np
from scipy import linalg


def hankel_pencil(d):
    P = len(d) // 2
    U = linalg.hankel(d[:P], d[P - 1 : 2 * P])  # Its columns hold both U₀ and U₁.
    return U[:, :-1], U[:, 1:]


def eigenvalues(d):
    U0, U1 = hankel_pencil(d)
    return linalg.eigvals(U1, U0)


hidden_poles = np.array([0.5, 0.9j, -0.6 - 0.4j])
samples = [np.sum(hidden_poles**k) for k in range(2 * len(hidden_poles))]
print(eigenvalues(samples).round(6))


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_determinant():
    U0, U1 = hankel_pencil(samples)
    view = Grid(square(0j, 1.3 * max(1, *np.abs(hidden_poles))), 120)
    sizes = np.abs(np.linalg.det(U1 - view.points[..., None, None] * U0))
    # A logarithmic scale has no zero.
    sizes = np.maximum(sizes, np.finfo(float).tiny)
    figure, (ax,) = row(1, 3.9)
    title = "The size of det(U₁ − zU₀)"
    draw_field(ax, sizes, view.region, title, hidden_poles, "", norm=LogNorm())
    misses = np.abs(eigenvalues(samples) - hidden_poles[:, None]).min(axis=1)
    show(
        figure,
        "The determinant falls to zero (dark) wherever a cross marks a pole.",
        "A heat map that has a dark pit wherever there is a cross",
        provided=misses < 1e-4,
    )


show_the_determinant()

# %% [markdown]
r"""
Why does it work? One component alone puts $c\,\xi^{i+k}$ in row $i$ and column $k$ of $U_0$. Every row is a
multiple of the first, so that matrix has rank one. In $U_1$ the component gives the same
matrix, multiplied by $\xi$. So $U_1-zU_0$
is a sum of $P$ matrices of rank one, with the factors $\xi_j-z$. At $z=\xi_j$ one drops out, the rank falls
to $P-1$, and the determinant is zero. For two poles, SymPy finds these factors:
"""


# %%
import sympy as sp


def symbolic_determinant(P, z):
    """Return the determinant of the pencil of P unknown components, and their poles."""
    xi = sp.symbols(f"xi_1:{P + 1}")
    c = sp.symbols(f"c_1:{P + 1}")
    s = [sum(c[j] * xi[j] ** k for j in range(P)) for k in range(2 * P)]
    matrix = sp.Matrix(P, P, lambda i, k: s[i + k + 1] - z * s[i + k])
    polynomials = matrix.to_DM()  # In this form SymPy multiplies much faster.
    return polynomials.domain.to_sympy(polynomials.det()), xi


determinant, _ = symbolic_determinant(2, sp.Symbol("z"))
print(sp.factor(determinant))


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def vanishes_at_its_poles(P, z):
    determinant, xi = symbolic_determinant(P, z)
    at_poles = [determinant.xreplace({z: pole}) for pole in xi]
    return determinant != 0 and at_poles == [0] * P


def agrees_with_the_package(record):
    apart = np.abs(eigenvalues(record) - pencil.eigenvalues(record)[:, None])
    return max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-6


def check_the_pencil():
    z = sp.Symbol("z")
    small = Signal.of(poles=[0.5, 0.9j], amplitudes=[2, 1], n=4)
    check(
        "pencil",
        "symbolic",
        """For two poles and for three, the determinant vanishes at each. The code of this page
        and the package find the same eigenvalues, with noise and without.""",
        vanishes_at_its_poles(2, z),
        vanishes_at_its_poles(3, z),
        np.allclose(np.sort_complex(pencil.eigenvalues(small.samples)), [0.9j, 0.5]),
        agrees_with_the_package(small.samples),
        agrees_with_the_package(SIGNAL.replicates(1.0, 1, seed)[0]),
    )


check_the_pencil()

# %% [markdown]
r"""
## The paper's example

The paper tests its method on one signal, with five poles. Each pole is given by a *frequency*, in cycles per
sample, and a *decay rate*, which is the rate per sample at which its oscillation dies away. Poles 1 and 2 are
the **damped pair**. Poles 3 and 4, the **close pair**, are the weakest and the nearest to each other. The
distance between a pair's two poles is its **spacing**.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def number_the_poles(ax, places, reach):
    """Put each number outside its pole, on the side away from the nearest other pole."""
    for number, pole in enumerate(places, 1):
        others = np.delete(places, number - 1)
        nearest = min(others, key=lambda other: abs(other - pole), default=0)
        away = np.exp(1j * np.angle(pole - nearest))
        outward = np.exp(1j * np.angle(pole))
        label = pole + reach * (outward + 0.6 * away)
        ax.annotate(
            number,
            (pole.real, pole.imag),
            (label.real, label.imag),
            ha="center",
            va="center",
            weight="bold",
            bbox={
                "boxstyle": "circle,pad=0.2",
                "facecolor": "white",
                "linewidth": 0.6,
            },
            arrowprops={"arrowstyle": "-", "linewidth": 0.6, "shrinkB": 4},
        )


def show_the_example():
    figure, (ax,) = row(1, 4.6)
    for number, (x0, x1, y0, y1) in REGIONS.items():
        ax.add_patch(
            plt.Rectangle((x0, y0), x1 - x0, y1 - y0, color=BLUE, alpha=0.15)
        )
        inner_edge = y0 + 0.05 if y0 > 0 else y1 - 0.13
        ax.text(x1 - 0.03, inner_edge, f"region {number}", ha="right", color=BLUE)
    cloud(ax, SIGNAL.poles, square(0j, 1.5), [], "", markersize=8)
    number_the_poles(ax, SIGNAL.poles, reach=0.22)
    ax.text(0.45, -1, "1 and 2:\nthe damped pair", va="top")
    ax.text(-0.15, 1.1, "3 and 4:\nthe close pair", ha="right")

    gaps = np.abs(SIGNAL.poles - SIGNAL.poles[:, None])
    show(
        figure,
        f"""The five poles by number, and the two regions that the paper's figures show. The signal has
        {SIGNAL.n} samples.""",
        "The unit circle, five numbered poles and two rectangles",
        provided=[
            len(SIGNAL.poles) == 5,
            gaps[2, 3] == gaps[gaps > 0].min(),
            set(np.argsort(abs(SIGNAL.amplitudes))[:2]) == {2, 3},
        ],
    )
    columns = {
        "Pole": range(1, 6),
        "Frequency": np.angle(SIGNAL.poles) / (2 * np.pi),
        "Decay rate": -np.log(abs(SIGNAL.poles)),
        "Amplitude": SIGNAL.amplitudes.real,
    }
    table(list(columns), zip(*columns.values(), strict=True))


show_the_example()

# %% [markdown]
r"""
## With noise, the eigenvalues are a cloud

We do not know the order $m$, so we use all the samples and get $P = n/2$ eigenvalues. A few follow the
poles, and the rest fit the noise. Noise neither dies away nor grows along the record, so most of the
exponentials that fit it must do neither. [Their eigenvalues gather near the unit circle](section1b.py#Pure-noise),
which is also where lightly damped poles lie.

To see the pattern, we repeat the measurement many times, with fresh noise each time. Each repeat is called a
**record** or a *replicate*, and $R$ is their number.
"""

# %%
decay_rates = np.array([0.1, 0.05, 0.0001, 0.0001, 0.3])
frequencies = np.array([-0.3, -0.28, 0.2, 0.21, -0.35])
amplitudes = np.array([6, 3, 1, 1, 20])
n = 74  # Samples in a record.
R = 200  # Records.
noise_level = 1.0  # This is σ.

poles = np.exp(-decay_rates + 2j * np.pi * frequencies)
signal = poles ** np.arange(n)[:, None] @ amplitudes
rng = np.random.default_rng(seed)
noise = (rng.normal(size=(R, n)) + 1j * rng.normal(size=(R, n))) / np.sqrt(2)
records = signal + noise_level * noise
spectra = np.array([eigenvalues(d) for d in records])


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_one_record():
    figure, ax = plt.subplots(figsize=(8, 2.2))
    ax.plot(records[0].real, ".", color=GREY, label="one record")
    ax.plot(signal.real, color=BLUE, linewidth=1, label="signal")
    ax.set(xlabel="sample k", ylabel="real part")
    ax.legend(ncols=2)
    show(
        figure,
        f"The signal, and one record of it at σ = {noise_level:g}.",
        "The signal as a curve, and the samples of one record as dots",
        provided=ONLY_DESCRIBES,
    )


def show_the_cloud():
    def crowd(places):
        return np.array([np.mean(np.abs(spectra - z) < 0.05) for z in places])

    figure, (one, many, close) = row(3, 3.1)
    view = square(0j, 1.45)
    cloud(one, spectra[0], view, poles, "The first record")
    number_the_poles(one, poles, reach=0.26)
    title = f"Every record (R = {len(spectra)})"
    cloud(many, spectra, view, [], title, markersize=1.5, alpha=0.35)
    number_the_poles(many, poles, reach=0.26)
    busiest = crowd(poles).argmax()
    title = f"Close to pole {busiest + 1}"
    near = square(poles[busiest], 0.2)
    cloud(close, spectra, near, poles, title, markersize=2, alpha=0.5)
    show(
        figure,
        """The eigenvalues of that record, and of every record. Each number points to a true pole.
        In the middle we leave out the crosses, which would hide the dots. On the right is a close-up
        round the pole that has the most eigenvalues near it.""",
        "Three views of the complex plane, with a dot for each eigenvalue",
        provided=ONLY_DESCRIBES,
    )
    ring = np.mean(np.abs(np.abs(spectra) - 1) < 0.1)
    say(
        f"""
        Of all these eigenvalues, {ring:.0%} lie within 0.1 of the unit circle. So in one record, the
        eigenvalue of a pole near the circle looks just like those of the noise.
        """,
        provided=[ring > 0.5, noise_level > 0, spectra.shape[1] > 2 * len(poles)],
    )

    on_the_ring = crowd(np.exp(2j * np.pi * np.arange(60) / 60))
    beside = np.exp(1j * np.add.outer(np.angle(poles), [-0.1, 0.1])).ravel()
    usual = np.median(on_the_ring)
    say(
        """
        Over many records, a pole that stands out from the noise collects a clump. The clump pushes
        the other eigenvalues away, and so it leaves gaps in the ring beside it.
        """,
        provided=[
            len(spectra) >= 20,
            crowd(poles).max() > usual,
            crowd(beside).min() < 0.8 * usual,
        ],
    )


show_one_record()
show_the_cloud()

# %% [markdown]
r"""
## The paper's plan

The density of that cloud is called the **condensed density**
([Hammersley, 1956; Barone, 2012](../reference/bibliography.md)). To define it, put a point mass $\delta$ on
each eigenvalue $\zeta_j$ of a record, and take the mean $E$ over the noise:

$$ h(z) = \frac1P\, E\Big[\sum_{j=1}^{P}\delta(z-\zeta_j)\Big]. \tag{0c} $$

Its integral over a patch of the plane is the share of
eigenvalues expected there. In light noise it has a peak at each pole. With only a few records, a
histogram of it is too ragged to read and must be
[smoothed](primer.py#Kernel-estimates-and-their-bandwidth). The paper's idea is to smooth it the way that
noise itself spreads it, so that peaks due to the signal last and the others melt.

*Chapters* 1 to 6 of this book follow *Sections* 1 to 6 of the paper.

| Chapter | Step |
|---|---|
| [1](section1.py) | Find $h$ exactly: as a formula for two samples, and as an integral for more. |
| [2](section2.py) | Approximate it near a pole, for small $\sigma$. |
| [3](section3.py) | Find a diffusion that, run for the time $t=\sigma^2$, spreads it as noise of that variance does. |
| [4](section4.py) | Use that diffusion as a smoothing kernel, and choose how long to run it. |
| [5](section5.py) | Make this an algorithm. |
| [6](section6.py) | Try it on the damped pair and the close pair. |

The paper measures noise by the **signal-to-noise ratio**, or SNR. That is the weakest component's $|c_j|^2$,
divided by $\sigma^2$. Its abstract claims good results at an SNR so low that other methods fail.
[A later chapter](resolution.py) puts that to the test.

## The answer

Without noise, the eigenvalues of the pencil are the poles. With noise they scatter, but over many records they form a clump at each
pole that stands out from the noise. So to find the poles, we can estimate the density of the eigenvalues and look for its peaks. The rest of the paper is
about how to estimate that density from only a few records.

## Exercises

**1.** The samples $2, 0, 2, 0$ come from two poles. Find them by hand from the pencil, and check your determinant with SymPy.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def poles_of_four_samples():
    d = [2, 0, 2, 0]
    z = sp.Symbol("z")
    U0 = sp.Matrix([d[0:2], d[1:3]])
    U1 = sp.Matrix([d[1:3], d[2:4]])
    determinant = (U1 - z * U0).det()
    print(determinant, "has the roots", sp.solve(determinant))
    return d, sp.solve(determinant)


with solution():
    given, roots = worked(poles_of_four_samples)
    say(
        """
        Both amplitudes are 1. The signal is a constant, plus a wave that changes sign at each step.
        """,
        provided=[same(sum(root**k for root in roots), given[k]) for k in range(4)],
    )

# %% [markdown]
r"""
**2.** Finish the job. The samples $5, -1.4, 2.42, -1.286$ come from two poles. Find the poles with the function `eigenvalues`, and
then find their amplitudes by solving (0a), which is linear in them.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def poles_and_amplitudes():
    d = np.array([5, -1.4, 2.42, -1.286])
    found = eigenvalues(d)
    V = found ** np.arange(4)[:, None]  # A column of powers for each pole.
    c = np.linalg.lstsq(V, d)[0]
    print("poles:", found.round(3), "  amplitudes:", c.round(3))
    return V @ c - d


with solution():
    say(
        """
        The fit is exact, although we solved four equations for two amplitudes. With the poles there are
        four unknowns in all. Almost any four numbers can be fitted exactly in this way, so a perfect fit is
        no sign that the poles are real features of the signal.
        """,
        provided=np.allclose(worked(poles_and_amplitudes), 0),
    )

# %% [markdown]
r"""
**3.** Do the eigenvalues near the close pair form two clouds, or one? Make 200 records of the paper's signal, and count the
eigenvalues in a small disc round each of poles 3 and 4, and in a third disc midway between them. The solution takes its noise
from `sigma`, at the top of this page.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def count_near_the_pair():
    from ceapnb.experiment.paper import SIGNAL

    found = np.array([eigenvalues(d) for d in SIGNAL.replicates(sigma, 200, seed)])
    third, fourth = SIGNAL.poles[2:4]
    radius = abs(third - fourth) / 4
    centres = {"pole 3": third, "midway": (third + fourth) / 2, "pole 4": fourth}
    counts = {
        name: int(np.sum(abs(found - z) < radius)) for name, z in centres.items()
    }
    print(counts)
    return found, counts


def show_the_close_pair():
    found, counts = worked(count_near_the_pair)
    pair = FIGURES[2].pair
    figure, (ax,) = row(1)
    view = square(pair.mean(), 1.3 * FIGURES[2].spacing)
    cloud(ax, found, view, pair, f"σ = {sigma:g}", markersize=2)
    discs(ax, [*pair, pair.mean()], [FIGURES[2].spacing / 4] * 3)
    show(
        figure,
        "The eigenvalues near the close pair, and the three discs.",
        "A close view of two neighbouring poles, with three small circles in a row",
        provided=ONLY_DESCRIBES,
    )
    fewest = min(counts["pole 3"], counts["pole 4"])
    # A count scatters by about its square root, so small counts can differ by chance.
    dip, scatter = fewest - counts["midway"], np.sqrt(fewest + counts["midway"])
    if dip > max(fewest / 2, 3 * scatter):
        say(
            f"At σ = {sigma:g} the middle disc is much the emptiest, so there are two clouds."
        )
    else:
        say(f"At σ = {sigma:g} these counts do not show two separate clouds.")


with solution():
    show_the_close_pair()

# %% [markdown]
r"""
## Where the problem and the plan come from (may be skipped)

The paper's own motive is wider than signals. Put a weight $c_j$ at each point $\xi_j$, and $s_k$ in
(0a) is the $k$th *moment* of those weights. To recover weights from their moments is a **moment
problem**. It is called *trigonometric* if the points lie on the unit circle, *Hausdorff* if they lie between
0 and 1, and *complex* if they may lie anywhere. All are ill-posed: a little noise can move the answer a long
way.

The plan has a predecessor. The paper tells us that it was first carried out for *real* exponentials, which
decay without oscillating. There, each eigenvalue was approximated by a ratio of two Gaussian variables, and
the density of such a ratio obeys a diffusion equation. For complex exponentials the paper takes another
road, and starts from the exact density. An earlier attack on the complex problem is in
[Barone (2008)](../reference/bibliography.md).
"""
