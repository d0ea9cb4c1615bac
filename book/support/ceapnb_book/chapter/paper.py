"""The paper's formulas that are needed in several places. The others stand in their chapters."""

import numpy as np
import sympy as sp

from ceapnb.model import Signal
from ceapnb_book.chapter.formulas import Formula, x, y

FOUR_SAMPLES = Signal.of([0.8 * np.exp(0.5j), 0.7 * np.exp(-2j)], [1, 1.5], n=4)
"""Our example for Sections 1 and 2, small enough for the exact density."""

SIX_SAMPLES = Signal.of([*FOUR_SAMPLES.poles, 0.9 * np.exp(2.3j)], [1, 1.5, 0.8j], n=6)
"""The same with a third pole. At n = 4 alone a wrong exponent could pass, as P = n - 2 there."""

TWO_SAMPLES = Formula(
    "h(z)",
    "exp(-rho * abs(z - xi)**2 / (1 + abs(z)**2))"
    " * (rho * abs(1 + conj(z) * xi)**2 / (pi * (1 + abs(z)**2)**3)"
    " + 1 / (pi * (1 + abs(z)**2)**2))",
)
"""Lemma 1.3."""

LAPLACE_FORM = Formula(r"\hat h", "G / t * exp(-nu / t)")
"""Theorem 2.1, with t for σ²."""

OPERATOR = Formula("L[h]", "div(a * grad(h / p))")
"""Section 3."""

COEFFICIENT = Formula("a", "p * nu / length(grad(nu))**2")
"""Section 3."""

PRINTED_PROBLEM = Formula("u_t", "(lap(u) + dot(grad(a), grad(u))) / p")
"""Section 5, which is where the factor a of the Laplacian was lost."""

MENDED_PROBLEM = Formula("u_t", "(a * lap(u) + dot(grad(a), grad(u))) / p")


def exponent_and_factor(expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Split factor × exp(exponent)."""
    powers = expression.atoms(sp.exp)
    return sum(power.args[0] for power in powers), expression.xreplace(dict.fromkeys(powers, 1))


def two_sample_parts(pole: sp.Expr) -> dict[str, sp.Expr]:
    """Read ν, G and p off Lemma 1.3, for c = 1, and make a from them."""
    rho = sp.Symbol("rho", positive=True)
    exponent, factor = exponent_and_factor(TWO_SAMPLES(z=x + sp.I * y, xi=pole, rho=rho))
    parts = {"nu": -exponent / rho, "G": factor.diff(rho), "p": factor.subs(rho, 0)}
    return {name: sp.factor(part) for name, part in (parts | {"a": COEFFICIENT(**parts)}).items()}
