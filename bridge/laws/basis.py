"""The laws that the searches have found so far, without those that follow from others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count

import sympy as sp

from bridge.algebra.fractions import Inverse, as_one_fraction, inverse
from bridge.algebra.kernels.arbitrary import Arbitrary
from bridge.algebra.ring import Atom, Element
from bridge.engines.protocol import Engine
from bridge.errors import NotExactError, UnsupportedError, VerificationError
from bridge.integration.workspace import Workspace
from bridge.jet.jumps import have_kinks
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.law import Law
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.matrix import Parts
from bridge.laws.linear.membership import is_member
from bridge.laws.methods.method import Found, Method
from bridge.notation.printers import brief, render
from bridge.overdetermined.independence import are_independent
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
        self.families: list[tuple[Found, Piece]] = []
        # Each with its place: by stage, and within a stage the widest case first.
        self._laws: list[tuple[tuple[int, int], Law]] = []
        # Those that a wider law may yet make needless, and all that can do so.
        self._provisional: set[int] = set()
        self._singles: list[tuple[Found, Law]] = []
        self._stage, self._is_general = 0, False
        ring = method.ring
        self._names = {str(g.head) for g in ring.generators if isinstance(g, Arbitrary)}
        self._names |= {str(g.expr) for g in ring.generators if isinstance(g, Atom)}
        self._names |= {u.name for u in ring.jet.unknowns} | {x.name for x in ring.jet.variables}

    def free_names(self) -> Iterator[str]:
        """Names for free functions that nothing in the problem has."""
        names = chain("fgh", (f"f{k}" for k in count(1)))
        return (name for name in names if name not in self._names)

    @property
    def laws(self) -> list[Law]:
        return [law for _, law in sorted(self._laws, key=lambda item: item[0])]

    def next_stage(self, *, is_general: bool, follows: bool = True) -> None:
        """The laws from now on follow all those so far, or else only those of their own case."""
        self._stage, self._is_general = self._stage + follows, is_general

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
            if families := [piece for _, piece in self.families_in(branch)]:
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
        """Makes the law of each. If it is ``optional``, one that fails is only noted.

        So it is where the equations have kinks, since the search does not see their jumps.
        """
        method = self.method
        for e in progress(new, "fluxes"):
            try:
                law = method.at(e.branch).law(e.parts, e.branch, self._engine)
            except (NotExactError, UnsupportedError, VerificationError) as error:
                jumps = have_kinks(method.expressions) and not isinstance(error, UnsupportedError)
                if not (optional or jumps):
                    raise
                if jumps:
                    self.notes.append("laws that hold only between the kinks are left out")
                else:
                    law_of = f"a law with the {method.sought} {self.listed(e.parts)}"
                    self.notes.append(f"{law_of} is left out: {str(error).splitlines()[0]}")
                    self.found += [] if isinstance(error, NotExactError) else [e]
            else:
                self.append(law, e.branch, e, by_case=optional)

    def append(
        self, law: Law, branch: Branch, found: Found | None = None, *, by_case: bool = True
    ) -> None:
        place = self._stage, len(branch.equations) if by_case else -1
        degenerate = self.method.loses_a_term(branch)
        law = replace(law, _is_degenerate=degenerate, _is_general=self._is_general)
        self._laws.append((place, law))
        if found:
            self.found.append(found)
            self._singles.append((found, law))
            self._provisional |= {id(law)} if by_case and branch.equations else set()

    def drop_superseded(self) -> None:
        """Removes each law of a special case that follows from wider ones, found after it."""
        cases = [e.branch for e, law in self._singles if id(law) in self._provisional]
        for branch in sorted(dict.fromkeys(cases), key=lambda b: len(b.equations)):
            own = [i for i, (e, _) in enumerate(self._singles) if branch.is_same(e.branch)]
            wider = {
                i: parts
                for i, (e, law) in enumerate(self._singles)
                if i not in own and branch.lies_in(e.branch) and self._is_allowed(law, branch)
                if (parts := e.in_case(branch))
            }
            if not own or max(wider, default=0) <= own[0]:
                continue
            found = [self._singles[i][0].parts for i in own]
            with suppress(UnsupportedError, VerificationError, ZeroDivisionError):
                method = self.method.at(branch)
                new = method.new_among([*wider.values()], found, branch, Bounds(None, None))
                needless = {id(self._singles[i][1]) for j, i in enumerate(own) if j not in new}
                needless &= self._provisional
                self._singles = [item for item in self._singles if id(item[1]) not in needless]
                self._laws = [item for item in self._laws if id(item[1]) not in needless]

    def _is_allowed(self, law: Law, branch: Branch) -> bool:
        """Whether the case breaks none of the inequations under which the law is listed."""
        read = self.method.ring.read
        sides = (c.lhs - c.rhs for c in law.conditions if isinstance(c, sp.Ne))
        return not any(branch.vanishes(read(e)) for e in sides if not e.has(sp.Dummy))

    def has_multipliers(self, parts: Parts, branch: Branch) -> bool:
        """By a test that allows for identities, where the functions are not plainly independent."""
        method, ring = self.method.at(branch), self.method.ring
        wider = (e.in_case(branch) for e in self.found if branch.lies_in(e.branch))
        singles = list(map(method.characteristic, filter(None, wider)))
        held = {g for own in (parts, *singles) for f in own for g in f.generators}
        kernels = [((g.index, 1),) for g in held if method.varies(g) and not isinstance(g, Inverse)]
        if not singles or are_independent(ring, kernels, method.varies, arbitrary=True):
            return False
        return self._is_member(parts, singles, [], branch)

    def has_family(self, values: Parts, constraints: Sequence[Element], branch: Branch) -> bool:
        """A family with constraints is known only if it is written as one that is known."""
        if not constraints:
            families = [piece for _, piece in self.families_in(branch)]
            return bool(families) and self._is_member(values, [], families, branch)
        for known in filter(None, (e.in_case(branch) for e, _ in self.families_in(branch))):
            pairs = list(zip(known, (*values, *constraints)))
            groups = [pairs[: len(values)], *([pair] for pair in pairs[len(values) :])]
            if len(known) == len(values) + len(constraints) and all(map(self._agree, groups)):
                return True
        return False

    def _agree(self, pairs: Sequence[tuple[Element, Element]]) -> bool:
        """Up to one constant factor."""
        if any(bool(a) != bool(b) for a, b in pairs):
            return False
        ratios = {as_one_fraction(a * inverse(b)) for a, b in pairs if b}
        return len(ratios) == 1 and not any(map(self.method.varies, ratios.pop().generators))

    def families_in(self, branch: Branch) -> list[tuple[Found, Piece]]:
        """Those that hold in that case, as they are listed."""
        return [
            (e, piece)
            for e, piece in self.families
            if branch.lies_in(e.branch) and e.in_case(branch)
        ]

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
