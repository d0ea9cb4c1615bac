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
# When averaging fails

**What can be done with records that share their poles, but not their phases?**

So far every record has held the very same signal, and the best methods have simply averaged them. Many measurements are
not like that. A spectrometer turns the phase of each scan on purpose. No two blows of a hammer are alike. Sensors at different
places on a beam feel the same modes, but with different sizes and signs. In each case the poles belong to the system and
stay the same, while the amplitudes change from one record to the next.

This ought to be the paper's best case, because its method pools eigenvalues and not samples. The paper does not consider it, so
everything on this page is our extension.

## The mean cancels, and the eigenvalues stay put

We take the paper's signal, and turn each amplitude in each record through a random angle.
"""

# %% tags=["parameters"]
sigma = 1.0  # The noise of one record.
R = 10  # The number of records.
seed = 0  # Another number draws other phases and other noise.
profile = "quick"  # With "full", the scores use more draws.
strict = False  # With True, a sentence that no longer holds stops the notebook.

# %%
import numpy as np

import ceapnb
from ceapnb.experiment.paper import REGIONS, SIGNAL
from ceapnb.model import white_noise

region = REGIONS[2]  # Round the close pair.
tones = SIGNAL.poles[:, None] ** np.arange(SIGNAL.n)
rng = np.random.default_rng(seed)
turns = np.exp(2j * np.pi * rng.random((R, len(SIGNAL.poles))))
noise = sigma * white_noise((R, SIGNAL.n), rng)

repeats = SIGNAL.amplitudes @ tones + noise
turned = (turns * SIGNAL.amplitudes) @ tones + noise

# %% tags=["hide-input"] jupyter={"source_hidden": true}
import warnings
from dataclasses import replace

import matplotlib.pyplot as plt

from ceapnb.experiment.paper import paper_setup
from ceapnb.pencil import eigenvalues
from ceapnb.plots.style import BLUE, GREY
from ceapnb_book.chapter.download import download
from ceapnb_book.chapter.drawing import cloud, row
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    say,
    show,
    table,
    warn_of_wait,
)
from ceapnb_book.chapter.scoring import add_legend, draw_scores, score_columns
from ceapnb_book.chapter.studies.experiments import Experiments

size = begin(profile, strict)
pair = SIGNAL.poles[2:4]
spacing = abs(pair[0] - pair[1])


def show_the_mean_and_the_cloud():
    figure, axes = plt.subplots(2, 2, figsize=(8, 6), width_ratios=[1.6, 1])
    frequencies = np.linspace(0.16, 0.25, 200)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(SIGNAL.n), frequencies))
    cases = {"The same phases": repeats, "Random phases": turned}
    kept, near = [], []
    for (left, right), (name, records) in zip(axes, cases.items(), strict=True):
        of_each = abs(records @ waves) / SIGNAL.n
        of_mean = abs(records.mean(axis=0) @ waves) / SIGNAL.n
        left.plot(frequencies, of_each.T, color=GREY, linewidth=0.5, alpha=0.6)
        left.plot(frequencies, of_mean, color=BLUE, linewidth=2.5)
        left.set(title=f"{name}: spectra", ylabel="amplitude", ylim=(0, None))
        points = eigenvalues(records)
        cloud(right, points, region, pair, f"{name}: eigenvalues")
        kept.append(np.mean(of_mean**2) / np.mean(of_each**2))
        near.append(np.sum(abs(points - pair.mean()) < 1.5 * spacing))
    axes[0, 0].sharey(axes[1, 0])
    axes[1, 0].set_xlabel("frequency (cycles per sample)")
    show(
        figure,
        f"""The close pair. Grey lines are the spectra of the separate records, and the blue line is
        that of their mean. With random phases the mean keeps only {kept[1]:.0%} of a record's
        power here. But the two clouds of eigenvalues are much alike, and each has a knot at the poles (crosses). The
        other eigenvalues only fit the noise. They gather along the unit circle, where some fall into clumps by chance.""",
        "Spectra in which the mean is tall and then low, beside two like clouds of eigenvalues",
        provided=[kept[0] > 0.7, kept[1] < 0.3, min(near) >= R],
    )


show_the_mean_and_the_cloud()

# %% [markdown]
r"""
Both halves of this picture have a simple reason. Arrows that point in random directions mostly cancel, so the mean of $R$ of them is only
about $1/\sqrt R$ as long as one. The signal then shrinks just as fast as the noise, and averaging gains nothing. An eigenvalue, on the other
hand, tells how a tone changes *from one sample to the next*. Where the tone started makes no difference to that.

## Mending the density

