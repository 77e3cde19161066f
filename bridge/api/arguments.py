"""The types of the public calls' arguments."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import sympy as sp
from sympy.core.function import UndefinedFunction

from bridge.engines.maxima.session import Session
from bridge.jet.space import Lattice
from bridge.literals import EngineName

# A SymPy expression, a number, or text in the notation.
Expression: TypeAlias = sp.Expr | sp.Poly | str | complex | Fraction
# An expression alone stands for ``expression = 0``.
Equation: TypeAlias = sp.Eq | Expression
Equations: TypeAlias = Equation | Iterable[Equation]

Variable: TypeAlias = sp.Symbol | sp.Idx | str
Over: TypeAlias = Variable | Sequence[Variable | Lattice] | Lattice
# An unknown or a variable: its name, its ``Function`` or ``IndexedBase``, or ``u(x)``.
Name: TypeAlias = str | UndefinedFunction | sp.Expr
Unknowns: TypeAlias = Name | Iterable[Name] | None

EngineChoice: TypeAlias = EngineName | Session | None
Weight: TypeAlias = float | Fraction | sp.Rational | str
# One problem of a batch: ``f``, ``(f, over)``, or a dict with ``f`` and ``variables``.
Posed: TypeAlias = Expression | tuple[Expression, Over] | Mapping[str, object]
