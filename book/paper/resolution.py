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
# Does it resolve close poles?

**The paper says that its estimate shows two close poles in noise where other methods fail. Does it?**

In part. At $\sigma=1$ it does, and its rivals do not. At $\sigma=3$ the close pair needs the paper's
[closed-form kernel](#the-kernel-in-closed-form), and we could not recover the damped pair. The measurements on
this page are ours.

(the-papers-conclusions-by-two-standards)=
## What counts as showing a pair

We take a picture's highest peaks, as many as its region has poles. It shows the pair by the **loose** standard if
each pole has a peak of its own within one spacing, and by the **strict** standard if within half a spacing. The
loose one is in the paper's spirit, since it grants that its peaks are not perfectly placed.

A picture may show two peaks by chance. So each score has a **null control**: the same noise, on a signal in which
each pair is merged into one pole with the summed amplitude. Any pair shown there is false.
"""

# %% tags=["hide-input"]
from itertools import product

import numpy as np
import pandas as pd

from ceapnb.experiment.example import FIGURES, PAIRS, PANELS, REPLICATES, SIGNAL, Case
from ceapnb.experiment.merging import merging_level, parting, resampled_levels
from ceapnb.model import DISC_95
from ceapnb_book import controls
from ceapnb_book.claims import HOLDS, IN_PART, NOT_REPRODUCED, check
from ceapnb_book.explorer import Slider, explore
from ceapnb_book.figures import showing as draw
from ceapnb_book.figures.resolution import truths
from ceapnb_book.page import begin, rate, say, show, table
from ceapnb_book.scoreboard import heading
from ceapnb_book.shared import once
from ceapnb_book.simulations import ESTIMATES, Simulations, pick
from ceapnb_book.verdicts import Tally, judged, showing

# %% tags=["parameters", "hide-input"]
profile = "quick"
seed = 0

# %% tags=["hide-input", "remove-stderr"]
size = begin(profile)
simulations = Simulations(profile, seed)


def with_nulls(regions, levels):
    return [Case(*case) for case in product(regions, levels, (False, True))]


levels, hard = [0.4, 1.0, 2.0, 3.0], with_nulls(PAIRS, [3.0])
parts = [
    simulations.estimates(with_nulls(PAIRS, [1.0, 3.0])),
    simulations.estimates(with_nulls([2], [0.4, 2.0]), simulations.draws),
    simulations.poles(levels),
    simulations.poles(levels, merged=True, names=["fit", "hlsvdpropy, order 8"]),
]
scores = pd.concat(parts)
titles = {
    "Diffusion (the paper)": "diffusion",
    "Closed form (its Section 4)": "closed-form",
}
titles |= {"Our fit": "fit", "Histogram": "empirical", "Pilot": "pilot"}
show(
    draw.rates(scores, titles | {"Gaussian kernel": "gaussian"}),
    f"""How often the close pair shows. A method works where its solid line is high and its dashed
    line low. The bottom row has the paper's own rivals. Bands are 95% intervals: the densities have
    {simulations.verdict_draws} draws at σ = 1 and 3, and {simulations.draws} elsewhere.""",
    "Six charts of success against noise, each with a curve for two poles and one for the null",
)

# %% [markdown]
r"""
Try single draws. Start with the diffusion at $\sigma=1$, raise the noise until both sides look alike, and then
change to the closed form.
"""

# %% tags=["hide-input"]
explore(
    [
        Slider("draw", simulations.seeds(6), seed),
        Slider("noise σ", levels, 1.0),
        Slider("method", ESTIMATES, "diffusion"),
    ],
    lambda *setting: draw.side_by_side(scores, *setting),
    """The same noise on two poles and on one. Crosses mark the true poles, and dots the two
    highest peaks. The cells are the paper's own.""",
)

# %% [markdown]
r"""
## The verdicts

A method **shows** a pair if, by either standard, it does so in most draws and more often than under the null
control, both beyond sampling error. That is, the 95% interval for its share lies above one half, and above the
null's interval. A figure *holds* if the mended algorithm shows its pair. It is *reproduced in part* if that needs
another reading of the paper, such as its closed form.
"""

