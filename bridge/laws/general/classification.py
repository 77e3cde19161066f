"""The general solution of determining equations, in each case of the parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from bridge.algebra.ring import Element, Generator
from bridge.budget import Budget, OutOfWork
from bridge.errors import UnsupportedError
from bridge.integration.workspace import Workspace
from bridge.laws.linear.branches import Branch, Brancher
from bridge.laws.methods.method import Method, Request
from bridge.notation.printers import brief, render
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.forms import Form, Function
from bridge.overdetermined.solver import FAILURES, Piece, left_to_solve, solve

# Makes an unknown function of the given arguments.
NewFunction = Callable[[Sequence[Generator]], Function]
# The equations and the unknowns, for the method of one case.
Posing = Callable[[Method, Coefficients, NewFunction], tuple[Sequence[Form], Sequence[Form]]]


@dataclass(frozen=True)
class Effort:
    """The work for the generic case, for one special case, and for all of those.

    It is ``thorough`` if the caller asked for the search. ``degenerate`` is whether the cases in
    which a whole term vanishes are solved.
    """

    generic: int
    special: int
    all_special: int
    thorough: bool = True
    degenerate: bool = True


@dataclass
class Case:
    """Whoever takes a case may add to the assumptions of its ``coefficients``."""

    branch: Branch
    method: Method
    pieces: list[Piece]
    coefficients: Coefficients
    work: Workspace


@dataclass
class Classification:
    """Each pivot that may vanish is a special case, which is solved anew.

    Afterwards ``open`` says what was not followed up, and ``assumed`` has the expressions in
    arbitrary functions that were taken to be nonzero.
    """

    method: Method
    request: Request
    effort: Effort
    open: list[str] = field(default_factory=list)
    assumed: dict[Element, None] = field(default_factory=dict)

    def cases(self, posing: Posing) -> Iterator[Case]:
        """The widest first. Raises one of `FAILURES` if the generic case cannot be solved."""
        method, effort, ring = self.method, self.effort, self.method.ring
        nonzero = [*self.request.nonzero, *method.denominators([])]
        brancher = Brancher(ring, method.parameters, nonzero, [], Budget())
        for d in method.leading_constants:
            if d not in self.request.nonzero and d.below.intersection(method.parameters):
                self.open.append(
                    f"there may be more laws where {brief(ring.write(d), ring.jet)} = 0, since the "
                    "equations are of another kind there; nonzero excludes that"
                )
        pending, seen = [Branch()], [Branch()]
        unsolved: list[Branch] = []
        unclassified: dict[str, None] = {}
        left: float = effort.all_special
        while pending:
            branch = min(pending, key=lambda b: (len(b.equations), method.loses_a_term(b), b.size))
            pending.remove(branch)
            if any(map(branch.lies_in, unsolved)) or method.excludes(branch):
                continue
            if not effort.degenerate and method.loses_a_term(branch):
                continue
            steps = min(left, effort.special) if branch.equations else effort.generic
            budget = Budget(steps)
            try:
                case = self._solved(posing, branch, budget)
            except ZeroDivisionError:
                if not branch.equations:
                    raise
                continue  # The equations have no meaning there.
            except FAILURES:
                if not branch.equations:
                    raise
                unsolved.append(branch)
                left -= steps - max(budget.left, 0)
                continue
            left -= (steps - max(budget.left, 0)) * bool(branch.equations)
            case.coefficients.budget.left = effort.special
            yield case
            assumptions = case.coefficients.assumptions
            self.assumed |= assumptions.functions
            unclassified |= {g.expr.name: None for g in assumptions.unclassified}
            for new in (
                c for zeros in assumptions.zeros for c in brancher.cases_where(zeros, branch)
            ):
                if not any(map(new.is_same, seen)):
                    seen.append(new)
                    pending.append(new)
        wheres = [", ".join(render(c, ring.jet) for c in b.conditions) for b in unsolved]
        for equations in {tuple(e): None for e in brancher.unfinished}:
            wheres.append(", ".join(f"{brief(ring.write(e), ring.jet)} = 0" for e in equations))
        if wheres:
            self.open.append(
                f"there may be more laws where {'; or '.join(wheres)}, since the determining "
                "equations were not solved there"
            )
        if unclassified:
            self.open.append(f"special values of {', '.join(unclassified)} may give more laws")

    def _solved(self, posing: Posing, branch: Branch, budget: Budget) -> Case:
        """A second ranking is tried if the coefficients swell, or hard constraints are left."""
        budget.spend(1)
        method = self.method.at(branch)
        if branch.modulus is not None:
            kernels = (g for e in method.expressions for g in e.generators if g.operands)
            if any(method.varies(g) and g.below & branch.modulus.below for g in kernels):
                raise UnsupportedError("a parameter inside a function has an algebraic value")
        work = Workspace(method.ring, self.request.engine)

        def ranked(own: Budget, *, backwards: bool) -> Case:
            coefficients = Coefficients(method.ring, method.varies, own, branch.reduction)
            new = partial(Function, method.ring, backwards=backwards)
            pieces = solve(*posing(method, coefficients, new), work, coefficients)
            return Case(branch, method, pieces, coefficients, work)

        # Derivatives in the variables tend to have the shortest coefficients, and so make the best
        # leaders, except on a lattice.
        is_lattice, steps = method.ring.jet.discrete, budget.left
        try:
            cases = [ranked(budget, backwards=not is_lattice)]
        except OutOfWork:
            budget.spend(1)
            return ranked(budget, backwards=is_lattice)
        if any(piece.is_constrained_in_coordinates for piece in cases[0].pieces):
            with suppress(*FAILURES):
                cases.append(ranked(Budget(2 * (steps - budget.left)), backwards=is_lattice))
        return min(cases, key=lambda case: left_to_solve(case.pieces))
