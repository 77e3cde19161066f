"""Indefinite sums of terms in ``n`` alone. Each is differenced back before it is used."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import sympy as sp
from sympy.concrete.gosper import gosper_term
from sympy.simplify.fu import TR8

from bridge.algebra.fractions import Inverse, apart, cancel, factors, inverse, lowest_terms
from bridge.algebra.kernels import trigonometry, unevaluated
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.powers import Power
from bridge.algebra.maps import replaced, substituted
from bridge.algebra.ring import Element, Generator
from bridge.algebra.zero.points import Point, Undefined
from bridge.algebra.zero.sampling import DIGITS
from bridge.algebra.zero.vanishing import is_zero_at
from bridge.engines.sympy_engine import patiently
from bridge.errors import LimitError
from bridge.integration.blocks import unrelated_terms
from bridge.integration.workspace import Entry, Workspace
from bridge.jet.polynomial import ring_of

# Shifts of one function are looked for this far apart, in sums of up to this many terms.
_LONGEST_SHIFT, _MOST_TERMS = 12, 200
# A sum's first term is looked for among this many whole numbers.
_STARTS_TRIED = 100
_HYPERGEOMETRIC = (sp.RisingFactorial, sp.FallingFactorial, sp.factorial, sp.gamma, sp.binomial)
_GOSPER_SECONDS = 2.0


def antidifference(work: Workspace, f: Element, n: Generator) -> Element:
    """``F`` with ``ΔF = f``. What has no closed form is left as a ``Sum``."""
    ring = work.ring
    F, f = _telescoped(apart(cancel(_separated(work, _rationalized(f), n)), n), n)
    f = cancel(f)
    # Terms of different growth are summable only one kind at a time.
    kinds = f.grouped(lambda g: n in g.below and isinstance(g.reciprocal or g, Power))
    left = ring.zero
    for part in (c * ring.monomial(m) for m, c in kinds.items()):
        if (entry := _closed_sum(work, part, n)) is not None:
            F += work.record([entry])
            continue
        for piece in unrelated_terms(part):
            if piece != part and (entry := _closed_sum(work, piece, n)) is not None:
                F += work.record([entry])
            else:
                left += piece
    if not ring.is_zero(left):
        body = substituted(left, {n: ring.bound.element})
        value = unevaluated.summation(body, ring.number(_first_term(left, n)), n.element - 1)
        F += work.record([Entry(left, n, value, "unevaluated", is_sum=True)])
    return F


def _shift(f: Element, steps: int, n: Generator) -> Element:
    ring = ring_of(f)
    return ring.shift(f, steps, ring.jet.variables.index(n.expr))


def _rationalized(f: Element) -> Element:
    """``f`` with denominators such as ``sqrt(n) + sqrt(n - 1)`` moved above the line."""
    for q in (g for g in f.generators if isinstance(g, Inverse) and not g.reciprocal):
        d = q.denominator
        root = next((g for g in d.generators if g.order == 2), None)
        other = replaced(d, {root: -root.element}) if root else None
        if other and not any(g.order for g in (d * other).generators) and not f.ring.is_zero(other):
            f = replaced(f, {q: other * inverse(d * other)})
    return f


def _separated(work: Workspace, f: Element, n: Generator) -> Element:
    """``f`` with logarithms of products as sums, and with products of waves as single ones."""
    ring = work.ring
    for g in f.generators:
        if isinstance(g.expr, sp.log) and n in g.below:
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


def _telescoped(f: Element, n: Generator) -> tuple[Element, Element]:
    """``(F, R)`` with ``f = ΔF + R``, where no kernel in ``R`` is a shift of another.

    This is Abramov's reduction of rational functions, applied to kernels of any kind.
    """
    ring, F = ring_of(f), f.ring.zero

    def kernels(e: Element) -> set[Generator]:
        found = (g for g in e.generators if n in g.below and g is not n)
        return {g for g in found if not _is_geometric(g.reciprocal or g, n)}

    for _ in range(4 * len(f)):
        if len(f) > _MOST_TERMS:
            break
        groups = f.grouped(kernels(f).__contains__)
        present = {frozenset(kernels(ring.monomial(m))): m for m in groups if m}
        moves = (
            (k, groups[m] * ring.monomial(m))
            for k in range(1, _LONGEST_SHIFT if len(present) > 1 else 0)
            for own, m in present.items()
            if (lower := frozenset(kernels(_shift(ring.monomial(m), -k, n)))) != own
            and lower in present
        )
        if (move := next(moves, None)) is None:
            break
        steps, part = move
        f -= part
        for _ in range(steps):
            part = _shift(part, -1, n)
            F += part
        f += part
    return F, f


def _is_geometric(g: Generator, n: Generator) -> bool:
    """Whether ``g`` is ``r^n`` for a constant ``r``."""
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
    """Candidates for the sum, not yet checked."""
    if (waves := _sum_of_waves(f, n)) is not None:
        yield Entry(f, n, waves, "ansatz", is_sum=True)
    if (binomial := _sum_of_binomial(f, n)) is not None:
        yield Entry(f, n, binomial, "ansatz", is_sum=True)
    for entry in work.sum(f, n):  # In partial fractions, a constant stands apart.
        yield replace(entry, value=apart(entry.value, n))
    if (multiple := _by_gosper(work, f, n)) is not None:
        yield Entry(f, n, multiple, "sympy", is_sum=True)


def _by_gosper(work: Workspace, f: Element, n: Generator) -> Element | None:
    """A rational multiple of ``f``, for the factorials that Maxima's ``nusum`` does not know."""
    if not any(function_of(g) in _HYPERGEOMETRIC for g in f.below):
        return None
    term = work.in_symbols(f)
    ratio = patiently(lambda: gosper_term(sp.together(term), work.symbol(n)), _GOSPER_SECONDS)
    factor = None if ratio is None else work.from_engine(ratio)
    return factor and f * factor