# %% tags=["hide-input", "remove-stderr"]
if profile == "full":
    wide = [simulations.readings(hard), simulations.densities(hard)]
    wide = pd.concat([wide[0], wide[1].dropna(subset="fixed")])
    scores = pd.concat([scores, wide])


def readings(case):
    """Return every other reading and bandwidth of the paper's method that was run."""
    densities = scores[scores.case == case].dropna(subset="density")
    return [method for method in densities.method.unique() if method not in PANELS]


def scored(number, method):
    loose, strict = (
        Tally.of(scores, FIGURES[number], method, s) for s in ("loose", "strict")
    )
    return f"{loose} loosely and {strict} strictly"


def judge(number, comment, *tests, verdict):
    case = FIGURES[number]
    check(
        f"figure-{number}",
        "simulated",
        f"""Over {simulations.verdict_draws} draws, the diffusion scores
        {scored(number, "diffusion")}; the closed form, {scored(number, "closed-form")}.
        {comment}""",
        judged(scores, case, readings(case)) == verdict,
        *tests,
        verdict=verdict,
    )


first = Tally.of(scores, FIGURES[1], "diffusion")
closed = Tally.of(scores, FIGURES[4], "closed-form")
judge(
    1,
    "The pair beats its null, but a single damped pole often shows as two.",
    first.null.mean() > 0.25,
    verdict=HOLDS,
)
judge(
    2,
    "This is super-resolution, as the paper says.",
    verdict=HOLDS,
)
judge(
    3,
    "Two peaks are common, but so they are for one pole.",
    Tally.of(scores, FIGURES[3], "diffusion").null.mean() > 0.25,
    verdict=NOT_REPRODUCED,
)
judge(
    4,
    "It needs the closed form and our choice of its time, and the peaks are out of place.",
    closed.shows,
    Tally.of(scores, FIGURES[4], "closed-form", "strict").real.mean() < 0.25,
    verdict=IN_PART,
)

# %% [markdown]
r"""
The paper draws three conclusions from these figures.

| It says that its method | Verdict |
|---|---|
| identifies both poles even in the worst case | {verdict}`worst-case` |
| is the only one to resolve the close pair at $\sigma=3$ | {verdict}`only-method` |
| gives good results where other methods fail (the abstract) | {verdict}`abstract` |
"""

# %% tags=["hide-input"]
rivals = list(PANELS[:3])
pilot = {k: Tally.of(scores, FIGURES[k], "pilot") for k in (2, 4)}
peer = {
    level: Tally.of(scores, Case(2, level), "hlsvdpropy, order 8") for level in (1, 3)
}
check(
    "worst-case",
    "simulated",
    "At σ = 3 the closed form shows the close pair. No reading that we ran shows the damped one.",
    closed.shows,
    not showing(scores, FIGURES[3], ["diffusion", *readings(FIGURES[3])]),
    verdict=IN_PART,
)
check(
    "only-method",
    "simulated",
    f"""The closed form shows it, and the histogram and the Gaussian kernel do not. But the paper's
    own pilot also beats its null, with {pilot[4]}.""",
    closed.shows and pilot[4].beats_null,
    not showing(scores, FIGURES[4], ["empirical", "gaussian"]),
    verdict=IN_PART,
)
check(
    "abstract",
    "simulated",
    f"""At σ = 1 the diffusion shows the close pair, and the paper's rivals do not: their best is the
    pilot, with {pilot[2]}. But standard methods on the mean record succeed. hlsvdpropy, asked for 8 poles, has {peer[1]} at σ = 1 and {peer[3]} at σ = 3.""",
    showing(scores, FIGURES[2], list(PANELS)) == ["diffusion"],
    pilot[2].real.mean()
    >= max(Tally.of(scores, FIGURES[2], m).real.mean() for m in rivals),
    peer[1].shows and peer[3].shows,
    verdict=IN_PART,
)

# %% [markdown]
r"""
% fold: Other readings, other times and another null
"""

