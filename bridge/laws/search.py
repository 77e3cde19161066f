"""Densities by linear algebra on ``L(D_t ρ) = 0``, and their fluxes by the homotopy operator."""

from __future__ import annotations

import random
from collections.abc import Hashable, Sequence

import sympy as sp

from bridge.algebra.fractions import Inverse, cancel, over_common_denominator
from bridge.algebra.kernels import trigonometry
from bridge.algebra.linear import Echelon
from bridge.algebra.maps import replaced, substituted
from bridge.algebra.ring import Atom, Element, Monomial
from bridge.calculus.operators import calculus_of, euler_expressions
from bridge.engines.protocol import Engine
from bridge.errors import NotExactError, VerificationError
from bridge.integration.workspace import Workspace
from bridge.inversion.derivation import conditions_of, unwrapped
from bridge.inversion.invert import invert
from bridge.inversion.split import splitting
from bridge.inversion.tidy import tidy
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Jet, Unknown
from bridge.laws import kernel
from bridge.laws.branches import Branch, Brancher
from bridge.laws.candidates import refuse_if_many
from bridge.laws.evolution import Evolution
from bridge.laws.law import Law
from bridge.notation.printers import brief
from bridge.progress import progress

# A larger matrix takes minutes. Its size is estimated from a few candidates, if they are many.
_ENTRIES, _SAMPLES, _LEAST_STRIDE = 4_000_000, 6, 10
# More notes than this would bury the laws.
_MOST_NOTES = 10


def search(
    evolution: Evolution, monomials: Sequence[Element], extra: Sequence[Element], engine: Engine
) -> tuple[list[Law], list[str]]:
    """A basis of the laws in the span of the candidates, and notes on what is left open."""
    ring = evolution.ring
    candidates = [*monomials, *extra]
    _refuse_if_slow(evolution, candidates)
    if extra or len(ring.jet.variables) > 1:
        candidates = _independent(evolution, candidates)
    rows = _matrix(evolution, candidates)
    brancher, notes = _brancher(evolution, candidates)
    solutions: list[tuple[Branch, kernel.Row]] = []
    for columns, block in progress(kernel.blocks(rows, len(candidates)), "solving"):
        if all(entry.constant is not None for row in block for entry in row.values()):
            solutions += [
                (Branch(), v) for v in kernel.rational_null_space(block, columns, ring.one)
            ]
        else:
            solutions += brancher.solutions(block, columns, ring.one)
    solutions.sort(key=lambda item: (len(item[0].equations), max(item[1])))
    laws = []
    for branch, vector in progress(solutions, "fluxes"):
        terms = (
            c * substituted(candidates[j], branch.values)
            for j, c in kernel.primitive(vector).items()
        )
        laws.append(law_of(evolution, ring.sum(terms), engine, branch))
    for equations in {tuple(e): None for e in brancher.unfinished}:
        where = " and ".join(f"{brief(ring.write(e), ring.jet)} = 0" for e in equations)
        notes.append(f"the branching was not finished: there may be more laws where {where}")
    if (more := len(notes) - _MOST_NOTES) > 0:
        notes[_MOST_NOTES:] = [f"and {more} more such cases"]
    return laws, notes


