"""What depends on ``x`` or ``n`` alone, which the homotopy operator does not see."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy.simplify.fu import TR8

from bridge.errors import LimitError
from bridge.inversion import integrals
from bridge.inversion.workspace import Entry, Workspace
from bridge.jet import trigonometry, unevaluated
from bridge.jet.fractions import apart, cancel, factors, inverse, lowest_terms
from bridge.jet.maps import replaced, substituted
from bridge.jet.powers import Power
from bridge.jet.ring import Element, Generator

_REACH = 12


def integrate_explicit(work: Workspace, f: Element) -> list[Element]:
    """Components whose total is ``f``, which holds no unknown."""
    ring = work.ring
    variables = [ring.atom(x) for x in ring.jet.variables]
    result = [ring.zero for _ in variables]
    if ring.is_zero(f):
        return result
    if ring.jet.discrete:
        return [_sum(work, f, variables[0])]
    if len(variables) > 1:
        for block in integrals.unrelated_terms(f):
            options = [
                (len(G := integrals.total(entries)), x not in block.below, len(G.key), i, entries)
                for i, x in enumerate(variables)
                if (entries := integrals.closed_form(work, block, x, block.below, thorough=False))
            ]
            if options:
                *_, axis, entries = min(options)
                result[axis] += integrals.commit(work, entries)
                f -= block
        for axis, x in enumerate(variables):
            if f and x in f.below and (entries := integrals.closed_form(work, f, x)):
                result[axis] += integrals.commit(work, entries)
                f = ring.zero
    if f:
        axis = next((i for i, x in enumerate(variables) if x in f.below), 0)
        result[axis] += integrals.commit(work, integrals.any_form(work, f, variables[axis], False))
    return result


def _sum(work: Workspace, f: Element, n: Generator) -> Element:
    ring = work.ring
    F, f = _collapse(apart(cancel(_separated(work, f, n)), n), n)
    f = cancel(f)
    # Terms of different growth are summable only one kind at a time.
    kinds = f.grouped(lambda g: n in g.below and isinstance(g.reciprocal or g, Power))
    left = ring.zero
    for part in (c * ring.monomial(m) for m, c in kinds.items()):
        if (entry := _closed_sum(work, part, n)) is not None:
            F += integrals.commit(work, [entry])
            continue
        for piece in integrals.unrelated_terms(part):
            if piece != part and (entry := _closed_sum(work, piece, n)) is not None:
                F += integrals.commit(work, [entry])
            else:
                left += piece
    if not ring.is_zero(left):
        body = substituted(left, {n: ring.bound.element})
        value = unevaluated.summation(body, ring.number(_first_term(left, n)), n.element - 1)
        F += integrals.commit(work, [Entry(left, n, value, "unevaluated", is_sum=True)])
    return F


def _separated(work: Workspace, f: Element, n: Generator) -> Element:
    """``f`` with logarithms of products as sums, and with products of waves as single ones."""
    ring = work.ring
    for g in f.generators:
        if getattr(g, "function", None) is sp.log and n in g.below:
            numerator, denominator = lowest_terms(g.operands[0])
            number, parts = factors(numerator)
            parts += [(q.denominator, -k) for q, k in denominator.items()]
            logs = ring.sum(
                ring.apply(sp.log, e) * k for e, k in [(ring.number(number), 1), *parts]
            )
            if len(parts) > 1 and ring.is_zero(logs - g.element):
                f = replaced(f, {g: logs})

    def has_products(e: Element) -> bool:
        waves = e.grouped(lambda g: trigonometry.is_circular(g) and n in g.below)
        return any(sum(k for _, k in monomial) > 1 for monomial in waves)

    if has_products(f) and not ring.is_zero(f):
        single = ring.read(TR8(ring.write(f)))
        return f if has_products(single) else single
    return f


def _collapse(f: Element, n: Generator) -> tuple[Element, Element]:
    """``(F, R)`` with ``f = ΔF + R``, where no kernel in ``R`` is a shift of another."""
    ring, F = f.ring, f.ring.zero

    def kernels(e: Element) -> set[Generator]:
        found = (g for g in e.generators if n in g.below and g is not n)
        return {g for g in found if not _is_geometric(g.reciprocal or g, n)}

    for _ in range(4 * len(f)):
        if len(f) > 200:
            break
        groups = f.grouped(kernels(f).__contains__)
        present = {frozenset(kernels(ring.monomial(m))): m for m in groups if m}
        moves = (
            (k, groups[m] * ring.monomial(m))
            for k in range(1, _REACH if len(present) > 1 else 0)
            for own, m in present.items()
            if (lower := frozenset(kernels(ring.shift(ring.monomial(m), -k)))) != own
            and lower in present
        )
        if (move := next(moves, None)) is None:
            break
        steps, part = move
        f -= part
        for _ in range(steps):
            part = ring.shift(part, -1)
            F += part
        f += part
    return F, f


def _is_geometric(g: Generator, n: Generator) -> bool:
    return (
        isinstance(g, Power)
        and (g.base is None or n not in g.base.below)
        and (
            all(h is n or n not in h.below for h in g.exponent.generators)
            and g.exponent.degree(n) == 1
        )
    )


def _closed_sum(work: Workspace, f: Element, n: Generator) -> Entry | None:
    for entry in _sums(work, f, n):
        try:
            if work.ring.is_zero(work.calculus.total([entry.value]) - f):
                return entry
        except (ZeroDivisionError, LimitError):
            continue
    return None


def _sums(work: Workspace, f: Element, n: Generator) -> Iterator[Entry]:
    if (wave := _sum_of_waves(f, n)) is not None or (
        wave := _sum_of_growing_waves(f, n)
    ) is not None:
        yield Entry(f, n, wave, "ansatz", is_sum=True)
    if (binomial := _sum_of_binomial(f, n)) is not None:
        yield Entry(f, n, binomial, "ansatz", is_sum=True)
    for entry in work.sum(f, n):  # In partial fractions, a constant stands apart.
        yield replace(entry, value=apart(entry.value, n))


def _sum_of_binomial(f: Element, n: Generator) -> Element | None:
    """By Pascal's rule, ``binomial(n + c, k)`` sums to ``binomial(n + c, k + 1)``."""
    kernel, *others = [g for g in f.generators if n in g.below] or [n]
    if others or getattr(kernel, "function", None) is not sp.binomial:
        return None
    top, k = kernel.operands
    return replaced(f, {kernel: f.ring.apply(sp.binomial, top, k + 1)})


