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
# Finding poles in noise

Strike a bell, and it rings with several tones at once, each dying away at its own rate. So does a molecule in a
spectrometer, a bridge after a gust, and a black hole after a collision. In each case we record a noisy waveform, and we want
to know what is in it. How many tones are there? What is the frequency of each, and how fast does it fade?

One complex number holds both facts about a tone. It is called the tone's **pole**. Its angle gives the frequency, and its
distance from the origin says how much of the tone is left after each sample. The problem is to get from the left of this
picture to the right.
"""

# %% tags=["parameters", "remove-cell"] jupyter={"source_hidden": true}
seed = 0  # Another number draws other noise.
profile = "quick"  # With "full", the scores use more draws.
strict = False  # With True, a sentence that no longer holds stops the notebook.

# %% tags=["remove-input", "remove-stderr"] jupyter={"source_hidden": true}
from functools import partial

from scipy import ndimage

import ceapnb
from ceapnb.experiment.paper import FIGURES, paper_setup
from ceapnb.model import DISC_95
from ceapnb.pencil import eigenvalues
from ceapnb_book.chapter.explorer import Slider, explore, panel
from ceapnb_book.chapter.page import (
    ONLY_DESCRIBES,
    begin,
    say,
    show,
    table,
    warn_of_wait,
)
from ceapnb_book.chapter.studies.experiments import (
    IN_STEP,
    Experiments,
    close_pair_setup,
)
from ceapnb_book.chapter.studies.judging import beats_null, detects, locates
from ceapnb_book.chapter.studies.picture import close_estimate, the_problem

size = begin(profile, strict)
show(
    the_problem(seed),
    """The signal that the paper studies. It is the sum of five tones, and each has a pole (crosses).
    Three fade quickly, and their poles lie inside the dotted unit circle. The other two hardly fade,
    and are very close in frequency. They lie in the small box.""",
    "A noisy, fading waveform, and beside it five crosses on and inside the unit circle",
    provided=ONLY_DESCRIBES,
)

# %% [markdown]
r"""
This book is an executable companion to Piero Barone's paper [*Kernel density estimation via diffusion and the complex
exponentials approximation problem*](reference/bibliography.md). It explains the paper section by section, and checks each of
its claims by computation. It also comes with a solver for your own signals.

## Three ways in

If you are new here, take the first.

| You have | Start at | What you get |
|---|---|---|
| **Twenty minutes** | [The method in twenty minutes](paper/tour.py) | The whole method, once, on one signal, with all its code on the page |
| **Time for the whole paper** | [The primer](paper/primer.py), after that first chapter | Each result derived by hand and then checked. Chapters 1 to 6 follow the paper's sections |
| **Data of your own** | [Your own data](beyond/your_data.py) | Frequencies, decay rates and their errors, from your file |

## The paper's idea

From each recording one can build a pair of matrices whose eigenvalues lie near the poles. The trouble is that there are many
more eigenvalues than poles, and the spare ones only fit the noise. The paper takes the eigenvalues of several recordings, and
lets them spread out like ink in water. An eigenvalue spreads slowly if moving it would spoil the fit to the data, and quickly if
it would make no difference. So the eigenvalues of the noise melt away, and peaks remain where the poles are.

Below you can watch that on the two close poles, with ten recordings. Move the slider to change the size $\sigma$ of the noise.
Each of the two tones has an amplitude of 1.
"""

# %% tags=["remove-input", "remove-stderr"] jupyter={"source_hidden": true}
spots = {}  # For each σ, the number of patches above half the greatest height.


def frame(sigma):
    setup = paper_setup(region=2, sigma=sigma)
    records = setup.data(seed)
    density, view = close_estimate(setup, records)
    spots[sigma] = ndimage.label(density > density.max() / 2)[1]
    fit = ceapnb.fit(records)
    discs = DISC_95 * fit.pole_errors
    panels = [
        panel("The eigenvalues", view, setup.pair, dots=eigenvalues(records)),
        panel("The paper's estimate", view, setup.pair, values=density),
        panel("Our fit", view, setup.pair, dots=fit.poles, radii=discs),
    ]
    return panels, ""


explore(
    [Slider("noise σ", [0.4, 1.0, 2.0, 3.0], 1.0)],
    frame,
    """A close view of the two poles (crosses). The paper's estimate is bright where it finds a pole.
    The last panel shows our own least-squares fit to the same recordings, with a dot for each pole and
    a disc for its likely error.""",
    stills=[(0.4,), (1.0,), (3.0,)],
)
say(
    """
    At σ = 1 the estimate has two bright spots, and at σ = 3 they have run together. The spots need not sit exactly on the
    crosses, because noise shifts the eigenvalues as well as scattering them.
    """,
    provided=[spots.get(1.0) == 2, spots.get(3.0) == 1],
)

# %% [markdown]
r"""
## What we found

**The paper's mathematics holds**, with a few corrections. **Its algorithm cannot run as printed.** Once it is mended, it does
filter out the noise, as the paper says.

