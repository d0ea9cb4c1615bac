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
# Introduction: poles in noise

**Why would anyone look for a signal's frequencies in the eigenvalues of a random matrix?**

A struck bell, a magnetic resonance scan and a ringing circuit all give a sum of damped
oscillations. Sampled at equal steps, and with [noise](#complex-gaussian-noise) added, such a
signal is

$$
d_k = s_k + \epsilon_k, \qquad s_k = \sum_{j=1}^{m} c_j\,\xi_j^k, \qquad k = 0,\dots,n-1 .
$$ (model)

Each **pole** $\xi_j$ is a complex number. Its angle is a frequency, and its modulus says how
much of the oscillation is left after one step.
"""

# %% tags=["hide-input"]
import numpy as np
import sympy as sp

from ceapnb.experiment.example import SIGNAL
from ceapnb.model import Signal
from ceapnb.pencil import eigenvalues
from ceapnb_book.claims import check
from ceapnb_book.figures import introduction as draw
from ceapnb_book.figures.section6 import layout
from ceapnb_book.formulas import derived, displayed
from ceapnb_book.page import begin, say, show, table

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0
sigma = 0.3  # The noise in the last exercise.

# %% tags=["remove-input"]
size = begin(profile)
show(
    draw.poles_and_waves(np.array([np.exp(0.4j), 0.92 * np.exp(1.3j), 0.8])),
    """Three poles and their signals. On the dotted unit circle an oscillation lasts for
    ever. Inside it dies away, and on the real axis it does not oscillate.""",
    "Three points in the unit disc, beside a steady wave, a dying wave and a decay",
)

# %% [markdown]
r"""
The *complex exponentials approximation problem* is to find the **order** $m$, the poles and the
amplitudes $c_j$ from the noisy samples. Once the poles are known the amplitudes follow by linear least
squares, so the poles are the hard part.

The paper's own motive is wider than signals. Put a weight $c_j$ at each point $\xi_j$, and $s_k$ in
{eq}`model` is the $k$th *moment* of those weights. To recover weights from their moments is a **moment
problem**: *trigonometric* if they lie on the unit circle, *Hausdorff* if between 0 and 1, and *complex* if
anywhere. All are ill-posed: a little noise can move the answer a long way.

## Without noise, the poles are eigenvalues

Put $n = 2P$ samples into two $P\times P$ *Hankel* matrices, whose rows are shifted copies of the
record. For $P=2$ they are

$$
U_0=\begin{pmatrix}d_0&d_1\\ d_1&d_2\end{pmatrix},\qquad
U_1=\begin{pmatrix}d_1&d_2\\ d_2&d_3\end{pmatrix}.
$$

The pair is called a **pencil**, and its eigenvalues are the roots $z$ of $\det(U_1 - zU_0)$
{cite:p}`hua1990`.

:::{admonition} The paper says (Introduction) {verdict}`pencil`
:class: paper
If there is no noise, and $P$ is the number of poles, the eigenvalues of the pencil are the poles.
:::

One component alone puts $c\,\xi^{i+k}$ in row $i$ and column $k$ of $U_0$. Every row is a multiple of
the first, so that matrix has rank one. In $U_1$ it appears once more, times $\xi$. So $U_1-zU_0$ is a sum
of $P$ matrices of rank one, with the factors $\xi_j-z$. At $z=\xi_j$ one drops out, the rank falls to
$P-1$, and the determinant is zero. For two poles, SymPy finds
"""

# %%
c1, c2, xi1, xi2, z = sp.symbols("c_1 c_2 xi_1 xi_2 z")
s = [c1 * xi1**k + c2 * xi2**k for k in range(4)]
determinant = sp.Matrix(2, 2, lambda i, k: s[i + k + 1] - z * s[i + k]).det()

# %% tags=["hide-input"]
say(displayed(derived(r"\det(U_1-zU_0)", sp.factor(determinant))))
small = Signal.of(poles=[0.5, 0.9j], amplitudes=[2, 1], n=4)
check(
    "pencil",
    "symbolic",
    "For two poles the determinant vanishes at each, and the package finds both.",
    set(sp.solve(determinant, z)) == {xi1, xi2},
    np.allclose(np.sort_complex(eigenvalues(small.samples)), [0.9j, 0.5]),
)

# %% [markdown]
r"""
(the-papers-example)=
## The paper's example

The paper tests its method on one signal of $n=74$ samples, with five poles. Poles 1 and 2 are the **damped
pair**. Poles 3 and 4, the **close pair**, are the weakest and the nearest to each other. The distance between a
pair's two poles is its **spacing**.
"""

# %% tags=["hide-input"]
show(
    layout(),
    "The five poles, and the regions of the paper's figures.",
    "The unit circle, five poles and two rectangles",
)
frequencies = np.angle(SIGNAL.poles) / (2 * np.pi)
columns = [
    range(1, 6),
    frequencies,
    -np.log(abs(SIGNAL.poles)),
    SIGNAL.amplitudes.real,
]
table(["Pole", "Frequency", "Decay rate", "Amplitude"], zip(*columns, strict=True))

# %% [markdown]
r"""
## With noise, the eigenvalues are a cloud

We do not know $m$, so we use all the samples and get $P = n/2$ eigenvalues. A few follow the
poles. The rest fit the noise, and they gather near the unit circle, which is also where lightly
damped poles lie. Each repeat of the measurement, with
fresh noise, is called a **record** or a *replicate*.
"""

# %%
data = SIGNAL.replicates(sigma=1.0, count=size(200, 500), seed=seed)
spectra = eigenvalues(data)

# %% tags=["hide-input"]
show(
    draw.record(data[0]),
    "The paper's signal, and one record of it at σ = 1.",
    "A decaying signal with noisy samples scattered about it",
)
show(
    draw.clouds(spectra),
    "The eigenvalues of that record, and of many. See the ring, and its gaps beside the poles.",
    "Eigenvalues round the unit circle, and the cloud of many records",
)
ring = np.mean(np.abs(np.abs(spectra) - 1) < 0.1)
beside = np.exp(1j * np.angle(SIGNAL.poles[3]) + 0.1j)
clump, plain, gap = (
    np.mean(np.abs(spectra - z) < 0.05) for z in (SIGNAL.poles[1], 1, beside)
)
say(
    f"""
    Of these eigenvalues, {ring:.0%} lie within 0.1 of the unit circle. In one record nothing
    marks out the signal's. Over many, a firm pole collects a clump, which repels the ring of noise.
    """,
    provided=[ring > 0.5, clump > plain > gap],
)

# %% [markdown]
r"""
## The paper's plan

The density of that cloud is the **condensed density** {cite:p}`hammersley1956,barone2012`,

$$
h(z) = \frac1P\, E\Big[\sum_{j=1}^{P}\delta(z-\zeta_j)\Big],
$$

where the $\zeta_j$ are the eigenvalues. Its integral over a patch of the plane is the share of
eigenvalues expected there. In light noise it has a peak at each pole. With only a few records, a
histogram of it is too ragged to read and must be
[smoothed](#kernel-estimates-and-their-bandwidth). The paper's idea is to smooth it the way that
noise itself spreads it, so that peaks due to the signal last and the others melt.

| Chapter | Step |
|---|---|
| [1](section1) | Write $h$ exactly, as an integral. |
| [2](section2) | Approximate it near a pole, for small $\sigma$. |
| [3](section3) | Find a diffusion equation that it nearly solves, with $t=\sigma^2$ as time. |
| [4](section4) | Use that diffusion as a smoothing kernel, and choose how long to run it. |
| [5](section5) | Make this an algorithm. |
| [6](section6) | Try it on two close pairs of poles. |

The paper measures noise by the **signal-to-noise ratio**, or SNR: the weakest component's $|c_j|^2$,
over $\sigma^2$. Its abstract claims good results at an SNR so low that other methods fail.
[A later chapter](resolution) puts that to the test. Two earlier papers by Barone deal with the same problem
 {cite:p}`barone2008a,barone2008b`.

*Chapters* 1 to 6 of this book follow *Sections* 1 to 6 of the paper. The first needs only the
model {eq}`model` and the definition of $h$.

## Exercises

**1.** The samples $2, 0, 2, 0$ come from two poles. Find them by hand, from the pencil.
"""

# %% tags=["hide-cell"]
roots = np.sort(eigenvalues(np.array([2.0, 0, 2, 0])).real)
say(
    rf"""
    $\det(U_1-zU_0)=4z^2-4$, so the poles are {roots[0]:g} and {roots[1]:g}. Both amplitudes
    are 1: a constant, plus a signal that changes sign at each step.
    """,
    provided=np.allclose(roots, [-1, 1]),
)

# %% [markdown]
r"""
**2.** Draw the eigenvalues of 300 records near the close pair, at $\sigma=0.3$. Are there two clouds? Then try
more noise.
"""

# %% tags=["hide-cell"]
varied = eigenvalues(SIGNAL.replicates(sigma, count=300, seed=seed))
show(
    draw.close_pair(varied, sigma),
    "The eigenvalues of 300 records, near the close pair.",
    "A close view of the eigenvalue cloud around two neighbouring poles",
)
