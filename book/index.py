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
# Finding poles in noise

Two tones, very close in pitch, are buried in noise. Each is one point of the complex plane, its *pole*.
Raise the noise, and watch three ways of looking for them.
"""

# %% tags=["remove-cell"]

import ceapnb
from ceapnb.experiment.example import PAIRS, Case
from ceapnb.experiment.merging import merging_level, parting
from ceapnb.experiment.scores import resolved
from ceapnb.model import DISC_95
from ceapnb.pencil import eigenvalues
from ceapnb_book.explorer import Slider, explore, panel
from ceapnb_book.figures.common import close_up
from ceapnb_book.figures.resolution import true_density
from ceapnb_book.page import begin, say
from ceapnb_book.simulations import Simulations

# %% tags=["parameters", "remove-cell"]
profile = "quick"
seed = 0

# %% tags=["remove-cell"]
begin(profile)
spectra = Simulations(profile, seed).spectra()
pair = PAIRS[2]
view = close_up(2).region
partings = {level: parting(z, pair) for level, z in spectra.items()}


def frame(sigma):
    data = Case(2, sigma).data(seed)
    fit, density = ceapnb.fit(data), true_density(spectra[sigma], 2)
    radii = DISC_95 * fit.pole_errors
    panels = [
        panel("Eigenvalues of ten records", view, pair, dots=eigenvalues(data)),
        panel("Their true density", view, pair, values=density),
        panel("A fit to the records' mean", view, pair, dots=fit.poles, radii=radii),
    ]
    shown = "a peak at each pole" if partings[sigma].margin > 0 else "merged into one"
    found = "finds both poles" if resolved(fit.poles, pair) else "misses a pole"
    return panels, f"The density has {shown}. On this draw, the fit {found}."


# %% tags=["remove-input"]
explore(
    [Slider("noise σ", list(spectra), 0.4)],
    frame,
    """Open crosses mark the true poles, and discs the fit's 95% errors. The dotted line is
    the unit circle.""",
)

# %% [markdown]
r"""
This book is an executable companion to Piero Barone's paper *Kernel density estimation via diffusion
and the complex exponentials approximation problem* {cite:p}`barone`. It explains the paper section by
section, checks each claim by computation, and comes with a solver for your own signals.

**The problem.** A noisy signal is a sum of damped oscillations. How many are there, and what are their
frequencies, decay rates and amplitudes? A matrix made from each record has eigenvalues near the poles,
among many that only fit the noise. The left panel shows some.

**The paper's idea.** Smooth those eigenvalues with a diffusion that is slow near a pole and fast
elsewhere. The noise melts, and what remains is an estimate of the density in the middle panel.
"""

# %% tags=["remove-input"]
say(
    f"""
    **What we found.** The mathematics holds, and the smoother is a good one. But the density
    itself stops showing the close pair at about σ = {merging_level(partings):.1f}, and the paper
    works at σ = 1 and 3. No smoother can bring the pair back. Averaging the records *first* can, as
    the right panel shows.
    """,
    provided=merging_level(partings) < 1,
)

# %% [markdown]
r"""
## What holds

| The paper's claim | Verdict | In short |
|---|---|---|
| An exact density of the eigenvalues | {verdict}`corollary-1.6` | A constant factor is missing. |
| Its form in light noise | {verdict}`theorem-2.1` | It is too narrow, and easy to mend. |
| The algebra of the diffusion equation | {verdict}`expansion` | Every term is right. |
| A rule for the bandwidth | {verdict}`plug-in` | It returns about the guess that it is given. |
| Better filtering than a Gaussian kernel | {verdict}`beats-gaussian` | Once mended, it has fewer spurious peaks. |
| Close poles resolved in heavy noise | {verdict}`worst-case` | Two peaks appear, but they do so for one pole too. |

The [claims page](reference/claims) has every verdict, each linked to the cell that reached it.

## What we add

`ceapnb.fit` goes from samples to the number of poles, their values and their errors, with no hints. It
works out what kind of noise it faces, and says when it cannot be trusted. For the paper's own method we add
a bandwidth that the data choose. A [study](beyond/study) measures these against other tools, and against the
limit that noise sets.

## Where to go

| To | Read |
|---|---|
| understand the paper | the [primer](paper/primer), the [introduction](paper/introduction), then Sections 1 to 6 |
| see why close poles are lost | [what the density can show](paper/resolution) |
| see what is right and what is not | [claims](reference/claims) and [corrections](reference/departures) |
| analyse a measurement | [your own data](beyond/your_data) |
| rerun or change anything | [rebuilding the book](reference/rebuilding) |

You can read every page without opening its code. Three kinds of box keep the voices apart.

:::{admonition} The paper says
:class: paper
A statement of the paper, in our words and [notation](reference/notation), under its own label.
:::

:::{admonition} We changed
:class: changed
A correction, or a choice made where the text cannot be followed as printed.
:::

:::{admonition} We added
:class: added
Something that is not in the paper. So are the primer, the exercises and all of *Beyond the paper*.
:::
"""

# %% tags=["remove-input"]
draws = Simulations(profile).draws
say(
    f"This copy was built with the profile `{profile}`, so each density is scored on {draws} draws."
    + " That is too few to cite." * (draws < 50)
)
