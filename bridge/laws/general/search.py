"""All the laws whose multipliers have at most a given order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy as sp

from bridge.algebra.fractions import cancel, numeric_content
from bridge.algebra.kernels.unevaluated import Integral
from bridge.algebra.ring import Element
from bridge.budget import Budget, OutOfWork
from bridge.errors import NotExactError, UnsupportedError, VerificationError
from bridge.integration.workspace import Workspace
from bridge.jet.jumps import have_kinks
from bridge.jet.leaves import JetLeaf
from bridge.laws.basis import Basis
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.currents import Currents
from bridge.laws.general import determining
from bridge.laws.general.classification import Case, Classification, Effort, NewFunction
from bridge.laws.general.families import Family
from bridge.laws.general.normal import guarded, normalised, shortened, single, upright
from bridge.laws.law import Law
from bridge.laws.linear.elimination import Elimination
from bridge.laws.linear.matrix import Parts, rows_of
from bridge.laws.methods.densities import Densities
from bridge.laws.methods.method import Found, Method, Request
from bridge.laws.methods.multipliers import Multipliers
from bridge.overdetermined import forms
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.forms import Form, Function
from bridge.overdetermined.solver import FAILURES, Piece, solve
from bridge.variational.densities import density_with

# A search that the caller did not ask for is left out if it has more laws than this.
_MOST_UNASKED = 40
_STEPS_OF_A_CURRENT = 1_500_000


class GeneralSearch:
    """Adds to ``basis``. Afterwards ``open`` says what keeps the list from being complete."""

    def __init__(self, basis: Basis, request: Request, order: int, effort: Effort) -> None:
        self._basis, self._order, self._effort = basis, order, effort
        self._cases = Classification(basis.method, request, effort)
        self.open = self._cases.open
        # A search that was not asked for leaves out those with constraints in the coordinates.
        self.has_unsolved_family = False

    @property
    def assumed(self) -> list[sp.Rel]:
        return [sp.Ne(f.ring.write(f), 0) for f in self._cases.assumed]

    def run(self) -> None:
        """Raises one of `FAILURES`, and adds nothing, if the generic case cannot be solved."""
        for case in self._cases.cases(self._pose):
            self._take(case)

    def _pose(
        self, method: Method, coefficients: Coefficients, new: NewFunction
    ) -> tuple[list[Form], list[Form]]:
        assert isinstance(method, Densities | Multipliers)
        ring = method.ring
        coordinates = determining.coordinates_within(ring, method.unknowns, self._order)
        if isinstance(method, Multipliers) and not ring.jet.discrete:
            solved = method.passive
            if solved.identities:
                raise UnsupportedError(
                    "there is an identity among the equations, which gives trivial multipliers of "
                    "every form"
                )
            for f in solved.pivots:
                coefficients.assumptions.add(f)
            leaders = [c for c in coordinates if c in solved.leaders]
            coordinates = [c for c in coordinates if not solved.has_leader_below(c)]
            if (
                self._effort.thorough
                and leaders
                and not solved.is_kovalevskaya(len(method.equations))
            ):
                names = " or ".join(self._basis.shown(ring.coordinate(c)) for c in leaders)
                self.open.append(f"multipliers that hold {names} were not searched in general")
        if have_kinks(method.expressions):
            raise UnsupportedError("the equations have a kink; write them for one side of it")
        arguments = determining.as_arguments(ring, coordinates, method.variables)
        unknowns = [new(arguments).form for _ in method.uniform]
        product = determining.product_of(unknowns, method.uniform)
        time = method.time if method.time and method.time.expr not in ring.jet.variables else None
        euler = determining.euler_forms(ring, product, time, coefficients.budget)
        return list(euler.values()), unknowns

    def _take(self, case: Case) -> None:
        basis, branch = self._basis, case.branch
        singles = [single(p, case) for p in case.pieces if p.is_single]
        families = [p for p in case.pieces if not p.is_single]
        if len(case.pieces) > _MOST_UNASKED and not self._effort.thorough:
            if not branch.equations:
                raise UnsupportedError("there are too many laws")
            return
        laws: list[Law] = []
        for piece in sorted(families, key=_complexity):
            try:
                laws += self._family(piece, case)
            except (*FAILURES, NotExactError) as error:
                self._leave_out("a family of laws", case, error)
        found: list[Found] = []
        for parts in sorted(shortened(singles), key=lambda parts: _simplicity(parts, case.method)):
            if basis.has_multipliers(parts, branch):
                continue
            try:
                found += case.method.real_forms(Found(branch, self._as_sought(parts, case)))
            except FAILURES as error:
                self._leave_out(f"a law with the multipliers {basis.listed(parts)}", case, error)
        for solution in basis.new(found, Bounds(None, self._order), optional=False):
            try:
                law = case.method.law(solution.parts, branch, case.work.engine)
            except (*FAILURES, NotExactError) as error:
                what = f"a law with the {case.method.sought} {basis.listed(solution.parts)}"
                self._leave_out(what, case, error)
                continue
            law, nonzero = self._guarded(law, case)
            basis.append(law, branch, Found(branch, solution.parts, nonzero))
        for law in laws:
            basis.append(law, branch)
        if case.method.parameters:
            self._assume_that_the_list_holds(case)

    def _guarded(self, law: Law, case: Case) -> tuple[Law, tuple[Element, ...]]:
        """An inequality in the parameters leaves a whole region without this law."""
        parameters = {g.expr for g in case.method.parameters}
        for c in law.conditions:
            if not isinstance(c, sp.Eq | sp.Ne) and c.free_symbols <= parameters:
                self.open.append(f"there may be more laws unless {self._basis.condition(c)}")
        return guarded(law, case)

    def _assume_that_the_list_holds(self, case: Case) -> None:
        """Where a listed law has no value, or the list is dependent, there is a special case."""
        method, branch, assumptions = case.method, case.branch, case.coefficients.assumptions
        for e, _ in self._basis.families_in(branch):
            for f in map(branch.at, (*e.nonzero, *e.branch.denominators)):
                assumptions.add(f)
        columns = []
        for e in self._basis.found:
            if branch.lies_in(e.branch) and (parts := e.in_case(branch)):
                columns.append(method.characteristic(parts))
                for f in map(branch.at, (*e.nonzero, *e.branch.denominators)):
                    assumptions.add(f)
        if columns:
            rows = rows_of(columns, lambda parts: dict(enumerate(parts)), method.varies, Budget())
            elimination = Elimination(rows, method.ring, Budget(), branch.reduction)
            elimination.rank()
            for d in elimination.suspects:
                assumptions.add(d)

    def _leave_out(self, what: str, case: Case, error: Exception) -> None:
        where = f" where {self._basis.where(case.branch)}" * bool(case.branch.equations)
        cause = str(error).splitlines()[0] if str(error) else "its current takes too much work"
        self.open.append(f"{what}{where} is left out: {cause}")

    def _as_sought(self, multipliers: Parts, case: Case) -> Parts:
        if not isinstance(case.method, Densities):
            return tuple(f / numeric_content(*multipliers) for f in multipliers)
        wanted = dict(zip(case.method.unknowns, multipliers))
        density = cancel(density_with(case.work, wanted, case.coefficients.is_zero))
        return (upright(density, case),)

    def _family(self, piece: Piece, case: Case) -> Iterator[Law]:
        def named(own: Piece, *, lifted: bool = False) -> Family:
            names = self._basis.free_names()
            return Family(own, names, case.work, case.coefficients, lifted=lifted)

        piece = normalised(piece, case)
        family = named(piece)
        if self._basis.has_family(family.values, family.constraints, case.branch):
            return
        if family.is_constrained_in_coordinates and not self._effort.thorough:
            self.has_unsolved_family |= not case.branch.equations
            return
        laws = None
        if not family.is_constrained_in_coordinates:
            try:
                laws = [self._law(named(piece, lifted=_needs_an_integral(family, case)), case)]
            except (UnsupportedError, VerificationError):
                laws = None
        if laws is None:
            laws = [self._law(named(own), case) for own in _with_currents(piece, case)]
        nonzero = family.nonzero
        for law, constants in (self._guarded(law, case) for law in laws):
            nonzero += constants
            yield law
        listed = Found(case.branch, (*family.values, *family.constraints), tuple(nonzero))
        self._basis.families.append((listed, piece))

    def _law(self, family: Family, case: Case) -> Law:
        """The family's values are its multipliers, and then its current, if that is known."""
        method, count = case.method, len(case.method.uniform)
        modulo = family.consequences if family.constraints else None
        # A workspace of its own, or it would bear the conditions of the solver's attempts.
        work = Workspace(method.ring, case.work.engine)
        currents = Currents(work, method.equations, method.time, case.branch, modulo)
        multipliers, current = family.values[:count], family.values[count:]
        if not isinstance(method, Densities):
            shown = list(map(currents.shown, current))
            law = (
                currents.law(multipliers, shown) if shown else currents.of_multipliers(multipliers)
            )
        elif current:
            law = currents.of_density(method.evolution, current[-1], current[:-1])
        else:
            density = density_with(work, dict(zip(method.unknowns, multipliers)), currents.is_zero)
            law = currents.of_density(method.evolution, upright(density, case))
        return family.completed(law)


