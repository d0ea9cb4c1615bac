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
# Your own data

**What is in my file?**

The quickest answer is one command, which prints the table and saves the figure:

```console
$ ceapnb fit ringdown.csv --plot ringdown.png
```

This notebook does the same a step at a time, and adds a density. Set `path` below, or pass it in:

```console
$ make book ONLY=your_data SET="path=ringdown.csv"
```

With no path it writes a small example and reads that. The [file formats](../reference/files) page
says what can be read, and what to do when a file is ambiguous.
"""

# %% tags=["hide-input"]
import tempfile
import warnings
from pathlib import Path

import numpy as np

import ceapnb
from ceapnb.density.grid import around
from ceapnb_book.page import begin, say, show

# %% tags=["parameters"]
profile = "quick"
path = ""  # Your file.
dt = None  # Seconds between samples, if the file does not say.
sigma = None  # The noise of one replicate, if you know it.
order = None  # The number of poles, if you know it.
columns = ""  # These four settle an ambiguous file.
variable = ""
time_axis = None
decimal = ""

# %% tags=["hide-input"]
begin(profile)
warnings.showwarning = lambda message, *_: say(f"**Warning:** {message}")
if not path:
    scratch = tempfile.TemporaryDirectory()
    path = Path(scratch.name, "ringdown.csv")
    t = np.arange(400) / 2000
    volts = 2 * np.exp(-12 * t) * np.cos(2 * np.pi * 130 * t)
    volts += 0.7 * np.exp(-25 * t) * np.cos(2 * np.pi * 171 * t + 1)
    volts += np.random.default_rng(0).normal(0, 0.05, t.size)
    rows = (
        f"{1000 * a:.1f};{b:.4f}".replace(".", ",")
        for a, b in zip(t, volts, strict=True)
    )
    path.write_text("\n".join(["A simulated ring-down", "Time (ms);Voltage", *rows]))

# %% [markdown]
r"""
## Read it

Check first that the file was understood as you meant it.
"""

# %%
options = {
    "columns": columns or None,
    "variable": variable or None,
    "decimal": decimal or None,
}
samples = ceapnb.read_samples(path, time_axis=time_axis, **options)
samples

# %% [markdown]
r"""
## Fit it

With a time step in seconds, the frequencies below are in hertz.
"""

# %%
step = samples.dt if dt is None else dt
result = ceapnb.fit(
    samples.data, dt=1 if step is None else step, sigma=sigma, order=order
)
result

# %% tags=["hide-input"]
show(
    result.plot(unit=None if step is None else "s"),
    "The fit. If the residual shows a pattern, the model has missed something.",
    "Four panels: the data with the model, their spectra, the residual and the poles",
)

# %% [markdown]
r"""
Does the residual look like noise of even size? Is each error small beside its value? If not, see
[when the assumptions fail](measured).

## A second opinion

The resampled density finds its peaks from the pencil's eigenvalues, without the fit's search. Its cost
grows quickly with the record's length, so we give it at most the first 200 samples.
"""

# %%
in_view = (
    result.poles[result.poles.imag >= 0]
    if np.isrealobj(samples.data)
    else result.poles
)
noise = max(np.nan_to_num(result.sigma), 1e-6 * np.abs(samples.data).max(), 1e-100)
start = samples.data[:, :200]
density = ceapnb.estimate_density(
    start, around(in_view), sigma=noise, method="resampled"
)

# %% tags=["hide-input"]
show(
    density.plot(poles=result.poles),
    "The resampled density around the fitted poles (crosses).",
    "A heat map of the eigenvalue density with the fitted poles marked",
)

# %% [markdown]
r"""
## Something to vary

Set `order` a little above and below the chosen one. Poles that stay put are the ones to believe.
"""
