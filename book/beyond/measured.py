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
# A measured signal

**What happens when the data were not made by our own model?**

In magnetic resonance spectroscopy, each kind of nucleus rings at its own frequency and dies away. The
package hlsvdpropy, by Brian J. Soher (BSD 3-Clause licence), ships one such decay for its tests: a
single-voxel measurement of 1,024 complex samples, 0.256 ms apart. Its own example fits 20 lines to it.
We fit the same record with no order given.
"""

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import lfilter

import ceapnb
from ceapnb.fitting.diagnostics import autocorrelation
from ceapnb.model import white_noise
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREY, RED
from ceapnb.residual import nu
from ceapnb_book.page import begin, say, show, table
from ceapnb_book.peers import fit_and_listen, hlsvd, hlsvdpropy

# %% tags=["parameters"]
profile = "quick"
seed = 0
samples = 256  # The length of the record in the last cell.

# %% tags=["remove-cell"]
size = begin(profile)


# %%
record, dt = hlsvdpropy().get_testdata(), 0.256e-3
ours, doubts = fit_and_listen(record, dt=dt)
ours_at_20, _ = fit_and_listen(record, dt=dt, order=20)
theirs = hlsvd(record[None], order=20)


# %% tags=["hide-input"]
def model_of(poles):
    columns = poles ** np.arange(len(record))[:, None]
    scale = np.abs(columns).max(axis=0)
    return columns / scale @ np.linalg.lstsq(columns / scale, record)[0]


def spectrum(signal):
    return np.abs(np.fft.fftshift(np.fft.fft(signal)))


hertz = np.fft.fftshift(np.fft.fftfreq(len(record), dt))
band = (hertz > -100) & (hertz < 320)
figure, (top, bottom) = plt.subplots(
    2, 1, figsize=(8, 5), sharex=True, height_ratios=[2, 1]
)
top.semilogy(hertz[band], spectrum(record)[band], ".", color=GREY, label="data")
models = [
    ("fit", ours.model, BLUE, "-"),
    ("hlsvdpropy, 20 lines", model_of(theirs), RED, "--"),
]
for name, model, colour, style in models:
    top.semilogy(
        hertz[band],
        spectrum(model)[band],
        style,
        color=colour,
        linewidth=1,
        label=name,
    )
    bottom.plot(
        hertz[band], spectrum(record - model)[band], style, color=colour, linewidth=1
    )
top.set(ylabel="|spectrum|")
top.legend()
bottom.set(xlabel="frequency (Hz)", ylabel="|spectrum of the residual|")
show(
    figure,
    "The part of the spectrum that holds the lines, with both models, and what each leaves over.",
    "A measured spectrum with two closely matching models, above their residuals",
)

# %% tags=["hide-input"]
candidates = {
    "hlsvdpropy, told 20": theirs,
    "fit, told 20": ours_at_20.poles,
    "fit": ours.poles,
}
left = {
    name: np.sqrt(nu(record, poles) / len(record))
    for name, poles in candidates.items()
}
table(
    ["", "Order", "Root-mean-square residual"],
    [[name, len(poles), f"{left[name]:.2f}"] for name, poles in candidates.items()],
)
errors = ours.amplitude_errors / np.abs(ours.amplitudes)
say(
    f"""
    With the same number of lines, `fit` leaves the smaller residual, because it minimises it. Left to
    choose, it takes {ours.order}. There is no certified answer here, so a smaller residual is not proof
    of truer lines. The errors help: {np.sum(errors < 0.2)} of the amplitudes are known to within 20%.
    Overlapping poles with large errors describe the shape of a line together, and should not be read
    one by one. `fit` also warns that its residual is not white, so its errors are a guide only, and
    its faintest lines may be noise.
    """,
    provided=[
        left["fit, told 20"] < left["hlsvdpropy, told 20"],
        "not white" in str(doubts),
    ],
)

# %% [markdown]
r"""
The whole table is folded away below. As `dt` is in seconds, its frequencies are in hertz.
"""

# %% tags=["hide-output"] mystnb={"code_prompt_show": "Show the table", "code_prompt_hide": "Hide the table"}
ours

# %% [markdown]
r"""
## The density of a single record

The paper's estimator wants replicates, and here there are none. The resampled density makes its own.
Lightly damped poles crowd against the unit circle, so we look at a narrow region, and keep the first
part of the record, where the signal is strong.
"""

# %%
region = (0.88, 1.04, 0.14, 0.40)
short = record[:256]
density = ceapnb.estimate_density(short, region, sigma=ours.sigma, method="resampled")

# %% tags=["hide-input"]
figure, ax = plt.subplots(figsize=(4.6, 4.6))
draw_field(ax, density.values, region, "Resampled density", ours.poles)
show(
    figure,
    "The resampled density of the first 256 samples. Here the crosses are the poles that fit finds in "
    "the whole record, as there are no true ones to mark. So short a record shows only the "
    "strongest lines.",
    "A heat map of a narrow region by the unit circle, with the fitted poles marked",
)

# %% [markdown]
r"""
## When the assumptions fail

The order and the errors both rest on three assumptions. Each failure leaves a trace.

| Assumption | How it fails | What to do |
|---|---|---|
| The noise is white. | A filter in the receiver colours it. Its humps are fitted as false poles. | Decimate to the filter's band, or give `order`. |
| Replicates share one signal. | The phase or frequency drifts between them. Their mean is damped too much, and $\sigma$ is too large. | Align the replicates first. |
| Every line is an exponential. | An uneven field, or a phase that drifts within the record, bends the line. One line becomes several poles. | Correct the drift, or add up the poles of one line. |

`fit` tests its residual, and the differences between replicates, with the Ljung–Box test. It warns
only if the correlation is far beyond chance, and at least 0.05.
"""

# %%
k, noise = np.arange(256), white_noise((8, 256), seed)
line = 10 * np.exp((0.8j - 0.01) * k)
examples = {
    "White noise": line + noise,
    "Coloured noise": line + lfilter([0.8], [1, -0.6], noise),
    "Phase drifts between replicates": line * np.exp(0.1j * np.arange(8))[:, None]
    + noise,
}
outcomes = {name: fit_and_listen(data) for name, data in examples.items()}
outcomes["The measured decay"] = ours, doubts

# %% tags=["hide-input"]
table(
    ["Data", "Order", "σ", "Residual's correlation at lag 1", "Warning"],
    [
        [
            name,
            f.order,
            f.sigma,
            f"{abs(autocorrelation(f.residual, 1)[0]):.2f}",
            "; ".join(said) or "none",
        ]
        for name, (f, said) in outcomes.items()
    ],
)
say(
    """
    The first three rows have one true pole and σ = 1. Silence is not a guarantee. In a short record,
    false poles can soak up the colour and leave a residual that looks white.
    """,
    provided=[
        bool(outcomes[name][1]) == (name != "White noise") for name in examples
    ],
)

# %% [markdown]
r"""
## Something to vary

Change `samples`. How many lines can a shorter record support?
"""

# %%
fit_and_listen(record[:samples], dt=dt)[0].order
