"""The general solution of a linear system, as a sum of independent pieces."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from bridge.algebra.fractions import cancel
from bridge.algebra.linear import components
from bridge.budget import OutOfWork
from bridge.errors import LimitError, UnsupportedError, VerificationError
from bridge.integration.workspace import Workspace
from bridge.jet.leaves import JetLeaf
from bridge.overdetermined import forms
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.completion import System
from bridge.overdetermined.forms import Form, Function
from bridge.overdetermined.integration import Integrator
from bridge.overdetermined.particular import part_a_constant

# The ways in which solving one system can fail, and leave the rest of a search standing.
FAILURES = (OutOfWork, LimitError, UnsupportedError, VerificationError, ZeroDivisionError)
# What a `Budget` is charged for a step of integration, so that even trivial ones come to an end.
_STEP = 500
# Steps that may make matters worse are taken this often, and the best result is kept.
_MOST_VENTURES = 12


@dataclass(frozen=True)
class Piece:
    """A value for each unknown, in ``functions`` that are free but for ``constraints = 0``.

    The constraints are passive, so the functions' parametric derivatives may be chosen at will.
    """

    values: Sequence[Form]
    functions: Sequence[Function]
    constraints: Sequence[Form]

    @property
    def is_single(self) -> bool:
        """Whether this is one solution, times a constant."""
        return not self.constraints and not self.functions[0].arguments

    @property
    def is_constrained_in_coordinates(self) -> bool:
        arguments = (z for form in self.constraints for term in form for z in term.arguments)
        return any(isinstance(z, JetLeaf) for z in arguments)


def solve(
    equations: Iterable[Form],
    unknowns: Sequence[Form],
    work: Workspace,
    coefficients: Coefficients,
    *,
    potentials: bool = True,
) -> list[Piece]:
    """Every solution of ``equations = 0`` is a sum of pieces, and each sum is a solution.

    That holds under the assumptions that ``coefficients`` has collected afterwards. Raises
    `OutOfWork` if its budget is spent. Without ``potentials``, the functions in ``equations`` stay
    as they are, unless they can be solved for.
    """
    system = System(coefficients, equations)
    integrator = Integrator(system, work, potentials=potentials)

    def settled() -> list[Piece]:
        system.complete(integrator.solve_if_plain)
        while integrator.step() or part_a_constant(system):
            coefficients.budget.spend(_STEP)
            system.complete(integrator.solve_if_plain)
        values = [forms.mapped(system.evaluated(form), cancel) for form in unknowns]
        values = [{t: c for t, c in form.items() if not coefficients.is_zero(c)} for form in values]
        return list(_pieces(values, [rule.form for rule in system.rules]))

    best = settled()
    with suppress(OutOfWork):
        for _ in range(_MOST_VENTURES):
            if not left_to_solve(best) or not integrator.venture():
                break
            best = min(best, settled(), key=left_to_solve)
    return best


def left_to_solve(pieces: Sequence[Piece]) -> int:
    """The count of terms in their constraints."""
    return sum(len(form) for piece in pieces for form in piece.constraints)


def _pieces(values: Sequence[Form], constraints: Sequence[Form]) -> Iterator[Piece]:
    def functions_of(own: Iterable[Form]) -> list[Function]:
        return sorted({term.function for form in own for term in form}, key=lambda f: f.serial)

    items: list[tuple[Form, list[Function]]] = [(c, functions_of([c])) for c in constraints]
    lone = [(f.form, [f]) for f in functions_of(values)]
    for group in components([*lone, *items]):
        functions = functions_of(group)
        own = [{t: c for t, c in form.items() if t.function in functions} for form in values]
        if any(own):
            tied = [form for form in group if any(form is c for c in constraints)]
            yield Piece(own, functions, tied)
