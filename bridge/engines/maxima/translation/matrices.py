"""Maxima's matrices, and its products that do not commute."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from bridge.engines.maxima.process import Tree
from bridge.engines.maxima.translation.functions import CONSTANTS
from bridge.engines.maxima.translation.trees import bare, nodes
from bridge.errors import UnsupportedError

# Functions of a matrix. SymPy has them only for a MatrixSymbol, which needs a size.
OF_A_MATRIX = {
    "determinant": sp.Determinant,
    "transpose": sp.Transpose,
    "invert": sp.Inverse,
    "mat_trace": sp.Trace,
}
SIZE = sp.Symbol("size", integer=True, positive=True)
_ARITHMETIC = ("mplus", "mtimes", "mminus", "mquotient", "mnctimes", "factored")


def matrix(*rows: list[object]) -> sp.Matrix:
    """A matrix that is an entry stays one, where `sympy.Matrix` would spread it out."""
    entries = [
        sp.ImmutableMatrix(e) if isinstance(e, sp.MatrixBase) else e for r in rows for e in r
    ]
    if not all(isinstance(e, sp.Expr) for e in entries) or len(set(map(len, rows))) > 1:
        raise UnsupportedError("a matrix of lists, equations or truths has no translation to SymPy")
    width = len(rows[0]) if rows else 0
    return sp.Matrix(len(rows), width, lambda i, j: entries[i * width + j])


def nonscalars(tree: Tree) -> dict[str, bool]:
    """The names that do not commute, and for each whether it must be a matrix.

    They are the operands of ``.`` and ``^^``. With a function of a matrix, all are matrices.
    """
    found, as_matrices = set(), False
    for node in nodes(tree):
        if node[0] in ("mnctimes", "mncexpt") or bare(node[0]) in OF_A_MATRIX:
            operands = node[1:] if node[0] == "mnctimes" else node[1:2]
            names = {name for operand in operands for name in _operands(operand)}
            found |= names
            as_matrices |= bool(names) and bare(node[0]) in OF_A_MATRIX
    return dict.fromkeys(found - CONSTANTS.keys(), as_matrices)


def _operands(tree: Tree) -> Iterator[str]:
    """The names in a sum or product, with the function's own for ``f(x)``."""
    if isinstance(tree, str):
        yield bare(tree)
    elif isinstance(tree, list) and tree[0] in _ARITHMETIC:
        for part in tree[1:]:
            yield from _operands(part)
    elif isinstance(tree, list) and tree[0][0] == "$" and bare(tree[0]) not in OF_A_MATRIX:
        yield bare(tree[0])


def is_scalar(e: object) -> bool:
    return not getattr(e, "is_Matrix", False) and getattr(e, "is_commutative", True) is not False


def dot(*factors: sp.Expr) -> sp.Expr:
    """Maxima's ``A . B``."""
    if any(isinstance(e, list) or (is_scalar(e) and not e.is_number) for e in factors):
        raise UnsupportedError("this dot product has no translation to SymPy")
    if not any(e.is_Matrix for e in factors):
        return sp.Mul(*factors)
    if not all(e.is_Matrix or e.is_number for e in factors):
        raise UnsupportedError("the dot product of a matrix and a name has no translation to SymPy")
    return sp.MatMul(*factors)


def require_scalars(operator: str, *operands: object, spare: int = 0) -> None:
    """Maxima's ``*`` and ``^`` work entry by entry, and SymPy's are those of the algebra."""
    if sum(not is_scalar(e) for e in operands) > spare:
        raise UnsupportedError(f"{operator} of what does not commute has no translation to SymPy")
