"""The laws that the searches have found so far, without those that follow from others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from bridge.algebra.fractions import cancel, inverse
from bridge.algebra.ring import Element
from bridge.engines.protocol import Engine
from bridge.errors import NotExactError, UnsupportedError, VerificationError
from bridge.integration.workspace import Workspace
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.general.membership import is_member
from bridge.laws.law import Law
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.matrix import Parts
from bridge.laws.methods.method import Found, Method
from bridge.notation.printers import brief, render
from bridge.overdetermined.solver import Piece
from bridge.progress import progress

# A search that the caller did not ask for passes over a case in which a term vanishes, if that has
# more laws than these.
_MOST_IN_A_CASE = 6


class Basis:
    """``crowded`` has the special cases with too many laws to list."""

    def __init__(self, method: Method, engine: Engine) -> None:
        self.method, self._engine = method, engine
        self.found: list[Found] = []
        self.notes: list[str] = []
        self.crowded: list[Branch] = []
        # Each with the multipliers and the constraints in which it is listed.
        self._families: list[tuple[Branch, Piece, Parts]] = []
        # Each with its place: by stage, and within a stage the widest case first.
        self._laws: list[tuple[tuple[int, int], Law]] = []
        self._stage, self._is_general = 0, False

    @property
    def laws(self) -> list[Law]:
        return [law for _, law in sorted(self._laws, key=lambda item: item[0])]

    def next_stage(self, *, is_general: bool) -> None:
        """The laws that are added from now on follow all those so far."""
        self._stage, self._is_general = self._stage + 1, is_general

    def count(self, branch: Branch) -> int:
        """Of the laws so far that are for just this case."""
        return sum(branch.is_same(e.branch) for e in self.found)

    def is_crowded(self, branch: Branch, new: int) -> bool:
        """Whether a term vanishes in this case, and it has many laws. If so, that is noted."""
        if any(map(branch.lies_in, self.crowded)):
            return True
        if self.count(branch) + new <= _MOST_IN_A_CASE or not self.method.loses_a_term(branch):
            return False
        self.crowded = [*(c for c in self.crowded if not c.lies_in(branch)), branch]
        return True

    def new(self, found: Sequence[Found], bounds: Bounds, *, optional: bool) -> list[Found]:
        """Those that do not follow from the laws of their own case, or of a wider one."""
        cases: dict[Branch, list[Found]] = {}
        for branch in dict.fromkeys(e.branch for e in found):
            first = next(filter(branch.is_same, cases), branch)
            cases.setdefault(first, []).extend(e for e in found if e.branch is branch)
        kept: list[Found] = []
        for branch, own in cases.items():
            if self.method.excludes(branch):
                continue
            earlier = [*self.found, *kept]
            wider = set(filter(branch.lies_in, {e.branch for e in earlier}))
            known = [p for e in earlier if e.branch in wider and (p := e.in_case(branch))]
            try:
                case = self.method.at(branch)
                new = case.new_among(known, [e.parts for e in own], branch, bounds)
            except (UnsupportedError, ZeroDivisionError) as error:
                if not branch.equations:
                    raise
                self.notes.append(f"no laws are listed where {self.where(branch)}: {error}")
                continue
            if families := self._families_in(branch):
                singles, inside = list(map(case.characteristic, known)), []
                for j in new:
                    parts = case.characteristic(own[j].parts)
                    if self._is_member(parts, singles, families, branch):
                        inside.append(j)
                    else:
                        singles.append(parts)
                new = [j for j in new if j not in inside]
            if not (optional and self.is_crowded(branch, len(new))):
                kept += [own[j] for j in new]
        chosen = set(map(id, kept))
        return [e for e in found if id(e) in chosen]

    def add(self, new: Sequence[Found], *, optional: bool) -> None:
        """Makes the law of each. If it is ``optional``, one that fails is only noted."""
        method = self.method
        for e in progress(new, "fluxes"):
            try:
                law = method.at(e.branch).law(e.parts, e.branch, self._engine)
            except NotExactError:
                # It is conserved between the kinks of the equations, and not across them.
                if not optional:
                    raise
            except (UnsupportedError, VerificationError) as error:
                if not optional:
                    raise
                shown = self.listed(e.parts)
                self.notes.append(f"a law with the {method.sought} {shown} is left out: {error}")
                self.found.append(e)
            else:
                self.append(law, e.branch, e, by_case=optional)

    def append(
        self, law: Law, branch: Branch, found: Found | None = None, *, by_case: bool = True
    ) -> None:
        place = self._stage, len(branch.equations) if by_case else -1
        degenerate = self.method.loses_a_term(branch)
        self._laws.append(
            (place, replace(law, _is_degenerate=degenerate, _is_general=self._is_general))
        )
        self.found += [found] if found else []

    def add_family(
        self, piece: Piece, values: Parts, constraints: Sequence[Element], branch: Branch
    ) -> None:
        self._families.append((branch, piece, (*values, *constraints)))

    def has_family(self, values: Parts, constraints: Sequence[Element], branch: Branch) -> bool:
        """A family with constraints is known only if it is written as one that is known."""
        if not constraints:
            families = self._families_in(branch)
            return bool(families) and self._is_member(values, [], families, branch)
        wider = (Found(b, parts) for b, _, parts in self._families if branch.lies_in(b))
        for known in filter(None, (e.in_case(branch) for e in wider)):
            pairs = list(zip(known, (*values, *constraints)))
            groups = [pairs[: len(values)], *([pair] for pair in pairs[len(values) :])]
            if len(known) == len(values) + len(constraints) and all(map(self._agree, groups)):
                return True
        return False

    def _agree(self, pairs: Sequence[tuple[Element, Element]]) -> bool:
        """Up to one constant factor."""
        if any(bool(a) != bool(b) for a, b in pairs):
            return False
        ratios = {cancel(a * inverse(b)) for a, b in pairs if b}
        return len(ratios) == 1 and not any(map(self.method.varies, ratios.pop().generators))

    def _families_in(self, branch: Branch) -> list[Piece]:
        return [piece for wider, piece, _ in self._families if branch.lies_in(wider)]

    def _is_member(
        self, parts: Parts, singles: Sequence[Parts], families: Sequence[Piece], branch: Branch
    ) -> bool:
        work = Workspace(self.method.ring, self._engine)
        return is_member(parts, singles, families, branch, work, self.method.varies)

    def where(self, branch: Branch) -> str:
        return ", ".join(map(self.condition, branch.conditions))

    def condition(self, c: sp.Rel) -> str:
        jet = self.method.ring.jet
        return render(c, jet, "text", bare={u.name for u in jet.unknowns})

    def shown(self, f: Element) -> str:
        return brief(f.ring.write(f), self.method.ring.jet)

    def listed(self, parts: Parts) -> str:
        return f"({', '.join(map(self.shown, parts))})"
