"""The search for a basis of laws: within the caller's bounds, or within several usual ones."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from bridge import limits
from bridge.algebra.zero.bounds import with_real_symbols
from bridge.errors import LimitError, UnsupportedError
from bridge.laws.candidates.bounds import WITH_FUNCTIONS, Bounds
from bridge.laws.law import Law, Laws
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.elimination import Budget, OutOfWork
from bridge.laws.methods.method import Allowance, Found, Method, Request
from bridge.notation.printers import brief, render
from bridge.progress import progress

# A larger matrix takes minutes.
_ENTRIES = 4_000_000
# For each search that the caller did not ask for, and for all of them: about 1 s and 3 s.
_USUAL_CANDIDATES, _USUAL_ENTRIES = 2500, 100_000
_USUAL_STEPS, _ALL_USUAL_STEPS = 1_200_000, 3_500_000
# Such a search is left out if it adds more laws than these, as it does for linear equations: in
# general, in one special case, and in all.
_MOST_NEW, _MOST_IN_A_CASE, _MOST_IN_ALL = 20, 6, 40
# More notes than this would bury the laws.
_MOST_NOTES = 10


def search(method: Method, bounds: Bounds | None, request: Request) -> Laws:
    """A basis of the laws within ``bounds``. Without any, the usual ones are searched."""
    basis = _Basis(method, request)
    if bounds is None:
        basis.explore()
    else:
        basis.extend(bounds)
    return basis.result()


class _Basis:
    def __init__(self, method: Method, request: Request) -> None:
        self._method, self._request = method, request
        self._found: list[Found] = []
        # Each with its place: those of one whole search first, and then the widest case first.
        self._laws: list[tuple[int, Law]] = []
        self._searched: list[tuple[Bounds, bool]] = []
        self._notes: list[str] = []
        # The special cases with too many laws to list.
        self._crowded: list[Branch] = []

    def extend(self, bounds: Bounds) -> None:
        """Adds the laws within ``bounds``, whatever it takes within the limits."""
        allowance = Allowance(limits.LAW_CANDIDATES, _ENTRIES, Budget())
        found, notes = self._method.solve(bounds, self._request, allowance)
        self._add(self._new(found, bounds, optional=False), optional=False)
        self._searched.append((bounds, True))
        self._notes += notes

    def explore(self) -> None:
        """Adds the laws within each of the usual bounds that the work allows."""
        usual = self._method.usual_bounds
        if self._method.searches_first_bounds_whole:
            with suppress(LimitError):
                self.extend(usual[0])
        left: float = _ALL_USUAL_STEPS
        too_large: list[Bounds] = []
        for bounds in usual:
            if self._count(Branch()) >= self._method.most_laws:
                break
            done = any(bounds.is_within(other) for other, whole in self._searched if whole)
            if done or any(other.is_within(bounds) for other in too_large):
                continue
            for branching in (True, False)[: 1 + self._method.has_parameters]:
                budget = Budget(steps := min(left, _USUAL_STEPS))
                try:
                    self._try(bounds, budget, branching=branching)
                    break
                except OutOfWork:
                    continue
                except LimitError:
                    too_large.append(bounds)
                    break
                finally:
                    left -= steps - max(budget.left, 0)
            else:
                too_large.append(bounds)
        if not self._searched:
            raise LimitError(
                "these equations are too large for a search with no bounds; give degree and order"
            )

    def _try(self, bounds: Bounds, budget: Budget, *, branching: bool) -> None:
        for branch in dict.fromkeys(e.branch for e in self._found):
            self._is_crowded(branch, 0)
        skipped = list(self._crowded)
        allowance = Allowance(_USUAL_CANDIDATES, _USUAL_ENTRIES, budget, skipped, branching)
        found, notes = self._method.solve(bounds, self._request, allowance)
        new = self._new(found, bounds, optional=True)
        generic, so_far = sum(not e.branch.equations for e in new), self._count(Branch())
        if so_far and (generic > _MOST_NEW or so_far + generic > _MOST_IN_ALL):
            self._notes.append(f"{generic} more laws are not listed: ask for {self._words(bounds)}")
            raise LimitError
        self._add(new, optional=True)
        self._searched.append((bounds, branching))
        self._notes += notes

    def _count(self, branch: Branch) -> int:
        """Of the laws so far that are for just this case."""
        return sum(branch.is_same(e.branch) for e in self._found)

    def _is_crowded(self, branch: Branch, new: int) -> bool:
        """Whether a term vanishes in this case, and it has many laws. If so, that is noted."""
        if any(map(branch.lies_in, self._crowded)):
            return True
        if self._count(branch) + new <= _MOST_IN_A_CASE or not self._method.loses_a_term(branch):
            return False
        self._crowded = [*(c for c in self._crowded if not c.lies_in(branch)), branch]
        return True

    def _new(self, found: Sequence[Found], bounds: Bounds, *, optional: bool) -> list[Found]:
        """Those that do not follow from the laws of their own case, or of a wider one."""
        cases: dict[Branch, list[Found]] = {}
        for branch in dict.fromkeys(e.branch for e in found):
            first = next(filter(branch.is_same, cases), branch)
            cases.setdefault(first, []).extend(e for e in found if e.branch is branch)
        kept: list[Found] = []
        for branch, own in cases.items():
            if self._is_excluded(branch):
                continue
            earlier = [*self._found, *kept]
            wider = set(filter(branch.lies_in, {e.branch for e in earlier}))
            known = [p for e in earlier if e.branch in wider and (p := e.in_case(branch))]
            try:
                case = self._method.at(branch)
                new = case.new_among(known, [e.parts for e in own], branch, bounds)
            except (UnsupportedError, ZeroDivisionError) as error:
                if not branch.equations:
                    raise
                self._notes.append(f"no laws are listed where {self._where(branch)}: {error}")
                continue
            if not (optional and self._is_crowded(branch, len(new))):
                kept += [own[j] for j in new]
        chosen = set(map(id, kept))
        return [e for e in found if id(e) in chosen]

    def _is_excluded(self, branch: Branch) -> bool:
        """Beside a complex unknown the parameters are real, so some cases do not occur."""
        zeros = (c.lhs - c.rhs for c in branch.conditions if isinstance(c, sp.Eq))
        return bool(self._method.ring.jet.complex) and any(
            d.has(sp.I) or with_real_symbols(d).is_nonnegative for d in zeros
        )

    def _add(self, new: Sequence[Found], *, optional: bool) -> None:
        method, ring = self._method, self._method.ring
        degenerate = set(filter(method.loses_a_term, {e.branch for e in new}))
        for e in progress(new, "fluxes"):
            try:
                law = method.at(e.branch).law(e.parts, e.branch, self._request.engine)
            except UnsupportedError as error:
                if not optional:
                    raise
                shown = ", ".join(brief(ring.write(f), ring.jet) for f in e.parts)
                self._notes.append(f"a law with the {method.sought} ({shown}) is left out: {error}")
            else:
                place = len(e.branch.equations) if optional else -1
                self._laws.append((place, replace(law, _is_degenerate=e.branch in degenerate)))
            self._found.append(e)

    def result(self) -> Laws:
        method, notes = self._method, list(dict.fromkeys(self._notes))
        if self._crowded:
            cases = "; ".join(map(self._where, self._crowded))
            notes.append(
                f"where a term vanishes ({cases}) there may be more laws; bounds list them"
            )
        if (more := len(notes) - _MOST_NOTES) > 0:
            notes[_MOST_NOTES:] = [f"and {more} more such cases"]
        if not self._laws:
            notes.append(method.advice)
        laws = [law for _, law in sorted(self._laws, key=lambda item: item[0])]
        return Laws(laws, self._description(), notes)

    def _description(self) -> str:
        """The bounds that no later ones contain, apart by how many functions a term may hold."""
        method = self._method
        groups: dict[int, list[str]] = {}
        for i, (bounds, whole) in enumerate(self._searched):
            contained = any(bounds.is_within(b) and w >= whole for b, w in self._searched[i + 1 :])
            if not contained or (not i and method.searches_first_bounds_whole):
                words = self._words(replace(bounds, functions=0))
                words += " (generic parameters)" * (not whole)
                groups.setdefault(bounds.functions, []).append(words)
        texts = [
            "; or ".join(own)
            + (", each" if k and len(own) > 1 else "," * bool(k))
            + WITH_FUNCTIONS[k]
            for k, own in sorted(groups.items())
        ]
        return ("" if method.sought == "densities" else f"{method.sought} of ") + "; or ".join(
            texts
        )

    def _words(self, bounds: Bounds) -> str:
        method = self._method
        return bounds.describe(lattice=method.ring.jet.discrete and method.sought == "densities")

    def _where(self, branch: Branch) -> str:
        return ", ".join(render(c, self._method.ring.jet) for c in branch.conditions)
