"""Formulas that are typed once, and then both shown on the page and checked.

A formula is written as a Python expression. It is typeset in the order typed, and evaluated
with SymPy expressions or NumPy arrays for its names. So the page cannot show one formula
while the check tests another.

Sums and products are written `sum(term for k in span(first, last))`. Operators such as
`integral` and `E` mean different things on different pages, so the caller passes them in.
`derivative(f, 2, u)` is f″(u): one number gives both the primes shown and the derivative taken.
"""

import ast
import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache, cached_property
from types import CodeType
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.latex import translate

x, y = sp.symbols("x y", real=True)
"""The real and imaginary parts of z. `grad`, `div` and `lap` differentiate by them."""


def _either(symbolic: Any, numerical: Any) -> Any:
    return lambda v: symbolic(v) if isinstance(v, sp.Basic | sp.MatrixBase) else numerical(v)


def _derivative(function: Any, order: int, point: sp.Expr) -> sp.Expr:
    variable = sp.Dummy()
    return function(variable).diff(variable, order).subs(variable, point)


_FUNCTIONS: dict[str, tuple[str, Any]] = {
    "exp": (r"\exp\!\left(#\right)", _either(sp.exp, np.exp)),
    "sqrt": (r"\sqrt{#}", _either(sp.sqrt, np.sqrt)),
    "cbrt": (r"\sqrt[3]{#}", _either(sp.cbrt, np.cbrt)),
    "arctan": (r"\arctan #", _either(sp.atan, np.arctan)),
    "abs": (r"\lvert #\rvert", _either(lambda v: sp.sqrt(sp.expand(v * v.conjugate())), np.abs)),
    "conj": (r"\bar{#}", _either(sp.conjugate, np.conj)),
    "norm": (r"\lVert #\rVert", _either(lambda v: sp.sqrt((v.H * v)[0]), np.linalg.norm)),
    "length": (r"\lvert #\rvert", lambda v: sp.sqrt(v.dot(v))),
    "det": (r"\det #", _either(sp.det, np.linalg.det)),
    "tr": (r"\operatorname{tr}(#)", lambda v: v.trace()),
    "inv": ("@^{-1}", _either(lambda v: v.inv(), np.linalg.inv)),
    "H": ("@^H", lambda v: v.conjugate().T),
    "T": ("@^T", lambda v: v.T),
    "grad": (r"\nabla @", lambda f: sp.Matrix([f.diff(x), f.diff(y)])),
    "lap": (r"\Delta @", lambda f: f.diff(x, 2) + f.diff(y, 2)),
    "div": (r"\operatorname{div}\!\left(#\right)", lambda v: v[0].diff(x) + v[1].diff(y)),
    "dot": (r"#\cdot #", lambda v, w: v.dot(w)),
    "log": (r"\log #", _either(sp.log, np.log)),
    "equal": ("# = #", lambda *sides: sides),
    "approx": (r"# \approx #", lambda *sides: sides),
    "sum": (r"\sum", sum),
    "prod": (r"\prod", math.prod),
    "span": ("", lambda first, last: range(first, last + 1)),
    "derivative": ("", _derivative),
    "integral": (r"\int #", None),
    "E": (r"E\!\left[#\right]", None),
    "Var": (r"\operatorname{Var}@", None),
    "L": ("L[#]", None),
    "L_star": ("L^*[#]", None),
    "rate": (r"\partial_t @", None),
    "psi": (r"\psi\!\left(#\right)", None),
    "grid_lap": (r"\hat\Delta\,#", None),
}
"""Name: (TeX, meaning). An argument replaces # as it is, and @ in brackets if it needs them."""

_SUM, _PRODUCT, _POWER, _ATOM = range(4)

_LETTER = r"(\\(hat|tilde|mathcal) ?)?(\\[A-Za-z]+|[A-Za-z])"
_SYMBOL = _LETTER + r"(_\w|_\{(\\rm )?\w+\})?(\^\*|\^\{\(j\)\})?"
NAME = re.compile(rf"{_SYMBOL}([(\[]{_SYMBOL}[)\]])?")
"""TeX that only names a thing, as h(z) does. It has no sign, power or prime to get wrong."""

EVALUATED: set[str] = set()
"""The TeX of each formula that has been evaluated, and in which only names were typed as TeX."""


@cache
def _compiled(text: str) -> CodeType:
    return compile(f"({text})", "<formula>", "eval")