def _needs_an_integral(family: Family, case: Case) -> bool:
    """Whether the density would be an integral of the one free function."""
    if not family.can_be_lifted:
        return False
    if not isinstance(case.method, Densities):
        return True
    density = density_with(case.work, dict(zip(case.method.unknowns, family.values)))
    return any(isinstance(g, Integral) for g in density.below)


def _with_currents(piece: Piece, case: Case) -> list[Piece]:
    """The family with a current, which is one more unknown of the linear system.

    No λ-integral can be checked against constraints on a function of the coordinates. The current
    may then hold further free functions. At worst they are its components, and the law itself is
    their constraint.
    """
    method, ring, budget = case.method, case.method.ring, Budget(_STEPS_OF_A_CURRENT)
    coefficients = Coefficients(ring, method.varies, budget, case.branch.reduction)
    assert isinstance(method, Densities | Multipliers)

    def height(leaves: Sequence[object]) -> int:
        return max((abs(z.coordinate.order) for z in leaves if isinstance(z, JetLeaf)), default=0)

    def unknown(order: int) -> Form:
        coordinates = determining.coordinates_within(ring, method.unknowns, order)
        return Function(ring, determining.as_arguments(ring, coordinates, variables)).form

    held = set().union(*map(forms.leaves_in, piece.values), *(e.below for e in method.expressions))
    variables = method.variables if held.intersection(method.variables) else []
    order = height([z for form in piece.values for z in forms.leaves_in(form)])
    reach = height([z for e in method.expressions for z in ring.leaves(e)]) - (
        not ring.jet.discrete
    )
    symbols = [x.expr for x in method.variables]
    equations = list(piece.constraints)
    if isinstance(method, Densities):
        current = [*(unknown(order + max(reach, 0)) for _ in symbols[:-1]), unknown(order)]
        euler = determining.euler_forms(ring, current[-1], None, budget)
        for u, m in zip(method.unknowns, piece.values):
            equations.append(euler[u] | forms.scaled(m, -1))
        total, symbols = forms.chained(current[-1], method.evolution), symbols[:-1]
    else:
        current = [unknown(max(order, reach)) for _ in symbols]
        total = forms.scaled(determining.product_of(piece.values, method.equations), -1)
    for x, F in zip(symbols, current):
        forms.add_multiple(total, 1, determining.total_derivative(ring, F, x))
    values = [*piece.values, *current]
    try:
        found = solve([*equations, total], values, case.work, coefficients, potentials=False)
    except OutOfWork:
        added = dict.fromkeys(term.function for form in current for term in form)
        return [Piece(values, [*piece.functions, *added], [total, *equations])]
    return [own for own in found if any(own.values[: len(piece.values)])]


def _complexity(piece: Piece) -> tuple[int, int]:
    """Wide families first, since they may hold the others."""
    return -max(len(f.arguments) for f in piece.functions), sum(map(forms.size, piece.values))


def _simplicity(parts: Parts, method: Method) -> tuple[int, ...]:
    ring = method.ring
    order = max((abs(c.order) for f in parts for c in ring.coordinates(f)), default=-1)
    explicit = sum(x in f.below for f in parts for x in method.variables)
    degree = max(int(f.poly.total_degree()) for f in parts)
    return max(order, 0), bool(explicit), sum(map(len, parts)), degree, -bool(parts[0])
