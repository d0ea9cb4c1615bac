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
sigma = 0.3  # The noise in the last exercise.
profile = "quick"  # This page is the same in both profiles.
strict = False  # With True, a check that fails stops the notebook.

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp
from matplotlib.colors import LogNorm

from ceapnb import Signal, pencil
from ceapnb.density.grid import Grid
from ceapnb.experiment.paper import FIGURES, REGIONS, SIGNAL
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREY, plane
from ceapnb_book.chapter.claims import check
from ceapnb_book.chapter.drawing import cloud, row, square
from ceapnb_book.chapter.formulas import derived, displayed
from ceapnb_book.chapter.page import begin, say, show, solution, table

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


show(
    poles_and_waves([np.exp(0.4j), 0.92 * np.exp(1.3j), 0.8]),
    """Three poles and their signals. On the dotted unit circle an oscillation lasts for
    ever. Inside it dies away, and on the positive real axis it does not oscillate.""",
    "Three points in the unit disc, beside a steady wave, a dying wave and a decay",
)

# %% [markdown]
r"""
The *complex exponentials approximation problem* is to find the number of poles $m$, which is called the
**order**, and then the poles and the amplitudes, all from the noisy samples. Once the poles are known the
amplitudes follow by linear least squares, so the poles are the hard part.

The paper's own motive is wider than signals. Put a weight $c_j$ at each point $\xi_j$, and $s_k$ in
(0a) is the $k$th *moment* of those weights. To recover weights from their moments is a **moment
problem**. It is called *trigonometric* if the points lie on the unit circle, *Hausdorff* if they lie between
0 and 1, and *complex* if they may lie anywhere. All are ill-posed: a little noise can move the answer a long
way.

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
        "The determinant falls to zero (dark) at each of the poles, which the crosses mark.",
        "A heat map with a dark pit under each cross",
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


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def symbolic_determinant(P, z):
    """Return the determinant of the pencil of P unknown components, and their poles."""
    xi = sp.symbols(f"xi_1:{P + 1}")
    c = sp.symbols(f"c_1:{P + 1}")
    s = [sum(c[j] * xi[j] ** k for j in range(P)) for k in range(2 * P)]
    matrix = sp.Matrix(P, P, lambda i, k: s[i + k + 1] - z * s[i + k]).to_DM()
    return matrix.domain.to_sympy(matrix.det()), xi


def vanishes_at_its_poles(P, z):
    determinant, xi = symbolic_determinant(P, z)
    at_poles = [determinant.xreplace({z: pole}) for pole in xi]
    return determinant != 0 and at_poles == [0] * P


def agrees_with_the_package(record):
    apart = np.abs(eigenvalues(record) - pencil.eigenvalues(record)[:, None])
    return max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-6


def check_the_pencil():
    z = sp.Symbol("z")
    say(displayed(derived(r"\det", sp.factor(symbolic_determinant(2, z)[0]))))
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
def show_the_example():
    figure, (ax,) = row(1, 4.4)
    for number, (x0, x1, y0, y1) in REGIONS.items():
        ax.add_patch(
            plt.Rectangle((x0, y0), x1 - x0, y1 - y0, color=BLUE, alpha=0.15)
        )
        ax.text(x1 - 0.03, y0 + 0.05, f"region {number}", ha="right")
    for number, pole in enumerate(SIGNAL.poles, 1):
        side = (-12, 7) if number == 4 else (7, 6)
        ax.annotate(number, (pole.real, pole.imag), side, textcoords="offset points")
    cloud(ax, SIGNAL.poles, square(0j, 1.5), [], "", markersize=7)

    gaps = np.abs(SIGNAL.poles - SIGNAL.poles[:, None])
    show(
        figure,
        f"""The five poles, and the two regions that the paper's figures show. The signal has
        {SIGNAL.n} samples.""",
        "The unit circle, five poles and two rectangles",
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
poles. The rest fit the noise, and they gather near the unit circle, which is also where lightly
damped poles lie.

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
        "A decaying signal with noisy samples scattered about it",
    )


def show_the_cloud():
    figure, (one, many) = row(2, 4)
    view = square(0j, 1.4)
    cloud(one, spectra[0], view, poles, "One record")
    cloud(many, spectra, view, poles, f"All {len(spectra)}", markersize=1, alpha=0.5)
    show(
        figure,
        "The eigenvalues of that record, and of all the records. Crosses mark the true poles.",
        "Eigenvalues round the unit circle, and the cloud of many records",
    )
    ring = np.mean(np.abs(np.abs(spectra) - 1) < 0.1)
    say(
        f"""
        Of all these eigenvalues, {ring:.0%} lie within 0.1 of the unit circle. In one record,
        nothing marks out those of the signal.
        """,
        provided=ring > 0.5,
    )

    def crowd(places):
        return np.array([np.mean(np.abs(spectra - z) < 0.05) for z in places])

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
| [1](section1.py) | Write $h$ exactly, as an integral. |
| [2](section2.py) | Approximate it near a pole, for small $\sigma$. |
| [3](section3.py) | Find a diffusion equation that it nearly solves, with $t=\sigma^2$ as time. |
| [4](section4.py) | Use that diffusion as a smoothing kernel, and choose how long to run it. |
| [5](section5.py) | Make this an algorithm. |
| [6](section6.py) | Try it on the damped pair and the close pair. |

The paper measures noise by the **signal-to-noise ratio**, or SNR. That is the weakest component's $|c_j|^2$,
divided by $\sigma^2$. Its abstract claims good results at an SNR so low that other methods fail.
[A later chapter](resolution.py) puts that to the test.

The plan has a predecessor. The paper tells us that it was first carried out for *real* exponentials, which
decay without oscillating. There, each eigenvalue was approximated by a ratio of two Gaussian variables, and
the density of such a ratio obeys a diffusion equation. For complex exponentials the paper takes another
road, and starts from the exact density. An earlier attack on the complex problem is in
[Barone (2008)](../reference/bibliography.md).

## Exercises

**1.** The samples $2, 0, 2, 0$ come from two poles. Find them by hand, from the pencil.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def solve_by_hand():
    given = np.array([2, 0, 2, 0])
    U = sp.Matrix(pencil.hankel(given))
    determinant = (U[:, 1:] - sp.Symbol("z") * U[:, :-1]).det()
    first, second = sp.solve(determinant)
    say(
        rf"""
        The determinant is ${sp.latex(determinant)}$, so the poles are ${first}$ and ${second}$.
        Both amplitudes are 1. The signal is a constant, plus a wave that changes sign at each step.
        """,
        provided=[first**k + second**k == given[k] for k in range(4)],
    )


with solution():
    solve_by_hand()

# %% [markdown]
r"""
**2.** Draw the eigenvalues of 300 records near the close pair, at $\sigma=0.3$. Are there two clouds? Then try
more noise. The solution uses the paper's signal, and takes its noise from `sigma` at the top of this page.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_close_pair():
    pair = FIGURES[2].pair
    spacing = FIGURES[2].spacing
    found = np.array([eigenvalues(d) for d in SIGNAL.replicates(sigma, 300, seed)])
    figure, (ax,) = row(1)
    view = square(pair.mean(), 1.3 * spacing)
    cloud(ax, found, view, pair, f"σ = {sigma:g}", markersize=2)
    show(
        figure,
        "The eigenvalues of 300 records, near the close pair.",
        "A close view of the eigenvalue cloud around two neighbouring poles",
    )
    first, midway, second = (
        np.sum(np.abs(found - place) < spacing / 4)
        for place in (pair[0], pair.mean(), pair[1])
    )
    say(
        f"""
        Take a small disc round each pole, and a third one midway between them. Each has a radius
        of a quarter of the distance between the poles. At σ = {sigma:g}
        the poles' discs hold {first} and {second} eigenvalues, and the middle one holds {midway}.
        We see two clouds for as long as the middle disc is much the emptiest.
        """
    )


with solution():
    show_the_close_pair()
