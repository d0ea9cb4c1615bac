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
Raise the noise, and watch four views of the same ten recordings.
"""

# %% tags=["remove-cell"]
import ceapnb
from ceapnb.experiment.example import FIGURES, PAIRS, Case
from ceapnb.model import DISC_95
from ceapnb.pencil import eigenvalues
from ceapnb_book.explorer import Slider, explore, panel
from ceapnb_book.figures.showing import fine_estimate
from ceapnb_book.page import begin, say
from ceapnb_book.simulations import Simulations
from ceapnb_book.verdicts import Tally

# %% tags=["parameters", "remove-cell"]
profile = "quick"
seed = 0

# %% tags=["remove-cell"]
size = begin(profile)
simulations = Simulations(profile, seed)
scores = simulations.estimates(
    [Case(2, s, m) for s in (1.0, 3.0) for m in (False, True)]
)


def frame(sigma):
    data, pair, cells = Case(2, sigma).data(seed), PAIRS[2], size(104, 160)
    diffused, view = fine_estimate(sigma, seed, "diffusion", cells)
    closed, _ = fine_estimate(sigma, seed, "closed-form", cells)
    fit = ceapnb.fit(data)
    panels = [
        panel("The raw eigenvalues", view, pair, dots=eigenvalues(data)),
        panel("The paper's estimate", view, pair, values=diffused),
        panel("Its closed-form kernel", view, pair, values=closed),
        panel("Our fit", view, pair, dots=fit.poles, radii=DISC_95 * fit.pole_errors),
    ]
    return panels, ""


# %% tags=["remove-input"]
explore(
    [Slider("noise σ", [0.4, 1.0, 2.0, 3.0], 1.0)],
    frame,
    """Crosses mark the two true poles. Look for a bright spot, or a dot, at each. Discs are the
    fit's 95% errors, and the dotted line is the unit circle.""",
)

# %% [markdown]
r"""
This book is an executable companion to Piero Barone's paper *Kernel density estimation via diffusion
and the complex exponentials approximation problem* {cite:p}`barone`. It explains the paper section by
section, checks each claim by computation, and comes with a solver for your own signals.

**The problem.** A noisy signal is a sum of damped oscillations. How many are there, and what are their
frequencies, decay rates and amplitudes? A matrix made from each record has eigenvalues near the poles,
among many that only fit the noise. The first panel shows some.

**The paper's idea.** Smooth those eigenvalues with a diffusion that is slow near a pole and fast
elsewhere. The noise melts, and the poles remain, as in the second panel.
"""

# %% tags=["remove-input"]
moderate = Tally.of(scores, FIGURES[2], "diffusion")
heavy = Tally.of(scores, FIGURES[4], "closed-form")
say(
    f"""
    **What we found.** The mathematics holds, with a few corrections, and the super-resolution
    reproduces in part. At σ = 1 the paper's estimate shows the two tones in {moderate.real.mean():.0%}
    of draws, where its rivals mostly fail. At σ = 3 it merges them, but a formula from the paper's
    Section 4, the closed-form kernel, still shows two peaks in {heavy.real.mean():.0%}, though out of
    place. A single tone fools them in {moderate.null.mean():.0%} and {heavy.null.mean():.0%} of draws.
    """,
    provided=[
        moderate.shows and heavy.shows,
        Tally.of(scores, FIGURES[4], "diffusion").real.mean() < 0.25,
        Tally.of(scores, FIGURES[2], "pilot").real.mean() < 0.6,
    ],
)

# %% [markdown]
r"""
## What holds

- {verdict}`corollary-1.6` **An exact density of the eigenvalues.** A constant factor is missing.
- {verdict}`theorem-2.1` **Its form in light noise.** It is too narrow unless the other poles may move.
- {verdict}`expansion` **The algebra of the diffusion equation.** Every term is right.
- {verdict}`plug-in` **A rule for how long to smooth.** It returns about the guess that it is given.
- {verdict}`beats-gaussian` **Better filtering than a Gaussian kernel**, once the algorithm is mended.
- {verdict}`figure-2` **Close poles resolved at σ = 1.**
- {verdict}`worst-case` **The same at σ = 3.** One of the paper's two pairs shows, with the closed form.

The [claims page](reference/claims) has every verdict, each linked to the cell that reached it.

## What we add

`ceapnb.fit` goes from samples to the number of poles, their values and their errors, with no hints. It
works out the kind of noise, and says when it cannot be trusted. A [study](beyond/study) measures it against
other tools.

## Where to go

| To | Read |
|---|---|
| understand the paper | the [primer](paper/primer), the [introduction](paper/introduction), then Chapters 1 to 6, which follow its sections |
| know when to use its method | [does it resolve close poles?](#when-to-use-it) |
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
say(
    f"""
    This copy was built with the profile `{profile}`, so a verdict on a figure rests on
    {simulations.verdict_draws} draws.{size(" Cite the figures of the profile `full`.", "")}
    """
)