def _refuse_if_slow(evolution: Evolution, candidates: Sequence[Element]) -> None:
    calculus, step = calculus_of(evolution.ring), len(candidates) // _SAMPLES
    if step > _LEAST_STRIDE:
        sample = [euler_expressions(calculus, evolution(c)) for c in candidates[step // 2 :: step]]
        size = step * sum(len(e) for euler in sample for e in euler.values())
        refuse_if_many(
            size, _ENTRIES, f"matrix entries or so, for {len(candidates):,} candidate terms"
        )


def _euler_vectors(elements: Sequence[Element], label: str) -> list[dict[Unknown, Element]]:
    """The Euler expressions of each element, in a normal form that all of them share."""
    vectors = [euler_expressions(calculus_of(ring_of(f)), f) for f in progress(elements, label)]
    for unknown in {u for vector in vectors for u in vector}:
        holders = [vector for vector in vectors if unknown in vector]
        values = [vector[unknown] for vector in holders]
        if any(g.operands for f in values for g in f.generators):
            values = over_common_denominator(trigonometry.expanded(list(map(cancel, values))))[0]
            values = list(map(trigonometry.pythagoras, values))
        for vector, value in zip(holders, values):
            vector[unknown] = value
    return vectors


def _independent(evolution: Evolution, candidates: Sequence[Element]) -> list[Element]:
    """Those that are not, modulo exact terms, a combination of earlier ones."""
    echelon, kept = Echelon(), []

    def generic(e: Element) -> Element:
        # Or u and a*u would count as two.
        constants = (g for g in e.generators if not evolution.varies(g))
        return replaced(
            e, {g: e.ring.number(random.Random(g.index).getrandbits(64)) for g in constants}
        )

    for i, euler in enumerate(_euler_vectors(candidates, "candidates")):
        vector = {(u, m): c for u, e in euler.items() for m, c in generic(e).terms().items()}
        if echelon.add(i, vector)[0] is not None:
            kept.append(candidates[i])
    return kept


def _matrix(evolution: Evolution, candidates: Sequence[Element]) -> list[kernel.Row]:
    """``L(D_t c)`` for each candidate ``c`` as a column, with a row for each monomial."""
    ring = evolution.ring
    rows: dict[Hashable, kernel.Row] = {}
    numbers: dict[Hashable, Element] = {}
    for j, euler in enumerate(_euler_vectors(list(map(evolution, candidates)), "Euler operator")):
        for unknown, e in euler.items():
            if all(map(evolution.varies, e.generators)):
                terms: dict[Monomial, Element] = {}
                for m, c in e.terms().items():
                    terms[m] = numbers.get(key := (c.p, c.q)) or numbers.setdefault(
                        key, ring.number(c)
                    )
            else:
                terms = e.grouped(evolution.varies)
            for monomial, entry in terms.items():
                rows.setdefault((unknown, monomial), {})[j] = entry
    return list(rows.values())


def _brancher(evolution: Evolution, candidates: Sequence[Element]) -> tuple[Brancher, list[str]]:
    """A `Brancher` for the parameters that occur polynomially, and a note on each of the others."""
    used = frozenset().union(*(f.below for f in [*evolution.rates.values(), *candidates]))
    symbols = [
        g for g in used if isinstance(g, Atom) and g.expr.is_Symbol and not evolution.varies(g)
    ]
    constants = [g for g in used if isinstance(g, Inverse) and not evolution.varies(g)]
    inside = frozenset().union(*(g.below for g in used if g.operands and g not in constants))
    symbols.sort(key=lambda g: g.expr.name)
    notes = [
        f"the branching was not finished: {g.expr} stands inside a function, a power or a "
        "denominator, so only its generic values were searched"
        for g in symbols
        if g in inside
    ]
    return Brancher(
        [g for g in symbols if g not in inside], [q.denominator for q in constants]
    ), notes


def law_of(
    evolution: Evolution, density: Element, engine: Engine, branch: Branch | None = None
) -> Law:
    """The flux comes from `invert`, which checks it against ``−D_t density`` on the equations."""
    ring, branch = evolution.ring, branch or Branch()
    work = Workspace(ring, engine)
    shown = tidy(work, density, expanded=True)
    rate = -evolution.at(branch.values)(ring.read(shown))
    if branch.modulus is not None:
        R = splitting.remainder(work, rate)
        if not branch.vanishes(R):
            raise VerificationError("a law for special parameters failed the check")
        rate -= R
    try:
        answer = invert(work, rate, expanded=True)
    except NotExactError as error:
        raise not_conserved({u: -e for u, e in error.euler.items()}, ring.jet) from None
    conditions = tuple(dict.fromkeys([*branch.conditions, *conditions_of(work)]))
    return Law(shown, unwrapped(answer.components), conditions, answer.check, ring.jet)


def not_conserved(obstruction: dict[sp.Expr, sp.Expr], jet: Jet) -> NotExactError:
    lines = [f"  L_{brief(u, jet)} = {brief(e, jet)}" for u, e in obstruction.items()]
    message = "not conserved: D_t of the density is not exact, and has these Euler expressions"
    return NotExactError("\n".join([message, *lines]), obstruction)