The paper's method still uses the mean in one place. It measures each eigenvalue's [residual $\nu$](../paper/section5.py#Step-2:-make-a-map-of-the-residual) against the mean record. When most of the
signal has cancelled in the mean, $\nu$ has only a shallow well at a pole, and the diffusion washes the good eigenvalues away with the bad.

> **We added**
>
> With `amplitudes="separate"`, each eigenvalue's $\nu$ is measured against **its own record**. Two more things must then change.
>
> - The scatter between the records is now mostly signal. So $\sigma$, if you do not give it, comes from what a fit leaves over.
> - We stop the diffusion at $t=2\sigma^2$. A kernel knows only its own record, and should cover the place where another record's eigenvalue will fall. The noises of two records differ by a variance of $2\sigma^2$.
>   The rule needs no knowledge of the poles. But we preferred it to $t=\sigma^2$ and to the paper's plug-in rule after trying all three on the paper's signal, where it raised the fewest false alarms. That may flatter its scores below.

A record is fitted exactly by its own eigenvalues, so now every one of them lies at the bottom of a well. But moving an eigenvalue spoils only the part of the record that its tone
accounts for. A tone of the noise accounts for little, so its well is shallow, and its kernel still spreads much faster than that of a true pole.

You need not ask for this. By default the package tests whether the records differ by more than noise, and says so if they do.
"""

# %% tags=["remove-stderr"]
density = ceapnb.estimate_density(turned, region)
print(f"amplitudes: {density.amplitude_kind}, sigma: {density.sigma:.2f}")


# %% tags=["hide-input"] jupyter={"source_hidden": true}
def show_both_densities():
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", ceapnb.DataWarning
        )  # We know that they differ.
        of_mean = ceapnb.estimate_density(turned, region, amplitudes="shared")
    figure, axes = row(2, 3.9, sharey=True)
    for ax, estimate in zip(axes, (of_mean, density), strict=True):
        estimate.plot(ax, poles=pair)
        against = {"shared": "the mean", "separate": "its own record"}
        ax.set_title(
            f"The estimate, with\nν against {against[estimate.amplitude_kind]}"
        )
        ax.images[0].set_clim(0, max(of_mean.values.max(), density.values.max()))
        ax.images[0].colorbar.set_label("")
        ax.label_outer()

    def height_at_the_pair(estimate):
        z = estimate.x + 1j * estimate.y[:, None]
        return estimate.values[abs(z - pair.mean()) < spacing].mean()

    show(
        figure,
        f"""The diffusion on the records with random phases, on one colour scale. On the left it suffers twice. The mean gives only shallow wells. And the lost signal is taken for
        noise, which makes σ = {of_mean.sigma:.1f} where the truth is {sigma:g}, so the diffusion runs too long. The pair is washed out. On the right the mass stays near the poles.""",
        "Two heat maps: a faint ridge, and a bright patch at the two poles",
        provided=[
            of_mean.sigma > 2 * sigma,
            height_at_the_pair(density) > 1.5 * height_at_the_pair(of_mean),
        ],
    )


show_both_densities()

# %% [markdown]
r"""
## Mending the fit

[Our fit](fit.py) needs no new idea. For given poles, each record's best amplitudes come from linear least squares. So we add up the records' residuals, and
move the one set of poles until that sum is least. A pole now brings $R$ amplitudes with it, and must lower the residual by more before we believe in it.
"""

# %% tags=["remove-stderr"]
fit = ceapnb.fit(turned)
fit

# %% tags=["hide-input"] jupyter={"source_hidden": true}
true_frequencies = ", ".join(
    f"{turn:.2f}" for turn in np.sort(np.angle(SIGNAL.poles)) / (2 * np.pi)
).replace("-", "−")
say(
    f"""
    The fit has found all the poles, whose true frequencies are {true_frequencies}. Its table has room for the amplitudes of only one record, and `fit.record_amplitudes` holds each record's own amplitudes, in an array of the
    shape {fit.record_amplitudes.shape}.
    """,
    provided=[
        fit.order == len(SIGNAL.poles),
        abs(fit.poles[:, None] - SIGNAL.poles).min(axis=0, initial=9).max() < spacing,
    ],
)

# %% [markdown]
r"""
## Which method does best?

We [score the methods as before](../paper/resolution.py#What-counts-as-showing-a-pair), on the paper's close pair with ten records. Two rivals need no common phase.
The **periodogram** is now the mean of the records' own periodograms, which have lost their phases before they are added. **ESPRIT** puts the Hankel matrices of all the records side by side,
keeps their strongest singular vectors, and solves the pencil among those. It must be told how many poles there are, which gives it an advantage over the others. The densities are told $\sigma$, and the fit is told nothing.

One call, `ceapnb.run_experiment(SIGNAL, sigma, region=region, methods=..., phases="random")`, makes each panel below.
"""

# %% tags=["hide-input", "remove-stderr"] jupyter={"source_hidden": true}
NAMES = {
    "diffusion": "Diffusion",
    "closed-form": "Closed form",
    "periodogram": "Periodogram",
    "esprit": "ESPRIT, told the order",
    "fit": "Our fit",
    "empirical": "Histogram",
    "pilot": "Pilot",
    "gaussian": "Gaussian kernel",
    "resampled": "Resampled",
}
CHARTED = list(NAMES)[:5]
levels, draws = size((1, 3), (1, 2, 3)), size(10, 100)
warn_of_wait(size("about twenty seconds", "several minutes"))
experiments = Experiments(profile, seed)
scores = {
    level: {
        method: experiments.score(
            replace(paper_setup(2, level), phases="random"), method, draws
        )
        for method in size(list(NAMES)[:-1], NAMES)
    }
    for level in levels
}
light = scores[1]

figure, axes = row(len(levels), 3.4, sharey=True)
for ax, level in zip(axes, levels, strict=True):
    draw_scores(ax, {NAMES[method]: scores[level][method] for method in CHARTED})
    ax.set(title=f"σ = {level}", xlabel="draws that show a pair (%)")
add_legend(figure)
show(
    figure,
    f"""Scores by the loose standard, with random phases, from {draws} draws. A method works where its
    blue bar is long and its orange bar is short. The thin lines are 95% intervals.""",
    "Bar charts of each method's score, beside that of its null control",
    provided=ONLY_DESCRIBES,
)
download(
    "scores-random-phases.csv",
    [
        {"sigma": level, "method": method} | score_columns(score)
        for level in levels
        for method, score in scores[level].items()
    ],
    "The scores with random phases",
)


def lead(score):
    return score.loose - score.null_loose


say(
    f"""
    At σ = 1 the diffusion shows the pair in {light["diffusion"].loose:.0%} of the draws, while a single pole fools it in
    {light["diffusion"].null_loose:.0%}. The periodogram shows the pair in {light["periodogram"].loose:.0%}. On the paper's own example it was the periodogram that won. It won there because the two tones are opposed
    partway through the record, which cuts a dip between their Fourier peaks. With random phases only some of the records are so lucky.

    The diffusion is still not the best tool. Its peaks are less well placed, so at σ = 1 it meets the strict standard in {light["diffusion"].strict:.0%} of the draws, against
    {light["esprit"].strict:.0%} for ESPRIT and {light["fit"].strict:.0%} for our fit. It also raises more false alarms than the fit does.
    """,
    provided=[
        lead(light["diffusion"]) > lead(light["periodogram"]) + 0.2,
        light["diffusion"].strict < min(light["esprit"].strict, light["fit"].strict),
        *(
            each["diffusion"].null_loose > each["fit"].null_loose
            for each in scores.values()
        ),
    ],
)
heavy = scores[3]["diffusion"]
say(
    f"""
    At σ = 3 the diffusion still shows the pair in {heavy.loose:.0%} of the draws, where with equal phases it hardly ever did. That does not make random phases the easier problem, for the method has changed too.
    Each eigenvalue now lies at the bottom of its own well, so more lumps survive, whether or not they mark a pole. A single pole passes in {heavy.null_loose:.0%} of the draws, and by the strict standard the pair shows in only {heavy.strict:.0%}.
    """,
    provided=[heavy.loose > 0.3, heavy.null_loose > 0.1, heavy.strict < 0.5],
)

# %% [markdown]
r"""
### Every method, by both standards (may be skipped)

Each entry is a score, with its null in brackets.
"""

# %% tags=["hide-input"] jupyter={"source_hidden": true}
for standard in ("loose", "strict"):
    table(
        [f"{standard.capitalize()} standard", *(f"σ = {level}" for level in levels)],
        [
            [
                NAMES[method],
                *(
                    f"{getattr(each[method], standard):.0%} ({getattr(each[method], f'null_{standard}'):.0%})"
                    for each in scores.values()
                ),
            ]
            for method in light
        ],
    )

# %% [markdown]
r"""
## The answer

When the records share only their poles, do not average them. Judge each eigenvalue against its own record, or fit one set of poles to all the records at once. The package does
either for you. In moderate noise this is a case in which the paper's idea beats the Fourier transform, though a fit does better still.

The poles must really be shared. If the frequencies drift from one record to the next, no one set of poles describes them, and the fit usually warns you of that in a *doubt*, which is a sentence under its table.
It also warns if the records share their noise, as neighbouring sensors may, because a fluke then recurs in every record and passes for a pole.
[Your own data](your_data.py#Records-whose-amplitudes-differ) has an example that starts from a file.
"""