def _sum_of_binomial(f: Element, n: Generator) -> Element | None:
    """By Pascal's rule, ``binomial(n + c, k)`` sums to ``binomial(n + c, k + 1)``."""
    kernel, *others = [g for g in f.generators if n in g.below] or [n]
    if others or not isinstance(kernel.expr, sp.binomial):
        return None
    top, k = kernel.operands
    return replaced(f, {kernel: f.ring.apply(sp.binomial, top, k + 1)})


def _sum_of_waves(f: Element, n: Generator) -> Element | None:
    """Terms ``p(n) r^n sin(a n + b)``, or with ``cos``, by parts. The engines leave those."""
    ring, F = ring_of(f), f.ring.zero
    for monomial, p in f.grouped(lambda g: n in g.below and g is not n).items():
        w = ring.monomial(monomial)
        waves = [g for g in w.generators if function_of(g) in (sp.sin, sp.cos)]
        if len(waves) != 1 or w.degree(waves[0]) != 1:
            return None
        growth, a = w.coefficients(waves[0])[1], ring.partial(waves[0].operands[0], n)
        r = cancel(_shift(growth, 1, n) * inverse(growth))
        if n in r.below | a.below or (r == 1 and ring.is_zero(ring.apply(sp.sin, a / 2))):
            return None
        while p:  # Σ p ΔW = p W − Σ Δp DW
            W = _sum_of_one_wave(w, r, a, n)
            F += p * W
            p, w = p - _shift(p, 1, n), _shift(W, 1, n)
    return F


def _sum_of_one_wave(w: Element, r: Element, a: Element, n: Generator) -> Element:
    """``W`` with ``ΔW = w``, for ``w`` a constant times ``r^n sin(a n + b)``."""
    ring = ring_of(w)
    if r != 1:  # From the recurrence D²w − 2r cos(a) Dw + r²w = 0.
        c = -r * ring.apply(sp.cos, a) * 2 + 1
        return -(_shift(w, 1, n) + c * w) * inverse(c + r**2)
    # The same in half angles, which is shorter: Δ cos(θ − a/2) = −2 sin(a/2) sin θ.
    (wave,) = (g for g in w.generators if function_of(g) in (sp.sin, sp.cos) and ring.varies(g))
    sign, other = (-2, sp.cos) if function_of(wave) is sp.sin else (2, sp.sin)
    turned = ring.apply(other, wave.operands[0] - a / 2)
    return w.coefficients(wave)[1] * turned * inverse(ring.apply(sp.sin, a / 2) * sign)


def _first_term(f: Element, n: Generator) -> int:
    """A lower limit for the sum that lies above every pole at a whole number."""
    ring, start = ring_of(f), 0
    for g in f.below:
        for e in g.operands if n in g.below and not trigonometry.is_trigonometric(g) else ():
            if e.generators == (n,) and e.degree(n) == 1 and not _is_geometric(g, n):
                root = -e.constant_term / e.poly.leading_coefficient()
                start = max(start, int(root.floor()) + 1)
    for q in (g for g in f.below if isinstance(g, Inverse) and n in g.below):
        poles = (k for k in range(start, start + _STARTS_TRIED) if _is_zero_at(q.denominator, n, k))
        start = max(poles, default=start - 1) + 1
    for point in range(start, start + _STARTS_TRIED):
        try:
            substituted(f, {n: ring.number(point)})
            return point
        except ZeroDivisionError:
            continue
    return start


def _is_zero_at(f: Element, n: Generator, value: int) -> bool:
    try:
        return is_zero_at(Point(0, DIGITS, pinned=(n, Fraction(value))), f)
    except Undefined:
        return False
