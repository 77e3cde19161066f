"""The form in which a person would write an element: a bounded search for a short one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import sympy as sp

from bridge.errors import LimitError
from bridge.jet import fractions
from bridge.jet.forms import Factor, Form, Term
from bridge.jet.fractions import Inverse
from bridge.jet.leaves import Atom, JetLeaf
from bridge.jet.linear import components
from bridge.jet.powers import Power, merged_powers
from bridge.jet.ring import Element, Generator, Monomial, Terms

_STEPS, _DEPTH = 250, 12
_SHORT = 10
_LONGEST_SEARCHED = 400
_LONGEST_FACTORED = 5000


@dataclass(frozen=True)
class Written:
    expr: Any
    size: int


def concise(f: Element, drop_constant: bool = False, steps: int = _STEPS) -> Written:
    """A polynomial stays expanded unless another form is far shorter. ``steps`` is the budget."""
    ring = f.ring
    if drop_constant:
        f -= f.without(filter(ring.varies, f.generators))
    polynomial = not any(g.operands for g in f.generators)
    if not _worth_a_search(f, polynomial or (len(f) > _SHORT and all(map(_is_wave, f.generators)))):
        return Written(ring.write(f), 8 * len(f))
    search = _Search(steps)
    plain, best = search.expanded(f), search.best(f, drop_constant)
    if drop_constant:
        best = best.without_constant()
    if plain.size <= (1.5 * best.size + 2 if polynomial else 1.15 * best.size):
        return Written(ring.write(f) if polynomial else plain.expr, plain.size)
    return Written(best.expr, best.size)


def _is_wave(g: Generator) -> bool:
    """Whether ``g`` is a leaf, or its sine, cosine or exponential."""
    simple = getattr(g, "function", None) in (sp.sin, sp.cos) or (
        isinstance(g, Power) and g.base is None
    )
    return not g.operands or (simple and len(g.below) == 2 and len(g.operands[0]) == 1)


def _worth_a_search(f: Element, polynomial: bool) -> bool:
    if len(f) <= 1:
        return not polynomial
    if len(f) <= (4 if polynomial else 40) or len(f.generators) <= len(f) <= 12:
        return True
    if len(f) > _LONGEST_FACTORED:
        return False
    if f.poly.term_content().total_degree() > 1:
        return True
    # Expanded products and powers repeat the steps between their terms; other sums seldom do.
    codes = [sum(k << 20 * i for i, k in monomial) for monomial in f.terms()]
    steps = [a - b for a, b in pairwise(codes)]
    if len(f) > 30:
        return len(set(steps)) < (0.6 if len(f) < 200 else 0.15) * len(steps)
    steps += [a - b for i, a in enumerate(codes) for b in codes[i + 2 :]]
    return len(steps) - len(set(steps)) >= len(f) // 3


class _Search:
    def __init__(self, steps: int) -> None:
        self._steps, self._overdraft, self._depth = steps, -steps, 0
        self._found: dict[str, Form] = {}
        self._sizes: dict[Generator, int] = {}

    def best(self, f: Element, top: bool = False) -> Form:
        if (key := f.key) not in self._found:
            self._found[key] = self.expanded(f)  # Also ends any cycle.
            forms = [self._found[key], *self._alternatives(f)]
            self._found[key] = min(forms, key=lambda e: (e.without_constant() if top else e).size)
        return self._found[key]

    def _alternatives(self, f: Element) -> Iterator[Form]:
        if len(f) < 2:
            return
        self._steps -= 1
        self._depth += 1
        try:
            if form := self._factored(f):
                yield form
            for parts in (
                _splits(f) if self._depth < _DEPTH and self._steps > self._overdraft else ()
            ):
                yield Form([term for part in parts for term in self.best(part).terms])
                # Past the budget, only the most promising way is followed.
                if self._steps <= 0 or len(f) > _LONGEST_SEARCHED:
                    return
        except LimitError:
            return
        finally:
            self._depth -= 1

    def expanded(self, f: Element) -> Form:
        return Form([self._term(f, c, m, []) for m, c in f.terms().items()])

    def _factored(self, f: Element) -> Form | None:
        ring = f.ring
        poles = [q for q in fractions.inverses(f) if not q.reciprocal]
        if len(poles) > 4 or self._steps < self._overdraft or (poles and len(f) > 100):
            return None
        numerator, denominator = fractions.lowest_terms(f)
        if not numerator:
            return Form([])
        number, parts = fractions.factors(numerator)
        single = fractions.fraction(
            ring.product(p**k for p, k in parts if len(p) == 1), denominator
        )
        sums = [(part, k) for part, k in parts if len(part) > 1]
        if len(single) > 1 or (single == 1 and len(sums) == 1 and sums[0][1] == 1):
            return None
        ((monomial, scale),) = single.terms().items()
        forms = [Form([self._term(f, number * scale, monomial, sums)])]
        if len(sums) > 1 and len(simple := [part for part, k in sums if k == 1]) > 1:
            # u^3 - v^3 is shorter than its factors.
            rest = [(ring.product(simple), 1), *((part, k) for part, k in sums if k > 1)]
            if single != 1 or len(rest) > 1:
                forms.append(Form([self._term(f, number * scale, monomial, rest)]))
        return min(forms, key=lambda form: form.size)

    def _term(
        self, f: Element, number: Any, monomial: Monomial, sums: Sequence[tuple[Element, int]]
    ) -> Term:
        ring = f.ring
        powers, others = merged_powers(ring.generators, monomial)
        exponents = Counter(dict(sums))
        for g, k in others:
            exponents[g.denominator if isinstance(g, Inverse) else g.element] += (
                -k if isinstance(g, Inverse) else k
            )
        varies = any(ring.varies(g) for e in exponents for g in e.generators)
        factors = []
        for generator, exponent in powers:
            varies = varies or any(map(ring.varies, exponent.generators))
            if generator.base is not None and generator.base.constant is None:
                varies = varies or any(map(ring.varies, generator.base.generators))
                times, scale = _absorb(generator.base, exponents)
                exponent, number = exponent + times, number / scale
            factors.append(self._power(generator, exponent))
        for base, k in exponents.items():
            if k and len(base) == 1:
                factors.append(self._raised(self._size(base.generators[0]), base.generators[0], k))
            elif k:
                form = self.best(base)
                if 2 * form.negative > len(form.terms) or (
                    k % 2 and number < 0 and 2 * form.negative == len(form.terms)
                ):
                    form, number = -form, number * (-1) ** (k % 2)
                factors.append(self._raised(form.size, form, k))
        return Term(number, factors, varies)

    @staticmethod
    def _raised(size: int, base: Generator | Form, k: int) -> Factor:
        return Factor(size + (abs(k) > 1), lambda: base.expr**k if k != 1 else base.expr, k < 0)

    def _power(self, generator: Power, exponent: Element) -> Factor:
        form, number = self.best(exponent), exponent.constant
        size = 1 + form.size + (0 if generator.base is None else self.best(generator.base).size)
        below = number is not None and number < 0
        return Factor(size - below, lambda: sp.Pow(generator.base_expr, form.expr), below)

    def _size(self, g: Generator) -> int:
        if g not in self._sizes:
            inside = sum(self.best(e).size for e in g.operands)
            self._sizes[g] = 0 if isinstance(g, Atom) else 1 + inside
        return self._sizes[g]


def _absorb(base: Element, exponents: Counter[Element]) -> tuple[int, Any]:
    """Move whole powers of ``base`` out of ``exponents``: how many, and the number in them."""
    numerator, denominator = fractions.lowest_terms(base)
    scale, parts = fractions.factors(numerator)
    parts += [(q.denominator, -k) for q, k in denominator.items()]

    def left(times: int) -> float:
        rests = ((part, exponents[part] - times * k) for part, k in parts)
        return sum(2 * len(part) + (abs(k) > 1) for part, k in rests if k) + abs(times) / 1000

    options = {0, *(exponents[part] // k for part, k in parts)}
    times = min(sorted(options), key=left)
    for part, k in parts:
        exponents[part] -= times * k
    return times, scale**times


def _splits(f: Element) -> Iterator[Sequence[Element]]:
    """Promising ways to write ``f`` as a sum, the most promising first."""
    ring, terms = f.ring, f.terms()
    kernels = {g.index for g in f.generators if g.operands and not _is_reciprocal_leaf(g)}

    def gathered(groups: Sequence[Sequence[Monomial]]) -> list[Element]:
        return [ring.from_terms({m: terms[m] for m in group}) for group in groups]

    unrelated = components((m, [i for i, _ in m]) for m in terms)
    if len(unrelated) > 1:
        yield gathered(unrelated)
        if () not in terms:
            return
    functions = {i for i in kernels if not isinstance(ring.generators[i], Inverse)}
    for chosen in (functions, kernels):
        groups = components((m, [tuple(x for x in m if x[0] in chosen)]) for m in terms)
        if len(groups) > 1:
            yield gathered(groups)
    groups = components((m, [i for i, _ in m if i in kernels]) for m in terms)
    if len(groups) > 1:
        yield gathered(groups)
    yield from _partial_fractions(f)
    yield from _completed_powers(f, terms)
    counts = Counter(i for monomial in terms for i, _ in monomial)
    shared = [i for i, count in counts.items() if 1 < count < len(terms)]
    shared.sort(key=lambda i: counts[i] * (3 if i in kernels else 1), reverse=True)
    for i in shared[:3]:
        rest = f.without([ring.generators[i]])
        yield f - rest, rest


def _is_reciprocal_leaf(g: Generator) -> bool:
    return isinstance(g, Inverse) and isinstance(g.reciprocal, JetLeaf | Atom)


def _partial_fractions(f: Element) -> Iterator[Sequence[Element]]:
    poles = [q for q in fractions.inverses(f) if not q.reciprocal]
    if not poles or len(f) - len(f.without(poles)) < 2:
        return
    mains = sorted({g for q in poles for g in q.denominator.generators}, key=lambda g: g.index)
    forms = {fractions.apart(f, main) for main in mains[:6]} - {f}
    for form in sorted(forms, key=lambda e: (len(e), e.key))[:2]:
        parts = form.grouped(poles.__contains__)
        if len(form) <= len(f) + 1 and (len(parts) > 1 or len(form) < len(f)):
            yield [part * f.ring.monomial(pole) for pole, part in parts.items()]


def _completed_powers(f: Element, terms: Terms) -> Iterator[Sequence[Element]]:
    """``A*d^k + B`` for a sum ``d``, which shows as a factor of a partial derivative."""
    ring, found = f.ring, []
    if len(terms) < 3:
        return
    for g in f.generators[:12]:
        slope = Element(ring, f.poly.derivative(ring.position(g)))
        if len(slope) > 1 and not isinstance(g, Inverse):
            for d, k in fractions.factors(slope)[1]:
                if len(d) > 1 and g in d.generators and (k > 1 or f.degree(g) > 1):
                    rest = fractions.divided(f, d, [g])[1]
                    if rest and len(rest) < len(f) - 1 and len(f - rest) <= len(f) + 1:
                        found.append(rest)
    for rest in sorted(found, key=len)[:2]:
        yield f - rest, rest
