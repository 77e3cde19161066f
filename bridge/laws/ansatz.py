"""The search among polynomials: within the caller's bounds, or within several usual ones."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from bridge import limits
from bridge.budget import Budget, OutOfWork
from bridge.errors import LimitError
from bridge.laws.basis import Basis
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.linear.branches import Branch
from bridge.laws.methods.method import Allowance, Request

# A larger matrix takes minutes.
_ENTRIES = 4_000_000
# For each search that the caller did not ask for, and for all of them: about 1 s and 3 s.
_USUAL_CANDIDATES, _USUAL_ENTRIES = 2500, 100_000
_USUAL_STEPS, _ALL_USUAL_STEPS = 1_200_000, 3_500_000
# Such a search is left out if it adds more laws than these, as it does for linear equations: by
# itself, and in all.
_MOST_NEW, _MOST_IN_ALL = 20, 40


class AnsatzSearch:
    """Adds to ``basis``."""

    def __init__(self, basis: Basis, request: Request) -> None:
        self._basis, self._method, self._request = basis, basis.method, request
        # Each with whether the special cases of the parameters were searched too.
        self._searched: list[tuple[Bounds, bool]] = []

    def extend(self, bounds: Bounds, *, optional: bool = False) -> None:
        """Adds the laws within ``bounds``, whatever it takes within the limits.

        If they are ``optional``, a case in which a term vanishes and many laws hold is only noted.
        """
        allowance = Allowance(limits.LAW_CANDIDATES, _ENTRIES, Budget())
        found, notes = self._method.solve(bounds, self._request, allowance)
        self._basis.add(self._basis.new(found, bounds, optional=optional), optional=optional)
        self._searched.append((bounds, True))
        self._basis.notes += notes

    def explore(self) -> None:
        """Adds the laws within each of the usual bounds that the work allows."""
        usual = self._method.usual_bounds
        if self._method.searches_first_bounds_whole:
            with suppress(LimitError):
                # With real unknowns, programs rely on every law within the first bounds.
                self.extend(usual[0], optional=bool(self._method.ring.jet.complex))
        left: float = _ALL_USUAL_STEPS
        too_large: list[Bounds] = []
        for bounds in usual:
            if self._basis.count(Branch()) >= self._method.most_laws:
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
        for branch in dict.fromkeys(e.branch for e in self._basis.found):
            self._basis.is_crowded(branch, 0)
        skipped = list(self._basis.crowded)
        allowance = Allowance(_USUAL_CANDIDATES, _USUAL_ENTRIES, budget, skipped, branching)
        found, notes = self._method.solve(bounds, self._request, allowance)
        new = self._basis.new(found, bounds, optional=True)
        generic, so_far = sum(not e.branch.equations for e in new), self._basis.count(Branch())
        if so_far and (generic > _MOST_NEW or so_far + generic > _MOST_IN_ALL):
            self._basis.notes.append(
                f"{generic} more laws are not listed: ask for {self._words(bounds)}"
            )
            raise LimitError
        self._basis.add(new, optional=True)
        self._searched.append((bounds, branching))
        self._basis.notes += notes

    @property
    def description(self) -> str:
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
            + method.with_functions[k]
            for k, own in sorted(groups.items())
        ]
        return ("" if method.sought == "densities" else f"{method.sought} of ") + "; or ".join(
            texts
        )

    def _words(self, bounds: Bounds) -> str:
        method = self._method
        by_span = method.ring.jet.discrete and method.sought == "densities"
        return bounds.describe(method.with_functions, lattice=by_span)
