"""`make slips` runs them all. Here: that the list is sound, and a quick sample of it."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from ceapnb_book.chapter.claims import CLAIMS, FINDINGS
from ceapnb_book.chapter.formulas import EVALUATED, Formula, is_generated
from ceapnb_book.checking import slips


def test_the_slips_cover_every_claim_and_still_match_the_code(root):
    listed = slips.listed(root)
    assert len(listed) >= 30 and {slip.claim for slip in listed} == {*CLAIMS, *FINDINGS}
    assert not [slip for slip in listed if (root / slip.path).read_text().count(slip.old) != 1]


@pytest.mark.parametrize(
    ("claim", "file"),
    [
        ("theorem-2.1", "ceapnb/theory/laplace.py"),
        ("lemma-1.3", "book/support/ceapnb_book/chapter/paper.py"),
    ],
)
@pytest.mark.trials
def test_a_sample_is_caught(root, claim, file):
    slip = next(slip for slip in slips.listed(root) if (slip.claim, slip.file) == (claim, file))
    assert slips.outcome(root, slip) == slips.CAUGHT


@pytest.mark.trials
def test_a_harmless_change_is_reported_as_not_caught(root):
    first = next(slip for slip in slips.listed(root) if slip.claim == "pencil")
    assert slips.outcome(root, replace(first, new=f"0 + {first.old}")) == slips.GREEN


@pytest.mark.parametrize(
    ("text", "tex"),
    [
        ("a - (b + c)", r"a - \left(b + c\right)"),
        ("-a * b + c", r"-a\,b + c"),
        ("-(a + b) * c", r"-\left(a + b\right)\,c"),
        ("(-a)**2 * (b / c)**2", r"\left(-a\right)^{2}\,\left(\frac{b}{c}\right)^{2}"),
        ("sum(b[k] + 1 for k in span(0, P - 1))", r"\sum_{k=0}^{P - 1} \left(b_{k} + 1\right)"),
        ("a * -b", r"a\,\left(-b\right)"),
        ("abs(nu_x)**2 / H(a - b)", r"\frac{\lvert \nu_{x}\rvert^{2}}{\left(a - b\right)^H}"),
    ],
)
def test_a_formula_is_typeset_with_the_brackets_that_it_needs(text, tex):
    assert str(Formula("", text)) == tex


def test_only_a_formula_that_was_evaluated_and_has_no_typed_mathematics_counts():
    used, unused = Formula("q_1", "prod(k for k in span(2, n))"), Formula("q_2", "n")
    spliced = [Formula("-q", "n"), Formula("q", "n", {"n": "n^2"}), Formula("q'", "n")]
    assert [formula(n=4) for formula in (used, *spliced)] == [24, 4, 4, 4]
    assert is_generated(str(used), EVALUATED)
    assert not any(is_generated(str(formula), EVALUATED) for formula in (unused, *spliced))


@pytest.mark.parametrize(("order", "tex", "value"), [(1, "f'(u)", 75), (2, "f''(u)", 30)])
def test_a_derivative_shows_as_many_primes_as_it_takes(order, tex, value):
    formula = Formula("", f"derivative(f, {order}, u)")
    assert str(formula) == tex
    assert formula(f=lambda v: v**3, u=5) == value


@given(st.complex_numbers(max_magnitude=3))
def test_a_formula_means_the_same_in_symbols_and_in_numbers(z):
    formula, symbol = Formula("", "exp(-abs(z)**2) * conj(z) / pi"), sp.Symbol("z")
    expected = np.exp(-(abs(z) ** 2)) * z.conjugate() / np.pi
    assert formula(z=z) == pytest.approx(expected)
    assert complex(formula(z=symbol).subs(symbol, z)) == pytest.approx(expected)