# %% tags=["hide-input", "remove-stderr"]
seeds = [(each,) for each in simulations.seeds(size(16, 100))]
brief = Tally.of(scores, FIGURES[4], "closed-form, t = 0.03 σ²")
check(
    "null-control",
    "simulated",
    f"""At σ = 3 and t = 0.03 σ², the closed form shows the close pair in {brief} of draws. So
    never shorten the time until two peaks appear.""",
    brief.null.mean() > 2 * closed.null.mean() and brief.null.mean() > 0.4,
)
equal = once(controls.equal_energy_draw, seeds)
say(
    f"""
    The null's single pole has {controls.null_energy():.1f} times the energy of the close pair, whose
    tones partly cancel. With equal energies, the closed form's null in Figure 4 is only {rate(equal)}.
    """,
    provided=np.mean(equal) < closed.real.mean() / 2,
)
if profile == "full":
    say(
        """
        Each row restores a printed choice of [Chapter 5](section5), or stops the diffusion at one
        time. "All" keeps our solver and our $E[G]$, as the printed ones give no number. The scores
        are loose, and bold marks a pair that is shown.
        """
    )
    cells = {
        method: [Tally.of(scores, FIGURES[k], method) for k in (3, 4)]
        for method in readings(FIGURES[4])
    }
    table(
        ["Reading", *(heading(FIGURES[k]) for k in (3, 4))],
        [
            [m, *(f"**{t}**" if t.shows else t for t in row)]
            for m, row in cells.items()
        ],
    )
else:
    say(
        """
        The [full profile](../reference/rebuilding) also restores each printed choice of the algorithm,
        and stops the diffusion at ten different times. It holds the verdicts to all of those.
        """
    )

# %% [markdown]
r"""
% end

(why-the-closed-form-keeps-the-pair)=
## Why the closed form keeps the pair

Both estimates use the same maps of $\nu$, and those come from the *mean* record, whose noise is $\sqrt{10}$ times
weaker. The diffusion uses them only to set its speed. It spreads each eigenvalue out from where the noise threw
it, and nothing draws the mass down into a well. The closed form forgets the eigenvalue, and puts its kernel at the
bottom of the well: the place where the mean record most wants another pole.
"""

# %% tags=["hide-input", "remove-stderr"]
show(
    draw.wells(seed),
    """One draw at σ = 3. On the left, a line joins each eigenvalue (grey) to the bottom of its well
    (blue). The closed form lights up the blue dots, and the diffusion blurs the grey ones.""",
    "For two poles and for one: eigenvalues joined to their wells, and two estimates",
)
two, one = (
    pd.DataFrame(once(controls.wells_draw, [(merged, *s) for s in seeds])).mean()
    for merged in (False, True)
)
check(
    "closed-form",
    "simulated",
    f"""Over {len(seeds)} draws, a typical eigenvalue lies {two.eigenvalues:.1f} spacings from the
    pair's centre, or {one.eigenvalues:.1f} for a single pole. The wells can tell the two apart:
    {two.wells:.1f} spacings for the pair, and {one.wells:.1f} for the single pole.""",
    abs(two.eigenvalues / one.eigenvalues - 1) < 0.2,
    1.5 * one.wells < two.wells < two.eigenvalues / 1.5,
)

# %% [markdown]
r"""
With one pole, the wells agree on one spot. With two, no one spot can serve, so they make several peaks. Those
say that *one pole is not enough*, but not just where the two are, so the strict score stays low.

## The true density, and what it proves

A histogram of thousands of records is the condensed density itself.
"""

# %% tags=["hide-input", "remove-stderr"]
spectra = simulations.spectra()
show(
    truths({s: spectra[s] for s in (0.2, 0.4, 0.7, 1.0, 2.0, 3.0)}, region=2),
    """The close pair's peaks bend inwards and run together. By σ = 1 they are one crescent, whose
    lumps are the noise of the simulation.""",
    "Six heat maps in which two spots spread and join into a crescent",
)
partings = {k: {s: parting(z, PAIRS[k]) for s, z in spectra.items()} for k in PAIRS}
lost = {k: merging_level(partings[k]) for k in PAIRS}
redrawn = {k: resampled_levels(spectra, PAIRS[k], size(40, 200), seed) for k in PAIRS}
ends = {
    k: "{:.2f} to {:.2f}".format(*np.quantile(redrawn[k], [0.025, 0.975]))
    for k in PAIRS
}
check(
    "merging",
    "simulated",
    f"""The valley in the close pair is shallower than a tenth from σ = {lost[2]:.2f} (95% interval
    {ends[2]}). The damped pair keeps its valley, but from σ = {lost[1]:.2f} ({ends[1]}) the peak
    of pole 1 is over half a spacing away.""",
    0.7 < lost[2] < 1 < lost[1] < 1.4,
    partings[2][3.0].depth < 0.1 < partings[1][3.0].depth,
    min(partings[k][0.4].margin for k in PAIRS) > 0.25,
)

