"""What all methods share: an ansatz, solved case by case in the parameters."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, filterfalse
from typing import Self, cast

import sympy as sp

from bridge.algebra.fractions import Inverse, cancel, lowest_terms, numeric_content
from bridge.algebra.kernels.powers import Power, merged_powers
from bridge.algebra.ring import Atom, Element, Generator, Monomial
from bridge.algebra.tagged import tagged
from bridge.algebra.zero.bounds import with_real_symbols
from bridge.budget import Budget
from bridge.convert.ring import ProblemRing
from bridge.engines.protocol import Engine
from bridge.jet.leaves import JetLeaf
from bridge.laws.candidates.bounds import Bounds
from bridge.laws.candidates.functions import own_functions
from bridge.laws.candidates.monomials import refuse_if_many
from bridge.laws.law import Law
from bridge.laws.linear.branches import Branch, Brancher
from bridge.laws.linear.elimination import Row, primitive
from bridge.laws.linear.matrix import LinearMap, Parts, rows_of
from bridge.notation.printers import brief

# The size of a matrix is estimated from a few of its columns, if they are many.
_SAMPLES, _LEAST_STRIDE = 6, 10


@dataclass(frozen=True)
class Found:
    """A solution in the case ``branch``. Its law divides by the constants ``nonzero``."""

    branch: Branch
    parts: Parts
    nonzero: tuple[Element, ...] = ()

    def in_case(self, branch: Branch) -> Parts | None:
        """For a narrower case, unless the law has no value there."""
        try:
            if any(map(branch.vanishes, self.nonzero)):
                return None
            return tuple(map(branch.at, self.parts))
        except ZeroDivisionError:
            return None


@dataclass(frozen=True)
class Request:
    """What the caller adds to each search: candidate ``terms``, and constants that are not zero."""

    terms: Sequence[Element]
    nonzero: Sequence[Element]
    engine: Engine


@dataclass(frozen=True)
class Allowance:
    """The most candidates and matrix entries of one search, and the work that it may take.

    The cases of the parameters that lie in ``skipped`` are not searched, and without
    ``branching`` none is but the generic one.
    """

    candidates: int
    entries: int
    budget: Budget
    skipped: Sequence[Branch] = ()
    branching: bool = True


class Method(ABC):
    """Finds laws of ``equations = 0``, whose time is ``time``, if they have one."""

    # What the bounds are bounds of.
    sought: str
    # Whether the caller's own bounds take in the functions of the equations.
    has_functions_within_bounds = False
    # Whether the first of the usual bounds is searched with no bound on work.
    searches_first_bounds_whole = False
    has_general_search = True
    # How to say that a term may hold none of the equations' functions, one, or two.
    with_functions = ("", " with the equations' functions", " with products of their functions")

    def __init__(self, equations: Sequence[Element], time: Atom | None) -> None:
        self.equations, self.time = list(equations), time
        self.ring = cast(ProblemRing, equations[0].ring)
        self._cases: dict[Branch, Self] = {}
        self.loses_a_term = cache(self._loses_a_term)

    @property
    @abstractmethod
    def usual_bounds(self) -> list[Bounds]:
        """What a specialist would try, in order. The first has the default degree and order."""

    @abstractmethod
    def candidates(self, bounds: Bounds, terms: Sequence[Element], most: int) -> list[Parts]:
        """Those within ``bounds``, simplest first, and then those made of the caller's terms."""

    @abstractmethod
    def conditions(self, candidates: Sequence[Parts]) -> LinearMap:
        """The map that vanishes on the combinations of ``candidates`` that are laws."""

    @abstractmethod
    def new_among(
        self, known: Sequence[Parts], found: Sequence[Parts], branch: Branch, bounds: Bounds
    ) -> list[int]:
        """Those of ``found`` that follow neither from ``known`` nor from those before them."""

    @abstractmethod
    def law(self, parts: Parts, branch: Branch, engine: Engine) -> Law: ...

    @abstractmethod
    def mapped(self, change: Callable[[Element], Element]) -> Self:
        """The same method, for changed equations."""

    def characteristic(self, parts: Parts) -> Parts:
        """The multipliers of `uniform` on solutions, which are zero for just the trivial laws."""
        return parts

    def conjugate(self, parts: Parts) -> Parts:
        return tuple(map(self.ring.reader.conjugation, parts))

    def conjugate_multipliers(self, multipliers: Parts) -> Parts:
        """The conjugate of an equation is another of them, or itself, up to a sign."""
        conjugate, mirrored = self.ring.reader.conjugation, [self.ring.zero for _ in multipliers]
        for m, e in zip(multipliers, map(conjugate, self.equations)):
            j, sign = next(
                (j, sign)
                for j, other in enumerate(self.equations)
                for sign in (1, -1)
                if self.ring.is_zero(e - other * sign)
            )
            mirrored[j] += conjugate(m) * sign
        return tuple(mirrored)

    def at(self, branch: Branch) -> Self:
        if branch.values and branch not in self._cases:
            self._cases[branch] = self.mapped(branch.at)
        return self._cases.get(branch, self)

    def varies(self, g: Generator) -> bool:
        return self.ring.varies(g) or self.time in g.below

    @property
    def bounds_take_functions(self) -> bool:
        return self.has_functions_within_bounds and bool(self.functions)

    @property
    def variables(self) -> list[Atom]:
        atoms = map(self.ring.atom, self.ring.jet.variables)
        return list(dict.fromkeys([*atoms, *filter(None, [self.time])]))

    @property
    def reach(self) -> int:
        orders = (abs(c.order) for e in self.equations for c in self.ring.coordinates(e))
        return max([1, *orders])

    @property
    def expressions(self) -> list[Element]:
        """The equations, in all the forms in which the method uses them."""
        return self.equations

    @property
    def divisors(self) -> list[Element]:
        """Further expressions that must have values."""
        return []

    @property
    def critical_constants(self) -> list[Sequence[Element]]:
        """Where all of one list vanish, a law that is trivial in general may not be."""
        return []

    @property
    def caveats(self) -> list[str]:
        """What keeps the list from being surely a basis."""
        return []

    @property
    def uniform(self) -> list[Element]:
        """The expressions whose terms a scaling symmetry gives one rank."""
        return self.equations

    @property
    def degree(self) -> int:
        """Of the equations, in the coordinates."""
        terms = (m for e in self.expressions for m in e.grouped(lambda g: isinstance(g, JetLeaf)))
        return max((sum(k for _, k in m) for m in terms), default=0)

    @property
    def most_laws(self) -> float:
        return math.inf

    @property
    def has_parameters(self) -> bool:
        return bool(self._parameters([])[0])

    @cached_property
    def parameters(self) -> list[Generator]:
        """Those inside functions too."""
        below = frozenset().union(*(f.below for f in self.expressions))
        symbols = (g for g in below if isinstance(g, Atom) and g.expr.is_Symbol)
        return sorted(filterfalse(self.varies, symbols), key=lambda g: g.expr.name)

    def advice(self, *, is_general: bool) -> str:
        """For a search that found nothing."""
        bounds = (
            "degree or explicit"
            if self.sought.startswith("integra")
            else "degree, order or explicit"
        )
        general = " ask for a general search," * (self.has_general_search and not is_general)
        return (
            f"to search further, raise {bounds},{general} or add candidates "
            "that are no polynomials, such as log(u), 1/u or exp(b*t)*u"
        )

    @cached_property
    def functions(self) -> list[Element]:
        return own_functions(self.expressions, self.varies)

    def _loses_a_term(self, branch: Branch) -> bool:
        terms = (lowest_terms(e)[0].grouped(self.varies).values() for e in self.equations)
        return bool(branch.equations) and any(any(map(branch.vanishes, own)) for own in terms)

    def excludes(self, branch: Branch) -> bool:
        """Beside a complex unknown the parameters are real, so some cases do not occur."""
        zeros = (c.lhs - c.rhs for c in branch.conditions if isinstance(c, sp.Eq))
        return bool(self.ring.jet.complex) and any(
            d.has(sp.I) or with_real_symbols(d).is_nonnegative for d in zeros
        )

    def solve(
        self, bounds: Bounds, request: Request, allowance: Allowance
    ) -> tuple[list[Found], list[str]]:
        """Solutions that span the laws, the widest and simplest first, and what is left open."""
        ring, budget = self.ring, allowance.budget
        candidates = self.candidates(bounds, request.terms, allowance.candidates)
        self._refuse_if_slow(candidates, allowance.entries)
        parameters, notes = self._parameters(request.terms)
        notes += self.caveats
        nonzero = [*request.nonzero, *self.denominators(request.terms)]
        brancher = Brancher(
            ring, parameters * allowance.branching, nonzero, allowance.skipped, budget
        )
        solutions: list[tuple[Branch, Row]] = []
        for start in [Branch(), *self._coincidences(request.terms, brancher)]:
            columns = [tuple(map(start.at, c)) for c in candidates] if start.values else candidates
            rows = rows_of(columns, self.at(start).conditions(columns), self.varies, budget)
            solutions += brancher.solutions(rows, len(columns), start)
        for zeros in self.critical_constants * allowance.branching:
            for branch, vector in list(solutions):
                cases = (c for c in brancher.cases_where(zeros, branch) if not c.is_same(branch))
                own = ((case, case.specialised(vector, ring)) for case in cases)
                solutions += [(case, row) for case, row in own if row]
        solutions.sort(key=lambda item: (len(item[0].equations), max(item[1]), item[0].size))
        found = []
        for branch, vector in solutions:
            terms = primitive(vector, ring).items()
            try:
                scaled = [[c * branch.at(f) for f in candidates[j]] for j, c in terms]
            except ZeroDivisionError:
                continue  # A candidate has no value in this case.
            found.append(Found(branch, tuple(cancel(ring.sum(slot)) for slot in zip(*scaled))))
        for equations in {tuple(e): None for e in brancher.unfinished}:
            where = " and ".join(f"{brief(ring.write(e), ring.jet)} = 0" for e in equations)
            notes.append(f"the branching was not finished: there may be more laws where {where}")
        return [real for solution in found for real in self.real_forms(solution)], notes

    def real_forms(self, found: Found) -> Iterator[Found]:
        """The conjugate of a law is a law, and so are its real and imaginary parts."""
        if not self.ring.jet.complex:
            yield found
            return
        pairs = list(zip(found.parts, self.conjugate(found.parts)))
        i = self.ring.reader.conjugation.i
        forms = [[a + b for a, b in pairs], [(a - b) * i for a, b in pairs]]
        for parts in sorted(filter(any, forms), key=lambda parts: sum(map(len, parts))):
            size = numeric_content(*parts)
            yield Found(found.branch, tuple(f / size for f in parts))

    def _refuse_if_slow(self, candidates: Sequence[Parts], most: int) -> None:
        if (step := len(candidates) // _SAMPLES) > _LEAST_STRIDE:
            sample = tuple(map(tagged, zip(*candidates[step // 2 :: step])))
            size = step * sum(map(len, self.conditions(candidates)(sample).values()))
            what = f"matrix entries or so, for {len(candidates):,} candidate terms"
            refuse_if_many(size, most, what)

    def denominators(self, terms: Sequence[Element]) -> list[Element]:
        """The constants that the solved equations or the caller's terms are divided by."""
        return self._constants_below([*self.expressions, *self.equations, *self.divisors, *terms])

    @property
    def leading_constants(self) -> list[Element]:
        """Those that only solving divides by, as ``a`` in ``a*u_t = u_xx``."""
        own = self._constants_below(self.equations)
        return [d for d in self.denominators([]) if d not in own]

    def _constants_below(self, elements: Sequence[Element]) -> list[Element]:
        below = sorted({g for f in elements for g in f.below}, key=lambda g: g.index)
        return [g.denominator for g in below if isinstance(g, Inverse) and not self.varies(g)]

    def _parameters(self, terms: Sequence[Element]) -> tuple[list[Atom], list[str]]:
        """Those to branch in, with the equations' own last, and a note on each other one."""
        own = frozenset().union(*(f.below for f in self.expressions))
        used = own.union(*(f.below for f in terms))
        atoms = (g for g in used if isinstance(g, Atom) and g.expr.is_Symbol)
        symbols = sorted(filterfalse(self.varies, atoms), key=lambda g: (g in own, g.expr.name))
        kernels = [g for g in used if g.operands and (self.varies(g) or not isinstance(g, Inverse))]
        inside = frozenset().union(*(g.below for g in kernels if g in own))
        powers = {p for f in terms for m in f.terms() for p, _ in self._exponents(m)}
        plain = [g for g in kernels if g in powers or (isinstance(g, Inverse) and g.reciprocal)]
        hidden = frozenset().union(*(g.below for g in kernels if g not in plain))
        notes = [
            f"the branching was not finished: {g.expr} stands inside a function, a power or a "
            "denominator, so only its generic values were searched among polynomials"
            if g in inside
            else f"values of {g.expr} at which candidates coincide may give further laws"
            for g in symbols
            if g in inside | hidden
        ]
        return [g for g in symbols if g not in inside], notes

    def _exponents(self, monomial: Monomial) -> list[tuple[Generator, Element]]:
        """Each exponential in ``monomial``, with the exponent of them all."""
        generators = self.ring.generators
        merged = [e for power, e in merged_powers(generators, monomial)[0] if power.base is None]
        below = frozenset().union(*(generators[i].below for i, _ in monomial))
        return [(g, e) for e in merged for g in below if isinstance(g, Power) and g.base is None]

    def _coincidences(self, terms: Sequence[Element], brancher: Brancher) -> list[Branch]:
        """The cases in which two exponentials in ``terms`` are one, as ``e^(bt)`` and 1 can be."""
        exponents = {e: None for f in terms for m in f.terms() for _, e in self._exponents(m)}
        cases: list[Branch] = []
        for first, second in combinations([self.ring.zero, *exponents], 2):
            slopes = lowest_terms(first - second)[0].grouped(self.varies)
            slopes.pop((), None)
            for case in brancher.cases_where(list(slopes.values()), Branch()) if slopes else ():
                cases += [] if any(map(case.is_same, cases)) else [case]
        return [case for case in cases if Found(case, tuple(terms)).in_case(case)]
