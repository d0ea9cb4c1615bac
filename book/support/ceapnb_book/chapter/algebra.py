"""Compare and show SymPy expressions."""

import sympy
from sympy.core.function import AppliedUndef


def same(derived: sympy.Expr, typed: sympy.Expr) -> bool:
    """Tell whether two expressions are identical, by cancelling their difference exactly."""
    difference = sympy.together(derived - typed)
    return bool(sympy.expand(sympy.numer(difference)) == 0 or sympy.simplify(difference) == 0)


def short(expression: sympy.Expr) -> sympy.Expr:
    """Factor an expression for display, writing f for f(x, y) and f_xy for its derivative."""
    names = {f: sympy.Symbol(f.name) for f in expression.atoms(AppliedUndef)}
    for derivative in expression.atoms(sympy.Derivative):
        by = "".join(variable.name for variable in derivative.variables)
        names[derivative] = sympy.Symbol(f"{derivative.expr.name}_{by}")
    return sympy.factor(expression.xreplace(names))
