"""The paper's path: ``M⁻¹ g = ∫ g[λu] dλ/λ`` from 0 to 1."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import sympy as sp
from flint import fmpq

from bridge import deadline
from bridge.algebra.fractions import cancel, inverse
from bridge.algebra.kernels import unevaluated
from bridge.algebra.kernels.powers import Power, merged_powers
from bridge.algebra.maps import Substitution, substituted
from bridge.algebra.ring import Element, Generator, Monomial, Terms
from bridge.engines.protocol import attempt
from bridge.errors import UnsupportedError, VerificationError
from bridge.integration import integrals
from bridge.integration.blocks import by_blocks
from bridge.integration.direct import by_engine, from_table
from bridge.integration.workspace import Entry, Workspace


class Diverges(UnsupportedError):
    def __init__(self, *_: object) -> None:
        super().__init__(
            "the λ-integral along the ray diverges at λ = 0: the expression is singular where "
            'the unknowns vanish, or has a part of degree zero. To invert it, use path="auto"'
        )


def along_ray(
    work: Workspace, integrands: Sequence[Element], scaled: Collection[Generator]
) -> list[Element]:
    """``M⁻¹`` of each integrand, where only the coordinates ``scaled`` move."""
    ring, lam = work.ring, work.ring.scale
    plain = {g.index for g in scaled}
    split = [_by_degree(f, plain, scaled) for f in integrands]
    # However long the polynomial, the engine sees one power of λ for each degree.
    degrees = sorted({d for powers, _ in split for d in powers})
    if 0 in degrees:
        raise Diverges
    weights = dict(zip(degrees, _weights(work, degrees)))
    scaling = Substitution(lambda g: g.element * lam.element if g.index in plain else None)
    results = []
    for powers, others in split:
        terms = ((m, c * weights[d]) for d, part in powers.items() for m, c in part.items())
        result = ring.from_terms(dict(terms))
        if others:
            result += _definite(work, cancel(scaling(others) * inverse(lam.element)))
        results.append(result)
    return results


def _by_degree(
    f: Element, plain: set[int], scaled: Collection[Generator]
) -> tuple[dict[int, Terms], Element]:
    """The polynomial terms of each degree, and the terms that hold a kernel."""
    polynomial = f.without(g for g in f.generators if g.operands and not g.below.isdisjoint(scaled))
    groups: dict[int, Terms] = {}
    for monomial, c in polynomial.terms().items():
        groups.setdefault(sum([k for i, k in monomial if i in plain]), {})[monomial] = c
    return groups, f - polynomial


def _weights(work: Workspace, degrees: Sequence[int]) -> list[fmpq]:
    """``∫ λ^(d-1) dλ`` from 0 to 1, from the engine, as rational numbers."""
    if not degrees:
        return []
    ring, lam = work.ring, work.ring.scale
    weights = []
    for d, reply in zip(degrees, work.engine.moments([d - 1 for d in degrees], lam.expr)):
        value = reply.value
        weight = fmpq(value.p, value.q) if isinstance(value, sp.Rational) else fmpq(0)
        weights.append(weight)
        if weight * d != 1:
            raise VerificationError(f"a λ-integral from {work.engine.name} failed the check")
        integrand, power = (Element(ring, lam.element.poly**k) for k in (d - 1, d))
        work.log.append(Entry(integrand, lam, power * weight, work.engine.name, reply))
    return weights


def _definite(work: Workspace, f: Element) -> Element:
    """``∫ f dλ`` from 0 to 1.

    It is integrated indefinitely and taken at the ends, since Maxima's ``defint`` asks for signs.
    """
    ring, lam = work.ring, work.ring.scale

    def ask(block: Element) -> list[Entry] | None:
        return from_table(work, block, lam) or by_engine(work, block, lam)

    slow = work.engine.is_slow
    found, left = ([], f) if slow else by_blocks(f, lam, ask)
    more, left = integrals.partial_closed_form(work, left, lam, f.below, ask_engine=slow)
    G = work.record(found + more)
    result = substituted(G, {lam: ring.one}) - _at_zero(work, G)
    if left:
        if _at_zero(work, left * lam.element):
            raise Diverges
        body = substituted(left, {lam: ring.bound.element})
        result += unevaluated.integral(body, ring.zero, ring.one)
        value = unevaluated.integral(body, ring.zero, lam.element)
        work.log.append(Entry(left, lam, value, "unevaluated"))
    return cancel(result)


def _at_zero(work: Workspace, G: Element) -> Element:
    """The limit as λ falls to 0."""
    ring, lam = work.ring, work.ring.scale
    G = ring.from_terms(
        {m: c for m, c in cancel(G).terms().items() if not _vanishes_with_scale(work, m)}
    )
    try:
        return substituted(G, {lam: ring.zero})
    except ZeroDivisionError:
        pass
    symbols = {leaf.expr: sp.Dummy(real=True) for leaf in ring.leaves(G)}
    expression = ring.write(G).xreplace(symbols)
    try:
        limit = attempt(lambda s: deadline.within(s, lambda: sp.limit(expression, lam.expr, 0)))
    except (NotImplementedError, ValueError, TypeError, sp.PoleError):
        limit = None
    if limit is None or limit.has(sp.Limit, sp.AccumBounds):
        raise UnsupportedError('the limit at λ = 0 was not found; path="auto" needs none')
    if limit.has(sp.oo, -sp.oo, sp.zoo, sp.nan):
        raise Diverges
    return ring.read(limit.xreplace({symbol: e for e, symbol in symbols.items()}))


def _vanishes_with_scale(work: Workspace, monomial: Monomial) -> bool:
    """Whether the term has ``λ^p`` for a symbolic ``p``, which is then taken to be positive."""
    ring, lam = work.ring, work.ring.scale
    powers, others = merged_powers(ring.generators, monomial)
    for generator, exponent in powers:
        if isinstance(generator, Power) and generator.base == lam.element and exponent.generators:
            whole = sum(k if g is lam else -k for g, k in others if lam in (g, g.reciprocal))
            condition = sp.Gt(ring.write(exponent + whole), 0)
            if condition is sp.false:
                raise Diverges
            work.conditions.append(condition)
            return True
    return False
