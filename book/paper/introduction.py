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
oscillations. Sampled at equal steps, and with noise added, such a signal is

$$
d_k = s_k + \epsilon_k, \qquad s_k = \sum_{j=1}^{m} c_j\,\xi_j^k, \qquad k = 0,\dots,n-1 .
$$

Each **pole** $\xi_j$ is a complex number. Its angle is a frequency, and its modulus says how
much of the oscillation is left after one step. The noise is complex, white and Gaussian, with
$E|\epsilon_k|^2=\sigma^2$. The *complex exponentials approximation problem* is to find the
order $m$, the poles and the amplitudes $c_j$. Once the poles are known the amplitudes follow by
linear least squares, so the poles are the hard part.
"""

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

from ceapnb.experiment.example import SIGNAL
from ceapnb.model import Signal
from ceapnb.pencil import eigenvalues
from ceapnb.plots.style import BLUE, GREY, crosses, plane
from ceapnb_book.algebra import same
from ceapnb_book.claims import check
from ceapnb_book.page import begin, say, show

# %% tags=["parameters"]
profile = "quick"
seed = 0
sigma = 0.3  # The noise of the last figure.

# %% tags=["remove-cell"]
size = begin(profile)

# %% [markdown]
r"""
## Without noise, the poles are eigenvalues

Put $n = 2P$ samples into two $P\times P$ Hankel matrices, $(U_0)_{ik} = d_{i+k}$ and
$(U_1)_{ik} = d_{i+k+1}$. The pair is called a *pencil*, and its eigenvalues are the roots of
$\det(U_1 - zU_0)$.

:::{admonition} The paper says {verdict}`pencil`
:class: paper
If there is no noise and $P = m$, the eigenvalues of the pencil are the poles.
:::

The reason is a factorisation. With $V_{kj} = \xi_j^k$ and $C = \operatorname{diag}(c_j)$, we have
$U_1 - zU_0 = V\,C\operatorname{diag}(\xi_j - z)\,V^{T}$, which is singular just when $z$ is a
pole. Here is the smallest case, first in symbols and then in numbers.
"""

# %%
c1, c2, x1, x2, z = sp.symbols("c_1 c_2 xi_1 xi_2 z")
pencil = sp.Matrix(
    2, 2, lambda i, k: c1 * x1 ** (i + k) * (x1 - z) + c2 * x2 ** (i + k) * (x2 - z)
)
sp.factor(pencil.det())

# %%
small = Signal.of(poles=[0.5, 0.9j], amplitudes=[2, 1], n=4)
found = np.sort_complex(eigenvalues(small.samples))
found

# %% tags=["hide-input"]
check(
    "pencil",
    "symbolic",
    "For two poles the determinant vanishes at each of them, and the package finds both.",
    same(pencil.det(), c1 * c2 * (x1 - x2) ** 2 * (z - x1) * (z - x2)),
    np.allclose(found, [0.9j, 0.5]),
)

# %% [markdown]
r"""
## With noise, they are a cloud

We do not know $m$, so we use all the samples and get $P = n/2$ eigenvalues. A few follow the
poles. The rest fit the noise, and they gather near the unit circle, which is also where lightly
damped poles lie. The paper's example has five poles and $n = 74$.
"""

# %%
data = SIGNAL.replicates(sigma=1.0, count=size(200, 500), seed=seed)
spectra = eigenvalues(data)
spectra.shape


# %% tags=["hide-input"]
def cloud(ax, points, title, **style):
    ax.plot(points.real.ravel(), points.imag.ravel(), ".", color=BLUE, **style)
    crosses(ax, SIGNAL.poles)
    ax.set(title=title, xlim=(-1.4, 1.4), ylim=(-1.4, 1.4))
    plane(ax)


figure, axes = plt.subplots(1, 3, figsize=(9, 3))
axes[0].plot(data[0].real, ".", color=GREY, label="one record")
axes[0].plot(SIGNAL.samples.real, color=BLUE, linewidth=1, label="signal")
axes[0].set(xlabel="sample k", ylabel="real part", title="The data")
axes[0].legend()
cloud(axes[1], spectra[0], "Eigenvalues of that record")
cloud(axes[2], spectra, f"Of {len(data)} records", markersize=1, alpha=0.4)
show(
    figure,
    "The paper's signal at σ = 1. Crosses mark the true poles, here and throughout the book.",
    "A noisy decaying signal, its eigenvalues round the unit circle, and the cloud of many records",
)

# %% tags=["remove-input"]
ring = np.mean(np.abs(np.abs(spectra) - 1) < 0.1)
say(
    f"""
    Of these eigenvalues, {ring:.0%} lie within 0.1 of the unit circle. In one record nothing
    marks out those that belong to the signal. Over many records the cloud thickens at the poles.
    """,
    provided=ring > 0.5,
)

# %% [markdown]
r"""
## The paper's plan

The density of that cloud is the **condensed density**

$$
h(z) = \frac1P\, E\Big[\sum_{j=1}^{P}\delta(z-\zeta_j)\Big],
$$

where the $\zeta_j$ are the eigenvalues. Its peaks point to the poles. With only a few records,
a histogram of it is too ragged to read and must be smoothed. The paper's idea is to smooth it
the way that noise itself spreads it, so that peaks due to the signal last and the others melt.

| Section | Step |
|---|---|
| [1](section1) | Write $h$ exactly, as an integral. |
| [2](section2) | Approximate it near a pole, for small $\sigma$. |
| [3](section3) | Find a diffusion equation that it nearly solves, with $t=\sigma^2$ as time. |
| [4](section4) | Use that diffusion as a smoothing kernel, and choose how long to run it. |
| [5](section5) | Make this an algorithm. |
| [6](section6) | Try it on two close pairs of poles. |

## Something to vary

Change `sigma` and run the cell again. At what noise level do the two poles near the top stop
looking like two?
"""

# %%
varied = eigenvalues(SIGNAL.replicates(sigma, count=300, seed=seed))

# %% tags=["hide-input"]
figure, ax = plt.subplots(figsize=(5, 3.2))
cloud(ax, varied, f"σ = {sigma:g}", markersize=2, alpha=0.5)
ax.set(xlim=(0, 0.55), ylim=(0.8, 1.12))
show(
    figure,
    "The eigenvalues of 300 records, near the close pair.",
    "A close view of the eigenvalue cloud around two neighbouring poles",
)