# %% [markdown]
r"""
That limits any estimate which tends to the true density as records are added, such as a histogram or a Gaussian
kernel estimate. It does not limit the paper's estimates at ten records. Their kernels also see the mean record,
through $\nu$, and the paper's stated aim is to filter the density, and not to copy it.

## What averaging first needs

Noise shifts an eigenvalue as well as scattering it, and a shift does not average away. The samples have no such
shift, so the mean of ten records is simply a record with less noise. [Our fit](../beyond/fit) works on that mean.
"""

# %% tags=["hide-input", "remove-stderr"]
fits = {level: pick(scores, Case(2, level), "fit").resolved for level in (2.0, 3.0)}
radii = DISC_95 * SIGNAL.cramer_rao(REPLICATES**-0.5)[2:4]
touch = Case(2, 1).spacing / radii.sum()
check(
    "mean-record",
    "simulated",
    f"""The Cramér–Rao discs of the close pair first touch at σ = {touch:.1f}. The fit meets the
    strict standard in {rate(fits[2])} of draws at σ = 2, and {rate(fits[3])} at σ = 3. Brackets
    hold 95% intervals.""",
    touch > 2 * lost[2],
    fits[2].mean() > 0.8,
    fits[3].mean() > 0.55,
)
unlocked = pd.DataFrame(once(controls.own_phases_draw, seeds)).mean()
say(
    f"""
    But **the records must share their phases**, or the signal cancels in the mean. Give each component
    of each record a random phase, at $\\sigma=1$, and the fit shows the close pair in {unlocked.fit:.0%} of
    {len(seeds)} draws, and the diffusion in {unlocked.diffusion:.0%}. ESPRIT shows it in
    {unlocked.stacked:.0%}. That method puts the records' Hankel matrices side by side, and takes the
    pencil within their five strongest singular vectors.
    """,
    provided=[
        unlocked.stacked > 0.9,
        unlocked.stacked > unlocked.diffusion,
        unlocked.fit < 0.5,
    ],
)

# %% [markdown]
r"""
(when-to-use-it)=
## When should I use the paper's method?

- **Use it for a picture** of where the poles are, when you have several records with the same phases and do not
  want to choose an order. It is cleaner than a histogram or a Gaussian kernel.
- **In heavy noise, try `method="closed-form"`.** It is quicker too. Read two peaks as a hint of two poles.
- **For numbers with errors, use [`fit`](../beyond/fit).** Peaks are displaced, and have no error bars.

## Exercises

**1.** Up to what $\sigma$ would the eigenvalues of the *mean* record keep the close pair apart?
"""

# %% tags=["hide-cell"]
say(
    rf"""
    The mean is a record with the noise $\sigma/\sqrt{{10}}$, so the limit moves from {lost[2]:.2f} to
    {lost[2] * REPLICATES**0.5:.1f}. That is the idea of our
    [resampled density](#the-resampled-density).
    """
)

# %% [markdown]
r"""
**2.** Figure 3 was not reproduced. Is the information there at all? Use `SIGNAL.cramer_rao` to find how many
records at $\sigma=3$ keep the 95% discs of poles 1 and 2 from touching.
"""

# %% tags=["hide-cell"]
needed = (DISC_95 * SIGNAL.cramer_rao(3.0)[:2].sum() / Case(1, 3).spacing) ** 2
say(
    rf"""
    The discs shrink as $1/\sqrt R$, and it takes {np.ceil(needed):.0f} records. With the paper's ten,
    any unbiased method must find this pair hard.
    """,
    provided=needed > REPLICATES,
)