**Its claim to separate close poles holds in part.** To test that claim we repeat the experiment many times, with fresh noise,
and count how often a method shows two peaks near the two poles. Two peaks can also appear by chance. So we count again with a
single pole in place of the pair, and put that rate of false alarms in brackets.
"""

# %% tags=["remove-input", "remove-stderr"] jupyter={"source_hidden": true}
warn_of_wait(size("about a minute", "a few minutes"))
experiments = Experiments(profile, seed)
METHODS = {
    "diffusion": "The paper's estimate",
    "closed-form": "Its closed form",
    "periodogram": "A Fourier transform",
    "fit": "Our fit",
}
CASES = {
    "The paper's pair, σ = 1": FIGURES[2],
    "The paper's pair, σ = 3": FIGURES[4],
    "The tones in step, σ = 1": close_pair_setup(1, IN_STEP),
}
moderate, heavy, in_step = CASES.values()


def scoring(setup, method):
    return partial(experiments.judged_score, setup, method)


def entry(setup, method):
    score = scoring(setup, method)()
    return f"{score.loose:.0%} ({score.null_loose:.0%})"


table(
    ["Two peaks are seen by", *CASES],
    [
        [name, *(entry(setup, method) for setup in CASES.values())]
        for method, name in METHODS.items()
    ],
)
say(
    """
    In moderate noise (first column) the paper's estimate shows the two poles. In heavy noise (second
    column) it merges them. The paper also derives a *closed form* for how one eigenvalue spreads, which is a formula that
    saves simulating the ink, and from that we built a second estimate. It still shows two peaks, though they are out of place.
    We chose its one setting on this same signal, which may flatter it.

    But on the paper's close pair, a plain Fourier transform does as well as any of these methods. The
    pair is a lucky one, because its two tones cancel each other partway through the recording,
    and that splits their Fourier peak in two. Suppose that we shift the phase of one tone, so that they are
    in step at the middle of the recording (third column). Then the Fourier transform sees a single
    peak, and the paper's estimate still sees two. That is better evidence for the method than the paper
    itself gives.
    """,
    provided=[
        detects(scoring(moderate, "diffusion")),
        scoring(heavy, "diffusion")().loose < 0.25,
        detects(scoring(heavy, "closed-form")),
        not locates(scoring(heavy, "closed-form")),
        scoring(heavy, "periodogram")().loose > 0.9,
        scoring(in_step, "periodogram")().loose < 0.1,
        beats_null(scoring(in_step, "diffusion")(), "loose"),
    ],
)
draws = experiments.counts_in_words(list(METHODS))
say(
    size(
        f"""
        This copy of the book was built with the quick profile, in which each percentage in the table comes
        from only {draws} repetitions. They can therefore differ by ten points or more from the figures
        in the README, which come from the full profile. Before you quote a number, rebuild with
        `make book PROFILE=full`.
        """,
        f"""
        This copy of the book was built with the full profile, in which each percentage in the table comes
        from {draws} repetitions.
        """,
    )
)

# %% [markdown]
r"""
Here are the verdicts on the paper's main claims. The [claims page](reference/claims.md) has all of them, and links each to the
computation that reached it.

| The paper gives | Verdict | Why |
|---|---|---|
| An exact density of the eigenvalues | <span data-verdict="corollary-1.6">(see Chapter 1)</span> | A constant factor is missing. |
| A simpler form of it for light noise | <span data-verdict="theorem-2.1">(see Chapter 2)</span> | Its peaks are too narrow, since it misses that when one eigenvalue strays, the others shift to make up for it. The theorem also needs as many poles as eigenvalues, and so leaves out the paper's own example. |
| The algebra of its diffusion equation | <span data-verdict="expansion">(see Chapter 3)</span> | Every term of the expansion is right. |
| A rule for how long to smooth | <span data-verdict="plug-in">(see Chapter 5)</span> | The formula is right. But to compute it from data takes a first guess, and the answer merely follows that guess up or down. |
| Better filtering than ordinary smoothing | <span data-verdict="beats-gaussian">(see Chapter 6)</span> | The mended algorithm leaves fewer false peaks. |
| Two close poles seen in moderate noise | <span data-verdict="figure-2">(see the chapter on close poles)</span> | It shows them, though a Fourier transform does so too. |
| Good results where other methods fail | <span data-verdict="abstract">(see the chapter on close poles)</span> | It beats the Fourier transform on a close pair whose tones are in step, but not on the paper's own close pair. |

## What we add

The paper ends with a picture, from which someone must still read off the poles. Our function `ceapnb.fit` goes all the way. It
takes the samples and nothing else, and returns the number of poles, their values and their errors. It works out what kind of
noise the samples have, and it warns when it sees a reason to doubt its answer. A [study](beyond/study.py) measures it against other
tools.

We also add a [test of whether a line is one pole or two](beyond/one_or_two.py), and we extend both the paper's density and our fit to
[records that share their poles but not their phases](beyond/averaging.py).

## Where else to go

| If you want to | Read |
|---|---|
| write the method yourself | [Chapter 5](paper/section5.py), which builds it in plain NumPy and SciPy |
| know when to use the method | [our advice](paper/resolution.py#When-should-I-use-the-paper's-method?) |
| see what is right and what is not | the [claims](reference/claims.md) and the [corrections](reference/departures.md) |
| test your own method against the paper's | [Your own experiment](beyond/experiment.py) |
| ask whether a line in your record is one pole or two | [One pole or two?](beyond/one_or_two.py) |
| use records whose phases differ | [When averaging fails](beyond/averaging.py) |
| rerun or change anything | [Rebuilding the book](reference/rebuilding.md) |

Every chapter is a notebook that you can download, change and run again. The code that is worth reading stands open on the page,
and the code that draws the figures and checks the text is folded away. A line that begins with a coloured verdict
reports one of those checks. It is marked *symbolic* if it is exact algebra, *numerical* if it computes a stated case, and
*simulated* if it counts over random draws. When we speak of *the package*, we mean `ceapnb`, the Python library that comes with this book.
<span class="pdf-link"></span>

Three kinds of box keep the paper's voice apart from ours.

> **The paper says**
>
> This is a statement of the paper, in our words and [our notation](reference/notation.md).

> **We changed**
>
> This is a correction, or a choice that we made where the paper cannot be followed as printed.

> **We added**
>
> This is not in the paper. Neither are the first chapter, the primer, the exercises, or the part of the book called *Beyond the paper*.
"""