@dataclass(frozen=True)
class Formula:
    """`left = right`, with `left` in TeX and `right` in Python. `tex` spells unusual names."""

    left: str
    right: str
    tex: dict[str, str] = field(default_factory=dict)

    def __call__(self, **values: Any) -> Any:
        """Evaluate the right side. A 1 × 1 matrix counts as a number."""
        symbolic = any(isinstance(value, sp.Basic | sp.MatrixBase) for value in values.values())
        EVALUATED.update(self._generated)
        known = {name: meaning for name, (_, meaning) in _FUNCTIONS.items()}
        result = eval(_compiled(self.right), known | {"pi": sp.pi if symbolic else np.pi} | values)
        return result[0] if isinstance(result, sp.MatrixBase) and len(result) == 1 else result

    @cached_property
    def _generated(self) -> list[str]:
        typed = filter(None, [self.left, *self.tex.values()])
        return [str(self)] if all(map(NAME.fullmatch, typed)) else []

    def __str__(self) -> str:
        """Return TeX. Each line of a long sum becomes a line of the display."""
        lines = [line.strip() for line in self.right.strip().splitlines()]
        texts = [self._typeset(ast.parse(line, mode="eval").body) for line in lines]
        if len(lines) == 1:
            return f"{self.left} = {texts[0]}" if self.left else texts[0]
        return rf"\begin{{aligned}}{self.left} = {{}}& " + r"\\ & ".join(texts) + r"\end{aligned}"

    def _typeset(self, node: ast.expr, least: int = _SUM) -> str:
        text, binding = self._bare(node)
        return text if binding >= least else rf"\left({text}\right)"

    def _bare(self, node: ast.expr) -> tuple[str, int]:
        put = self._typeset
        match node:
            case ast.Constant(value):
                return str(value), _ATOM
            case ast.Name(name):
                stem, _, index = name.partition("_")
                return self.tex.get(name, translate(stem) + f"_{{{index}}}" * bool(index)), _ATOM
            case ast.Subscript(ast.Name() as stem, index):
                indices = index.elts if isinstance(index, ast.Tuple) else [index]
                return f"{put(stem)}_{{{''.join(map(put, indices))}}}", _ATOM
            case ast.Call(ast.Name(name), [ast.GeneratorExp(term, loops)]):
                signs = "".join(_FUNCTIONS[name][0] + self._limits(loop) for loop in loops)
                return f"{signs} {put(term, _PRODUCT)}", _PRODUCT
            case ast.Call(ast.Name("derivative"), [function, ast.Constant(int(order)), point]):
                primes = "'" * order
                return f"{put(function)}{primes}({put(point)})", _ATOM
            case ast.UnaryOp(sign, operand):
                return "+-"[isinstance(sign, ast.USub)] + put(operand, _PRODUCT), _SUM
            case ast.Call(ast.Name(name), arguments):
                template, rest = _FUNCTIONS[name][0], iter(arguments)
                least = {"#": _SUM, "@": _ATOM}
                text = re.sub("[#@]", lambda slot: put(next(rest), least[slot[0]]), template)
                return text, _ATOM if name in ("abs", "norm", "length", "L", "L_star") else _POWER
            case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
                return f"{put(left)} {'+-'[isinstance(sign, ast.Sub)]} {put(right, _PRODUCT)}", _SUM
            case ast.BinOp(ast.UnaryOp(sign, left), operator, right) if not isinstance(
                operator, ast.Pow
            ):
                return self._bare(ast.UnaryOp(sign, ast.BinOp(left, operator, right)))
            case ast.BinOp(left, ast.Mult() | ast.MatMult(), right):
                signed = self._bare(left)[0][0] in "+-" and not self._is_sum(left)
                first = put(left, _SUM if signed else _PRODUCT)
                return rf"{first}\,{put(right, _PRODUCT)}", _SUM if signed else _PRODUCT
            case ast.BinOp(left, ast.Div(), right):
                return rf"\frac{{{put(left)}}}{{{put(right)}}}", _POWER
            case ast.BinOp(left, ast.Pow(), right):
                return f"{put(left, _ATOM)}^{{{put(right)}}}", _POWER
        raise ValueError(f"cannot typeset {ast.unparse(node)}")

    def _limits(self, loop: ast.comprehension) -> str:
        match loop:
            case ast.comprehension(index, ast.Call(ast.Name("span"), [first, last]), []):
                below, start, end = map(self._typeset, (index, first, last))
                return f"_{{{below}={start}}}^{{{end}}}"
        raise ValueError(f"cannot typeset {ast.unparse(loop)}")

    @staticmethod
    def _is_sum(node: ast.expr) -> bool:
        return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def displayed(
    *parts: Formula | str, number: str = "", stacked: bool = False, label: str = ""
) -> str:
    """Return formulas as one display, on one line of Markdown.

    A `number`, such as "3b", stands beside it, and any page can then cite it as (3b). Released
    notebooks give a `label` instead, which only Sphinx understands.
    """
    body = r",\qquad ".join(map(str, parts))
    if stacked:
        body = r"\begin{gathered}" + r"\\[4pt]".join(map(str, parts)) + r"\end{gathered}"
    if number:
        body += rf" \tag{{{number}}}"
    if label:
        return f"$$ {body} $$ ({label})"
    return f"$$ {body} $$"


def is_generated(tex: str, evaluated: Collection[str]) -> bool:
    """Tell whether TeX is a mere name, or is made of evaluated formulas and nothing else."""
    body = tex.strip().removeprefix(r"\begin{gathered}").removesuffix(r"\end{gathered}")
    parts = re.split(r",\\qquad |\\\\\[4pt\]", body)
    return all(part in evaluated or NAME.fullmatch(part) for part in parts)


def derived(left: str, expression: sp.Expr) -> str:
    """Return TeX that equates `left` with an expression from SymPy."""
    return f"{left} = {sp.latex(expression)}"