def _sum_of_growing_waves(f: Element, n: Generator) -> Element | None:
    """``w = r^n*sin(a*n + b)`` obeys ``D²w − 2r cos(a) Dw + r²w = 0``, and so sums to ``w``s."""
    ring = f.ring
    groups = f.grouped(lambda g: n in g.below and g is not n)
    waves = [g for g in f.generators if n in g.below and trigonometry.is_circular(g)]
    if len(groups) != 1 or len(waves) != 1 or f.degree(wave := waves[0]) != 1:
        return None
    ((monomial, p),) = groups.items()
    w, a = ring.monomial(monomial), ring.partial(wave.operands[0], n)
    growth = w.coefficients(wave)[1]
    r = cancel(ring.shift(growth, 1) * inverse(growth))
    if n in r.below or n in a.below:
        return None
    c, F = -r * ring.apply(sp.cos, a) * 2 + 1, ring.zero
    while p:  # Σ p Δw = p w − Σ Δp Dw
        w = -(ring.shift(w, 1) + c * w) * inverse(c + r**2)
        F += p * w
        p, w = p - ring.shift(p, 1), ring.shift(w, 1)
    return F


def _sum_of_waves(f: Element, n: Generator) -> Element | None:
    """Polynomials times ``sin`` or ``cos`` of ``a*n + b``, by parts. Engines leave those."""
    ring, F = f.ring, f.ring.zero
    for monomial, p in f.grouped(lambda g: n in g.below and g is not n).items():
        wave = ring.generators[monomial[0][0]] if monomial else n
        function = getattr(wave, "function", None)
        if function not in (sp.sin, sp.cos) or monomial != ((wave.index, 1),):
            return None
        angle = wave.operands[0]
        half = ring.partial(angle, n) / 2
        if n in half.below or ring.is_zero(sine := ring.apply(sp.sin, half)):
            return None
        while p:  # Σ p Δw = p w − Σ Δp Dw
            p *= inverse(sine * (-2 if function is sp.sin else 2))
            function = sp.cos if function is sp.sin else sp.sin
            F += p * ring.apply(function, angle - half)
            p, angle = p - ring.shift(p, 1), angle + half
    return F


def _first_term(f: Element, n: Generator) -> int:
    """A lower limit for the sum that lies above every pole at a whole number."""
    ring, start = f.ring, 0
    for g in f.below:
        for e in g.operands if n in g.below and not trigonometry.is_trigonometric(g) else ():
            if e.generators == (n,) and e.degree(n) == 1 and not _is_geometric(g, n):
                parts = e.coefficients(n)
                root = -parts.get(0, ring.zero).constant / parts[1].constant
                start = max(start, int(root.floor()) + 1)
    for point in range(start, start + 100):
        try:
            substituted(f, {n: ring.number(point)})
            return point
        except ZeroDivisionError:
            continue
    return start
