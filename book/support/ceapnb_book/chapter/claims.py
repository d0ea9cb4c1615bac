"""The paper's claims, and the checks by which a notebook passes a verdict on them."""

import json
from html import escape

import numpy as np
from IPython.display import HTML, Markdown, display

from ceapnb_book.chapter import strictness
from ceapnb_book.chapter.formulas import EVALUATED

CLAIMS = {
    "abstract": ("Abstract", "It gives good results in noise so heavy that other methods fail."),
    "pencil": ("Introduction", "Without noise, the pencil's eigenvalues are the poles."),
    "jacobian": ("The Jacobian", "From amplitudes and poles to samples, it is a product."),
    "lemma-1.1": ("Lemma 1.1", "The exponent is a square in the amplitudes, plus ν."),
    "lemma-1.2": ("Lemma 1.2", "ν vanishes at the true poles."),
    "lemma-1.3": ("Lemma 1.3", "The density for two samples has an exact formula."),
    "lemma-1.4": ("Lemma 1.4", "The amplitudes integrate out to a Gaussian moment."),
    "lemma-1.5": ("Lemma 1.5", "That moment is a polynomial in σ² with positive coefficients."),
    "corollary-1.6": ("Corollary 1.6", "The density is an integral over the other poles."),
    "corollary-1.7": ("Corollary 1.7", "In heavy noise it is circular, whatever the signal."),
    "weak-limit": ("The limit of no noise", "Each eigenvalue's density gathers at its own pole."),
    "theorem-2.1": ("Theorem 2.1", "In light noise, Laplace's method gives it near each pole."),
    "expansion": ("E₁, E₂, E₃", "They make up the defect of the diffusion equation."),
    "coefficient": ("The coefficient a", "a = pν/|∇ν|² removes the leading term."),
    "lemma-3.1": ("Lemma 3.1", "The Csiszár distance to p falls with time."),
    "forward": ("The forward equation", "A kernel is the law of a Markov process."),
    "backward": ("The backward equation", "As a function of its start, a kernel obeys L*."),
    "adjoint": ("The operator L*", "The printed L* is the adjoint of L."),
    "theorem-4.1": ("Theorem 4.1", "The squared bias grows as t² and the variance as 1/(Rt)."),
    "bandwidth": ("The optimal time", "The cube root in Section 4 minimises the MISE."),
    "problem": ("Section 5, equation", "The printed initial value problem is that of Section 3."),
    "plug-in": ("Section 5, bandwidth", "The printed estimates give the optimal time."),
    "collocation": ("Section 5, solver", "Collocation with RK45 is fast and stable."),
    "pilot": ("Section 6, pilot", "The printed β suits the pilot density."),
    "close-pair": ("Section 6, close pair", "Components 4 and 5 are closer than 1/n."),
    "regions": ("Section 6, regions", "Each region holds a pair; the fifth pole is isolated."),
    "filtering": ("Section 6, filtering", "The estimate removes most spurious peaks."),
    "beats-gaussian": ("Section 6, comparison", "It filters better than the Gaussian kernel."),
    "figure-1": ("Figure 1", "At σ = 1 the estimate shows both poles of the damped pair."),
    "figure-2": ("Figure 2", "At σ = 1 it shows both poles of the close pair."),
    "figure-3": ("Figure 3", "At σ = 3 it shows both poles of the damped pair."),
    "figure-4": ("Figure 4", "At σ = 3 it shows both poles of the close pair."),
    "worst-case": ("Section 6, worst case", "It finds both poles of a pair even at σ = 3."),
    "only-method": ("Section 6, sole success", "Of four estimates, it alone shows the close pair."),
}
"""Key: (name, what the paper claims), in the paper's order."""

FINDINGS = {
    "by-hand": ("The method by hand", "Plain NumPy and SciPy give the package's estimate."),
    "merging": ("Merging", "The true density shows a close pair as one peak in modest noise."),
    "mean-record": ("The mean record", "It holds the pair apart in much heavier noise."),
    "null-control": ("The null control", "With too short a time, one pole shows as two."),
    "closed-form": ("The closed form", "Its kernels sit where the mean record wants a pole."),
    "squared-error": ("Squared error", "The paper's estimate has less than the Gaussian one."),
    "cross-validation": ("Cross-validation", "The records can choose a time near the best."),
}
"""What we measured that the paper does not claim. These carry no verdict on it."""

VERDICTS = ("holds", "holds with a correction", "reproduced in part", "not reproduced")
"""From best to worst. A claim gets the worst verdict among its checks."""

HOLDS, CORRECTED, IN_PART, NOT_REPRODUCED = VERDICTS

EVIDENCE = ("symbolic", "numerical", "simulated")


class CheckFailed(AssertionError):
    """A computation contradicts what the book says."""


_COLOURS = ("#00705a", "#8a6100", "#6b4fa3", "#a3306e")
"""One for each of the `VERDICTS`."""

_OUR_COLOUR = "#0066a0"


def badge(verdict: str) -> str:
    return _badge(verdict, _COLOURS[VERDICTS.index(verdict)])


def _badge(text: str, colour: str) -> str:
    """The colours stand in the HTML itself, since JupyterLab does not have our style sheet."""
    style = f"background-color: {colour}; color: white; padding: 0.1em 0.6em"
    return f'<span class="verdict" style="{style}">{text}</span>'


def check(claim: str, evidence: str, finding: str, *tests: object, verdict: str = HOLDS) -> None:
    """Record a finding for the claims page, if all of its tests are true.

    If one is false, a strict notebook stops. Any other shows a note, and gives no verdict.
    """
    if claim not in CLAIMS | FINDINGS or evidence not in EVIDENCE or verdict not in VERDICTS:
        raise ValueError(f"unknown claim, evidence or verdict: {claim}, {evidence}, {verdict}")
    if not tests or not all(isinstance(test, bool | np.bool_) for test in tests):
        raise TypeError(f"the check of {claim} needs tests that are True or False, not {tests}")
    name = (CLAIMS | FINDINGS)[claim][0]
    finding = " ".join(finding.split())
    formulas = "\n".join(sorted(EVALUATED))  # Those that were evaluated since the last check.
    EVALUATED.clear()

    if not all(tests):
        failed = [i for i, test in enumerate(tests, 1) if not test]
        if strictness.is_strict():
            raise CheckFailed(f"{name}: test {failed} contradicts this finding: {finding}")
        note = (
            f"> **Note.** The check called “{name}” does not pass with these numbers, so it gives "
            "no verdict. That is to be expected if you have changed something."
        )
        display(Markdown(note))
        return

    record = {"claim": claim, "evidence": evidence, "finding": finding, "verdict": verdict}
    record["formulas"] = formulas
    mark = badge(verdict) if claim in CLAIMS else _badge("our finding", _OUR_COLOUR)
    display(
        HTML(
            f'<p class="check" data-check="{escape(json.dumps(record))}">{mark} '
            f"<b>{name}</b> ({evidence}): {escape(finding)}</p>"
        )
    )
