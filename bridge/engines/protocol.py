"""What the inversion asks of an engine. An engine sees plain symbols, never a jet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, TypeVar

from bridge import deadline
from bridge.errors import MaximaTimeout
from bridge.literals import EngineName

if TYPE_CHECKING:
    import sympy as sp

T = TypeVar("T")

# Seconds for one method on one integral. What takes longer seldom ends at all.
PATIENCE = 5.0
# Seconds for a simplification, which can only shorten an answer that we have already.
SIMPLIFYING_PATIENCE = 1.0


@dataclass(frozen=True)
class Reply:
    """A closed form or ``None``, the code that was run, and what the engine had to assume."""

    value: sp.Expr | None
    code: Callable[[], str] = str
    assumed: tuple[sp.Rel, ...] = ()


class Engine(Protocol):
    """Replies are proposals: whoever asks checks them."""

    name: EngineName
    methods: Sequence[str]
    # Whether it takes seconds to fail on products of kernels, so that the ansatz should go first.
    is_slow: bool

    def integrate(
        self,
        integrands: Sequence[sp.Expr],
        variable: sp.Symbol,
        method: str,
        seconds: float = PATIENCE,
    ) -> list[Reply]:
        """An antiderivative of each integrand, by one of ``methods``, within ``seconds``."""

    def moments(self, exponents: Sequence[int], variable: sp.Symbol) -> list[Reply]:
        """The integral of each power of ``variable`` from 0 to 1."""

    def sum(self, term: sp.Expr, variable: sp.Symbol) -> list[Reply]:
        """Candidates for an antidifference of ``term``."""

    def solve_ode(self, coefficients: Sequence[sp.Expr], variable: sp.Symbol) -> list[sp.Expr]:
        """Two solutions of ``a_0 y + a_1 y' + a_2 y'' = 0``, or none."""

    def simplify(self, expression: sp.Expr) -> list[sp.Expr]:
        """Other forms of ``expression``."""


def attempt(work: Callable[[float], T], patience: float | None = None) -> T | None:
    """``work(seconds)``, or ``None`` if that times out and the whole call still has time left."""
    try:
        return work(patience or PATIENCE)
    except MaximaTimeout:
        deadline.check()
        return None
