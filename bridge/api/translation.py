"""Text in the notation, where Maxima is to get an expression."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from bridge.api.problem import Problem, inferred, run
from bridge.engines.maxima import encode


def with_texts_read(values: Sequence[Any]) -> list[Any]:
    """``values`` with each string read in the notation, in the symbols of the others."""
    texts = [value for value in values if isinstance(value, str) and value not in encode.KEYWORDS]
    if not texts:
        return list(values)
    items = [*texts, *(value for value in values if isinstance(value, sp.Expr))]
    read = dict(zip(texts, run(None, lambda: Problem(items, inferred(texts)).values)))
    return [read.get(value, value) if isinstance(value, str) else value for value in values]


def to_maxima(expression: Any) -> str:
    """Maxima code for a SymPy expression, equation, list or matrix, or for text in the notation.

    >>> to_maxima("u_x^2*cos(u)")
    "'diff(u(x),x,1)^2*cos(u(x))"
    """
    return encode.to_maxima(*with_texts_read([expression]))
