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

Install the package with `pip install .` in a clone of the project. Then three lines give the answer:

```python
import ceapnb

samples = ceapnb.read_samples("ringdown.csv")
print(ceapnb.fit(samples.data, dt=samples.dt or 1))
```

So does one command, `ceapnb fit ringdown.csv --plot`. This notebook takes the same road slowly, and checks each
step. To run it on your file, set `path` in the folded cell of options, or pass it in:

```console
$ make book ONLY=your_data SET="path=ringdown.csv channel=2 band=100,200"
```

With no path it writes an example and reads that: an oscilloscope's trace of a ring-down, with a quiet stretch
before the trigger, and filtered noise. The [file formats](../reference/files) page says what can be read.
"""

# %% tags=["hide-input"]
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import ceapnb
from ceapnb.density.grid import around
from ceapnb.zoom import zoom
from ceapnb_book.measurements import write_ring_down
from ceapnb_book.page import begin, say, show

# %% tags=["parameters", "hide-input"]
profile = "quick"
path = ""  # Your file.
dt = None  # Seconds between samples, if the file does not say.
sigma = None  # The noise of one replicate, if you know it.
order = None  # The number of poles, if you know it.
noise = "auto"  # Or "white", "coloured" or "poisson".
start = None  # The first sample to use.
stop = None  # The sample at which to stop.
band = None  # The frequencies that you want, as (low, high) or "low,high".
decays_only = False  # True allows no oscillation.
constant = False  # True holds one pole at 1, for an offset.
channel = ""  # These five settle an ambiguous file.
columns = ""
variable = ""
time_axis = None
decimal = ""

# %% tags=["hide-input"]
begin(profile)
warnings.showwarning = lambda message, *_: say(f"**Warning:** {message}.")
if not path:
    scratch = tempfile.TemporaryDirectory()
    path = write_ring_down(Path(scratch.name, "ringdown.csv"))
given = {"channel": channel, "columns": columns, "time_axis": time_axis}
given |= {"variable": variable, "decimal": decimal}
layout = {name: value for name, value in given.items() if value not in ("", None)}

# %% [markdown]
r"""
## 1. Read it, and look

Check first that the file was understood as you meant it: the right column, and the right time step.
"""

# %%
samples = ceapnb.read_samples(path, **layout)
samples

# %% tags=["hide-input"]
show(
    samples.plot(),
    "The raw trace. Where does the ringing begin, and is anything clipped?",
    "The samples against time",
)

# %% [markdown]
r"""
## 2. Fit it

The fit looks for where the signal is, and for the kind of noise, and says what it found. Until you set an option,
`options` holds only what the file itself says, such as its time step.
"""

# %% tags=["hide-input"]
for doubt in samples.doubts if dt is None else ():
    say(f"**Warning:** {doubt}.")
step = samples.dt if dt is None else dt
unit = (samples.time_unit or "sample") if dt is None else "s"
options = {
    "dt": 1 if step is None else step,
    "sigma": sigma,
    "order": order,
    "noise": noise,
    "start": samples.start or None if start is None else start,
    "stop": stop,
    "band": band.split(",") if isinstance(band, str) else band,
    "decays_only": decays_only,
    "constant": constant,
}

# %%
result = ceapnb.fit(samples.data, **options)
result.table(unit=unit)

# %% [markdown]
r"""
## 3. Check it

The residual should lie within the green lines of the noise model, and show no pattern. In the spectrum, nothing
that the model has missed should stand far above the green curve.
"""

# %% tags=["hide-input"]
show(
    result.plot(unit=unit),
    "The fit, with the noise that it assumed. With a band, the residual keeps the other lines.",
    "Four panels: the data with the model, their spectra, the residual and the poles",
)

# %% [markdown]
r"""
If something is amiss, the [table of faults](#other-faults-and-what-to-do) names the option to set.

## 4. A second opinion

The resampled density finds its peaks from the pencil's eigenvalues, without the fit's search. Its cost grows
quickly with the record's length, so we give it a short stretch, or a short stretch of the band.
"""

# %% tags=["hide-input"]
level = max(np.nan_to_num(result.sigma), 1e-6 * np.abs(samples.data).max(), 1e-100)
if result.band:
    most = int(200 / (np.ptp(result.band) * result.dt))
    part = replace(result, mean=result.mean[:most], sigma=level)
    picture = zoom(samples.data, part, method="resampled").plot(unit)
else:
    shown = (result.poles.imag >= 0) | np.iscomplexobj(samples.data)
    part = samples.data[:, result.start : result.stop][:, :200]
    view = around(result.poles[shown])
    density = ceapnb.estimate_density(part, view, sigma=level, method="resampled")
    picture = density.plot(poles=result.poles)

# %% tags=["hide-input"]
show(
    picture,
    "The resampled density around the fitted poles (crosses).",
    "A heat map of the eigenvalue density with the fitted poles marked",
)

# %% [markdown]
r"""
## Something to vary

Set `order` a little above and below the chosen one. Poles that stay put are the ones to believe.
"""
