"""What the inversion asks of an engine. An engine sees plain symbols, never a jet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from bridge import deadline
from bridge.errors import MaximaTimeout

T = TypeVar("T")

_PATIENCE = 5.0


@dataclass(frozen=True)
class Reply:
    """A closed form or ``None``, the code that was run, and what the engine had to assume."""

    value: Any
    code: Callable[[], str] = str
    assumed: tuple[Any, ...] = ()


class Engine(Protocol):
    """Replies are proposals: whoever asks checks them."""

    name: str
    methods: Sequence[str]
    # Whether it takes seconds to fail on products of kernels, so that the ansatz should go first.
    is_slow: bool

    def integrate(self, integrands: Sequence[Any], variable: Any, method: str) -> list[Reply]:
        """An antiderivative of each integrand, by one of ``methods``."""

    def moments(self, exponents: Sequence[int], variable: Any) -> list[Reply]:
        """The integral of each power of ``variable`` from 0 to 1."""

    def sum(self, term: Any, variable: Any) -> list[Reply]:
        """Candidates for an antidifference of ``term``."""

    def simplify(self, expression: Any) -> list[Any]:
        """Other forms of ``expression``."""


def attempt(work: Callable[[float], T], patience: float | None = None) -> T | None:
    """``work(seconds)``, or ``None`` if that times out while the job has time for another way."""
    try:
        return work(patience or _PATIENCE)
    except MaximaTimeout:
        deadline.check()
        return None
