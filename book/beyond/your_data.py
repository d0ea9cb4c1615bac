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
# Your own data

**I have a measurement in a file. Which frequencies does it hold, and how fast does each one fade?**

If you are in a hurry, one command gives the answer as a table and a picture:

```console
$ ceapnb fit ringdown.csv --plot
```

This page takes the same road slowly, and shows what to check at each step. We first follow one record from its
file to its table. Then we turn to [several records of the same signal](#Several-records-of-one-signal), which is
the case that the paper's method was made for.

To use a file of your own, put its name in `path` below and run the notebook again. It may be text, a spreadsheet, a
sound, or one of the other [formats that the package reads](../reference/files.md). Leave the other options as they are
at first. If one of them is needed, a message will name it.
"""

# %% tags=["parameters"]
path = ""  # Your file. If this is empty, we make an example.

# How to read the file, where it does not speak for itself.
dt = None  # The seconds between samples.
channel = ""  # The column to read, such as "CH2".
columns = ""  # What each column holds, such as "time,re,im".
variable = ""  # The array or the sheet to read.
time_axis = None  # 0 if time runs down the rows, 1 if it runs along them.
decimal = ""  # The decimal mark, "." or ",".
linear = False  # False refuses samples in dB. True takes them as they are.

# What you know about the signal. The fit works out whatever you leave open.
sigma = None  # The size of the noise in one record.
order = None  # The number of poles. A real oscillation has two.
noise = "auto"  # Or "white", "coloured" or "poisson".
start = None  # The first sample to use, counted from 0.
stop = None  # The sample at which to stop.
band = None  # The frequencies that you want, as (low, high) or "low,high".
decays_only = False  # True allows no oscillation.
constant = False  # True allows for a constant offset.
amplitudes = (
    "auto"  # With "separate", the file's channels are records that share poles.
)

profile = "quick"  # This page is the same in both profiles.
strict = False  # With True, a sentence that no longer holds stops the notebook.

# %% [markdown]
r"""
## One record

Our example is a simulated *ring-down*: something is struck, and an oscilloscope records it as it rings and fades. Like
a real trace, it begins with a quiet stretch before the strike, and its noise has passed through a filter. The file
has a few lines of settings above its columns. These are its first lines.
"""

# %%
import tempfile
from pathlib import Path

import numpy as np

import ceapnb
from ceapnb_book.chapter.studies.measurements import write_ring_down

scratch = tempfile.TemporaryDirectory()  # A folder for the examples.
example = write_ring_down(Path(scratch.name, "ringdown.csv"))
print(*example.read_text().splitlines()[:6], sep="\n")

# %% tags=["hide-input"] jupyter={"source_hidden": true}
from dataclasses import replace

from ceapnb.beyond.aiming.zoom import zoom
from ceapnb.density.grid import around
from ceapnb.plots.style import GREY
from ceapnb_book.chapter.drawing import row
from ceapnb_book.chapter.page import ONLY_DESCRIBES, begin, say, show, table

_ = begin(profile, strict)

# %% [markdown]
r"""
### Step 1: read the file, and look at it

The function `read_samples` finds the samples and the time between them, which we call `dt`. It also says how it
understood the file. Check that it took the column that you meant, and that `dt` is right, because every frequency and
decay rate will be worked out from `dt`. In its table, *replicates* is the number of records.
"""

# %% tags=["remove-stderr"]
samples = ceapnb.read_samples(
    path or example,
    dt=dt,
    channel=None if channel == "" else channel,
    columns=columns or None,
    variable=variable or None,
    time_axis=time_axis,
    decimal=decimal or None,
    linear=linear,
    amplitudes=amplitudes,
    start=start,
    stop=stop,
)
samples

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show(
    samples.plot(),
    """This is what samples.plot() draws. Look for where the signal begins, and for flat tops, which
    would mean that it was too large for the instrument.""",
    "The samples against time",
    provided=ONLY_DESCRIBES,
)

# %% [markdown]
r"""
### Step 2: fit it

[The fit](fit.py) explains the record as a sum of **modes**. A mode is one oscillation that fades at a steady rate, or a
plain decay if its frequency is zero. (In a real signal, an oscillation is made of two complex exponentials. The fit's
table shows them as one row, while its `order` and its arrays count both.) The fit decides for itself where the signal begins, what kind of noise there is, and how many
modes there are.
"""

# %% tags=["remove-stderr"]
if start is None and samples.start:
    first = samples.start  # A spectrometer's file says where its signal begins.
else:
    first = start

result = ceapnb.fit(
    samples.data,
    dt=samples.dt or 1,  # If the file gives no step, time is counted in samples.
    sigma=sigma,
    order=order,
    noise=noise,
    start=first,
    stop=stop,
    band=band.split(",") if isinstance(band, str) else band,
    decays_only=decays_only,
    constant=constant,
    amplitudes=amplitudes,
)
unit = samples.time_unit or "sample"
result.table(unit=unit)

# %% [markdown]
r"""
Each row is one mode, and the number after each ± is its standard error. A decay rate of 10 per second means that the
mode shrinks by a factor $e$ every tenth of a second. [The chapter on the fit](fit.py#One-call) explains the other columns.

Read the lines under the table too. They say what the fit assumed. A line that begins with *Doubt* tells you of a choice
that you may want to overrule, or of a reason to distrust the numbers.
"""


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def compare_with_the_truth():
    true_modes = [(130, 12), (171, 25)]
    misses = []  # In standard errors.
    for frequency, decay_rate in true_modes if result.order else []:
        i = np.abs(result.frequencies - frequency).argmin()
        found = np.array([result.frequencies[i], result.decay_rates[i]])
        errors = np.array([result.frequency_errors[i], result.decay_rate_errors[i]])
        misses += list(np.abs(found - (frequency, decay_rate)) / errors)
    (f1, rate1), (f2, rate2) = true_modes
    worst = max(misses, default=np.inf)
    say(
        f"""
        We made the example, so we can mark the answer. Its modes have the frequencies {f1} and {f2} Hz,
        and the decay rates {rate1} and {rate2} per second. The fit found both modes and no others, and
        the worst of its four numbers is off by {worst:.1f} standard errors.
        """,
        provided=[result.order == 4, worst < 3],
    )


# Only the example, as it stands, has a truth to compare with.
left_open = all(option is None for option in (dt, sigma, order, start, stop, band))
if left_open and noise == "auto" and not (path or columns or decays_only or constant):
    compare_with_the_truth()

# %% [markdown]
r"""
### Step 3: check the fit

A fit always gives numbers, even when the signal is not a sum of modes. So before you trust the table, look at the
**residual**, which is what remains when the fitted modes are taken from the data. If the modes are right, only noise remains.
The two panels to study are these.

1. **The residual** should show no pattern, and should stay mostly between the green lines. They mark the size of the noise.
   Noise that has passed through a filter is called *coloured*. Its neighbouring samples are alike, so it wanders a little, as it
   does in our example. That is no fault of the fit. A regular oscillation would be one.
2. **The spectra** show the data in grey and the fitted modes in blue. The green curve is the level of the noise. A grey peak
   that stands far above both curves is a mode that the fit has missed. The panel shows only the frequencies round the fitted
   modes, with some room on each side, or your `band` if you gave one. A mode far from those would show only in the residual.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show(
    result.plot(unit=unit),
    """This is what result.plot() draws. If you gave a band, the modes outside it were not fitted,
    so they remain in the residual.""",
    "Four panels: the data with the model, their spectra, the residual and the poles",
    provided=ONLY_DESCRIBES,
)

# %% [markdown]
r"""
If something is amiss, the [table of faults](measured.py#Other-faults,-and-what-to-do) names the option to set.

### Step 4: ask for a second opinion

The fit searches for the modes, and a search can go astray. So it is good to check it by a method that needs no search.
We mark each mode by its
*pole*, a point of the complex plane, as the last panel above does. The pole's angle gives the frequency, and its distance inside the
dotted unit circle gives the decay. In a real signal each oscillation has two poles, a conjugate pair, which mirror each other in the
real axis. Our pictures frame only the upper pole of each pair. The paper's approach is to draw a density whose peaks should lie at the poles.

That density is made from many records. With only one, we use [the resampled density](fit.py#The-resampled-density), which
makes more records by adding fresh noise to the one that we have. It is slow on long records, so we give it only the first 200
samples of the signal. If you gave a `band`, we first filter out the other frequencies, after which a few hundred samples can cover a much
longer time.

Elsewhere in this book, crosses mark true poles. With measured data nobody knows those, so on this page they mark the poles of the fit. If
the density's bright spots lie under the crosses, two different methods agree.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
MOST_SAMPLES = 200  # The density of so many takes a few seconds.


def second_opinion():
    # Resampling needs some noise to add, even if the record has none.
    floor = max(1e-6 * np.abs(samples.data).max(), 1e-100)
    level = max(np.nan_to_num(result.sigma), floor)
    if result.band:
        most = int(MOST_SAMPLES / (np.ptp(result.band) * result.dt))
        shortened = replace(result, mean=result.mean[:most], sigma=level)
        return zoom(samples.data, shortened, method="resampled").plot(unit)

    shown = result.poles
    if np.isrealobj(samples.data):
        shown = shown[
            shown.imag >= 0
        ]  # The lower half of the plane mirrors the upper.
    part = samples.data[:, result.start : result.stop][:, :MOST_SAMPLES]
    density = ceapnb.estimate_density(
        part, around(shown), sigma=level, method="resampled"
    )
    return density.plot(poles=result.poles)


try:
    picture = second_opinion()
except ValueError as refusal:
    if strict and not path:
        raise
    say(f"> **Note.** These samples give no density: {refusal}.")
else:
    show(
        picture,
        "The resampled density. Crosses mark the poles that the fit found.",
        "A heat map of the density, with the fitted poles marked",
        provided=ONLY_DESCRIBES,
    )

# %% [markdown]
r"""
## Several records of one signal

Often you can repeat a measurement, as a nuclear magnetic resonance (NMR) spectrometer does when it sends the same pulse again and again. Each record
then holds the same signal with different noise. The package calls such records **replicates**.

Keep them apart, and do not save only their average. The differences between the records measure the noise directly.
And the paper's method needs the separate records, because it draws its density from the eigenvalues of each.

Our second example has two modes, and was recorded several times. The signal is complex, so each of its files has a column for
the time, one for the real part and one for the imaginary part.
"""

# %%
frequencies = np.array([200, 230])  # In Hz.
decay_rates = np.array([20, 30])  # Per second.
noise_size = 0.3
count = 10
seed = 0

t = 0.001 * np.arange(60)
signal = np.exp(np.outer(t, -decay_rates + 2j * np.pi * frequencies)).sum(axis=1)
rng = np.random.default_rng(seed)

files = []
for run in range(count):
    errors = (rng.normal(size=t.size) + 1j * rng.normal(size=t.size)) / np.sqrt(2)
    record = signal + noise_size * errors
    files.append(Path(scratch.name, f"run{run}.csv"))
    rows = np.column_stack([t, record.real, record.imag])
    np.savetxt(files[-1], rows, delimiter=",", header="time (s),re,im")

# %% [markdown]
r"""
### Read them together

Give `read_samples` a list of files, and it returns an array with one row for each record. For your own files, replace `files` by
something like `sorted(Path("my_folder").glob("*.csv"))`. One file with the columns `run1`, `run2` and so on does just as well.
"""

# %% tags=["remove-stderr"]
runs = ceapnb.read_samples(files)
runs.data.shape

# %% tags=["hide-input"] jupyter={"source_hidden": true}
show(
    runs.plot(),
    """The faint lines are the separate records. The two strong lines are the real and the
    imaginary part of their mean.""",
    "The records against time, with their mean",
    provided=ONLY_DESCRIBES,
)

# %% [markdown]
r"""
These records line up: each starts at the same point of the signal, with the same phase. So the fit can work on their mean. It tests for that
first, and the [last example](#Records-whose-amplitudes-differ) shows what it does otherwise.

### Fit them

The call is the same as for one record.
"""

# %% tags=["remove-stderr"]
fitted = ceapnb.fit(runs.data, dt=runs.dt or 1)
fitted.table(unit=runs.time_unit or "sample")

# %% [markdown]
r"""
### Draw the paper's density

Now we can use the paper's own method, which [Chapter 5](../paper/section5.py) builds step by step. It finds the eigenvalues of every record, and
smooths them into a density. We ask for the part of the plane that lies round the fitted poles, which is the default.

If your records are longer than a few hundred samples, pass only their start, as in `runs.data[:, :200]`.
"""

# %% tags=["remove-stderr"]
try:
    density = ceapnb.estimate_density(runs.data, method="diffusion")
except ValueError as refusal:  # As when the records have no noise at all.
    density = None
    print("These records give no density:", refusal)


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_density():
    show(
        density.plot(poles=fitted.poles),
        "The paper's density. Crosses mark the poles that the fit found.",
        "A heat map of the density, with a cross at each fitted pole",
        provided=ONLY_DESCRIBES,
    )
    peaks = density.peaks[: fitted.order]
    if not len(peaks):
        return
    say(
        r"""
        A peak at the point $z$ stands for the frequency $\arg z/(2\pi\,\mathrm{dt})$. The table sets
        the highest peaks beside the fitted modes that lie nearest to them.
        """
    )
    rows = []
    for peak in sorted(peaks, key=np.angle):
        i = np.abs(fitted.poles - peak).argmin()
        from_peak = np.angle(peak) / (2 * np.pi * fitted.dt)
        from_fit = f"{fitted.frequencies[i]:.5g} ± {fitted.frequency_errors[i]:.2g}"
        rows.append([f"{from_peak:.3g}", from_fit])
    table(["Frequency of the peak", "Frequency from the fit"], rows)


def the_methods_agree():
    """Tell whether each fitted pole has one of the highest peaks to itself."""
    if density is None or fitted.order < 2 or len(density.peaks) < fitted.order:
        return False
    distances = np.abs(fitted.poles[:, None] - density.peaks[: fitted.order])
    gaps = np.abs(fitted.poles[:, None] - fitted.poles)
    return np.all(distances.min(axis=1) < gaps[gaps > 0].min() / 4)


if density is not None:
    show_the_density()
say(
    """
    The two methods agree: the density has a peak near each fitted pole. Quote the numbers of the fit,
    since a peak comes with no standard error.
    """,
    provided=the_methods_agree(),
)

# %% [markdown]
r"""
In heavier noise, the density can show two peaks where there is only one pole.
[One pole or two?](one_or_two.py) shows how to test a second peak before you believe it.

## Records whose amplitudes differ

Our last example is a beam that is struck once, with four sensors along it. Every sensor feels the same two modes, but a mode moves some parts of
the beam up while it moves others down. So the second mode has opposite signs in the two halves, and would [cancel in the mean](averaging.py).
"""

# %%
places = np.array([0.2, 0.4, 0.6, 0.8])  # Of the sensors, along a beam of length 1.
shapes = np.sin(np.pi * np.outer(places, [1, 2]))  # Each mode's size at each sensor.

t = 0.001 * np.arange(400)
modes = np.exp(np.outer([-4, -9], t)) * np.cos(2 * np.pi * np.outer([30, 120], t))
sensors = shapes @ modes + rng.normal(0, 0.1, (len(places), t.size))

beam_file = Path(scratch.name, "beam.csv")
header = ",".join(["time (s)", *(f"CH{i + 1}" for i in range(len(places)))])
np.savetxt(beam_file, np.column_stack([t, *sensors]), delimiter=",", header=header)

# %% [markdown]
r"""
A file's channels may measure quite different things, so the reader never puts them together unless you ask. With `amplitudes="separate"` you say that they share their poles.
"""

# %% tags=["remove-stderr"]
beam = ceapnb.read_samples(beam_file, amplitudes="separate")
joint = ceapnb.fit(beam.data, dt=beam.dt, amplitudes="separate")
joint.table(unit="s")


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_the_shapes():
    figure, (ax,) = row(1, 3)
    along = np.linspace(0, 1, 101)
    rising = np.flatnonzero(joint.frequencies > 0)
    # A real oscillation is a conjugate pair, so its size is twice that of one amplitude.
    found = 2 * joint.record_amplitudes[:, rising].real
    for number in (1, 2):
        ax.plot(along, np.sin(np.pi * number * along), color=GREY, linewidth=0.8)
    for sizes, frequency in zip(found.T, joint.frequencies[rising], strict=True):
        ax.plot(places, sizes, "o", markersize=7, label=f"{frequency:.0f} Hz")
    ax.set(xlabel="place along the beam", ylabel="size of the mode")
    if len(rising):
        ax.legend(loc="lower left", frameon=True)
    show(
        figure,
        """Each sensor's own amplitudes, from joint.record_amplitudes (dots), trace out the true shapes
        of the two modes (lines).""",
        "Dots that lie on half a sine wave, and on a whole one",
        provided=found.shape == shapes.shape
        and np.allclose(found, np.sin(np.pi * np.outer(places, [1, 2])), atol=0.1),
    )


show_the_shapes()

# %% [markdown]
r"""
## Things to try

1. Set `order` to 2. The ring-down has four poles, two for each mode, so that is too few. Look for the missing mode in the spectra.
2. In the second example, raise `noise_size` to 4. Does either method still find both modes?

## From the command line

The commands `ceapnb fit` and `ceapnb density` do the work of this page. Each setting of the first cell becomes
[an option of `ceapnb fit`](../reference/commands.md), so that `order = 4` is written `--order 4`.
Several files are read as replicates:

```console
$ ceapnb density run*.csv --plot runs.png
```

You can also have this page built for your own file. In a copy of the book's repository, run:

```console
$ make book ONLY=your_data SET="path=ringdown.csv channel=CH1 band=100,200"
```
"""
