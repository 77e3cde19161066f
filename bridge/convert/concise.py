"""The form in which a person would write an element: a bounded search for a short one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import sympy as sp
from flint import fmpq

from bridge.algebra import fractions
from bridge.algebra.fractions import Inverse
from bridge.algebra.kernels.applied import function_of
from bridge.algebra.kernels.powers import Power, merged_powers
from bridge.algebra.linear import components
from bridge.algebra.ring import Atom, Element, Generator, Monomial, Terms
from bridge.convert.forms import Factor, Form, Term
from bridge.errors import LimitError
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of

# The search looks at this many subexpressions, to this depth: some tenths of a second at most.
_STEPS, _DEPTH = 250, 12
_STEPS_IF_SPARSE = 25
# A longer sum of waves is as plain as a polynomial, and is treated as one.
_LONGEST_WAVE_SUM_SEARCHED = 10
# In a longer sum only the most promising split is followed; a still longer one is left as it is.
_LONGEST_SEARCHED, _LONGEST_FACTORED = 400, 5000
# A common denominator of more factors, or over more terms, is never the short form.
_MOST_POLES, _MOST_TERMS_OVER_POLES = 4, 100
# Sums this short are always searched: polynomials, those with few generators, and all others.
_SHORT_POLYNOMIAL, _SHORT_DENSE_SUM, _SHORT_SUM = 4, 12, 40
# In a longer sum than this, only the steps between neighbouring terms are compared.
_LONGEST_COMPARED_IN_PAIRS = 30
# A sum looks like an expanded product if at most this share of its steps differ; less if long.
_DISTINCT_STEPS, _DISTINCT_STEPS_IF_LONG, _LONG_SUM = 0.6, 0.15, 200
# Readers expect the expanded form, so another must be this many times shorter.
_GAIN_FOR_POLYNOMIALS, _GAIN = 1.5, 1.15
# About the count_ops of a term, for a sum that is not searched.
_SIZE_OF_A_TERM = 8
# Each kind of split is tried on this many generators or candidates; the rest seldom win.
_SHARED_FACTORS, _MAIN_VARIABLES, _SLOPES, _BEST_FEW = 3, 6, 12, 2


@dataclass(frozen=True)
class Written:
    expr: sp.Expr
    size: int


def concise(f: Element, *, drop_constant: bool = False, steps: int = _STEPS) -> Written:
    """A short form of ``f``. A polynomial stays expanded unless another form is far shorter.

    With ``drop_constant``, an additive constant is left out. ``steps`` bounds the search.
    """
    ring = ring_of(f)
    if drop_constant:
        f -= f.without(filter(ring.varies, f.generators))
    polynomial = not any(g.operands for g in f.generators)
    if not _worth_a_search(
        f,
        polynomial=polynomial
        or (len(f) > _LONGEST_WAVE_SUM_SEARCHED and all(map(_is_wave, f.generators))),
    ):
        return Written(ring.write(f), _SIZE_OF_A_TERM * len(f))
    # A long sum of unrelated terms has nothing to gain but its common denominators.
    sparse = len(f) > _SHORT_DENSE_SUM and not _looks_expanded(f)
    search = _Search(min(steps, _STEPS_IF_SPARSE) if sparse else steps)
    plain, best = search.expanded(f), search.best(f, drop_constant=drop_constant)
    if drop_constant:
        best = best.without_constant()
    if plain.size <= (_GAIN_FOR_POLYNOMIALS * best.size + 2 if polynomial else _GAIN * best.size):
        return Written(ring.write(f) if polynomial else plain.expr, plain.size)
    return Written(best.expr, best.size)


def _is_wave(g: Generator) -> bool:
    """Whether ``g`` is a leaf, or its sine, cosine or exponential."""
    simple = function_of(g) in (sp.sin, sp.cos) or (isinstance(g, Power) and g.base is None)
    return not g.operands or (simple and len(g.below) == 2 and len(g.operands[0]) == 1)


def _worth_a_search(f: Element, *, polynomial: bool) -> bool:
    """Whether ``f`` is short, or shows signs of being an expanded product or power."""
    if len(f) <= 1:
        return not polynomial
    if (
        len(f) <= (_SHORT_POLYNOMIAL if polynomial else _SHORT_SUM)
        or len(f.generators) <= len(f) <= _SHORT_DENSE_SUM
    ):
        return True
    return len(f) <= _LONGEST_FACTORED and (
        f.poly.term_content().total_degree() > 1 or _looks_expanded(f)
    )


def _looks_expanded(f: Element) -> bool:
    """Expanded products and powers repeat the steps between their terms; other sums seldom do."""
    codes = [sum(k << 20 * i for i, k in monomial) for monomial in f.terms()]
    steps = [a - b for a, b in pairwise(codes)]
    if len(f) > _LONGEST_COMPARED_IN_PAIRS:
        return len(set(steps)) < (
            _DISTINCT_STEPS if len(f) < _LONG_SUM else _DISTINCT_STEPS_IF_LONG
        ) * len(steps)
    steps += [a - b for i, a in enumerate(codes) for b in codes[i + 2 :]]
    return len(steps) - len(set(steps)) >= len(f) // 3


class _Search:
    """Tries factoring, and splitting into parts that are searched in turn. Keeps the least."""

    def __init__(self, steps: int) -> None:
        self._steps, self._hard_limit, self._depth = steps, -steps, 0
        self._found: dict[str, Form] = {}
        self._sizes: dict[Generator, int] = {}

    def best(self, f: Element, *, drop_constant: bool = False) -> Form:
        if (key := f.key) not in self._found:
            self._found[key] = self.expanded(f)  # Also ends any cycle.
            forms = [self._found[key], *self._alternatives(f)]
            self._found[key] = min(
                forms, key=lambda e: (e.without_constant() if drop_constant else e).size
            )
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
                _splits(f) if self._depth < _DEPTH and self._steps > self._hard_limit else ()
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
        ring = ring_of(f)
        poles = [q for q in fractions.inverses(f) if not q.reciprocal]
        if (
            len(poles) > _MOST_POLES
            or self._steps < self._hard_limit
            or (poles and len(f) > _MOST_TERMS_OVER_POLES)
        ):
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
        if len(sums) > 1 and len({k for _, k in sums}) == 1 and sums[0][1] > 1:
            whole = [(ring.product(part for part, _ in sums), sums[0][1])]
            forms.append(Form([self._term(f, number * scale, monomial, whole)]))
        return min(forms, key=lambda form: form.size)

    def _term(
        self, f: Element, number: fmpq, monomial: Monomial, sums: Sequence[tuple[Element, int]]
    ) -> Term:
        """One term: ``number`` times ``monomial`` times each of ``sums`` to its power."""
        ring = ring_of(f)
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


def _absorb(base: Element, exponents: Counter[Element]) -> tuple[int, fmpq]:
    """Merge factors into a power of ``base``, as in ``u*sqrt(u) = u^(3/2)``.

    Takes them out of ``exponents``. Returns the whole power of ``base`` gained, and its number.
    """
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
    ring, terms = ring_of(f), f.terms()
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
    for i in shared[:_SHARED_FACTORS]:
        rest = f.without([ring.generators[i]])
        yield f - rest, rest


def _is_reciprocal_leaf(g: Generator) -> bool:
    return isinstance(g, Inverse) and isinstance(g.reciprocal, JetLeaf | Atom)


def _partial_fractions(f: Element) -> Iterator[Sequence[Element]]:
    poles = [q for q in fractions.inverses(f) if not q.reciprocal]
    if not poles or len(f) - len(f.without(poles)) < 2:
        return
    mains = sorted({g for q in poles for g in q.denominator.generators}, key=lambda g: g.index)
    forms = {fractions.apart(f, main) for main in mains[:_MAIN_VARIABLES]} - {f}
    for form in sorted(forms, key=lambda e: (len(e), e.key))[:_BEST_FEW]:
        parts = form.grouped(poles.__contains__)
        if len(form) <= len(f) + 1 and (len(parts) > 1 or len(form) < len(f)):
            yield [part * f.ring.monomial(pole) for pole, part in parts.items()]


def _completed_powers(f: Element, terms: Terms) -> Iterator[Sequence[Element]]:
    """``A*d^k + B`` for a sum ``d``, which shows as a factor of a partial derivative."""
    ring, found = ring_of(f), []
    if len(terms) < 3:
        return
    for g in f.generators[:_SLOPES]:
        slope = Element(ring, f.poly.derivative(ring.position(g)))
        if len(slope) > 1 and not isinstance(g, Inverse):
            parts = [(d, k) for d, k in fractions.factors(slope)[1] if len(d) > 1]
            # u^5 + 1 is a better base than either of its factors.
            alike = [[d for d, j in parts if j == k] for k in {k for _, k in parts if k > 1}]
            for d, k in parts + [(ring.product(row), 2) for row in alike if len(row) > 1]:
                if len(d) > 1 and g in d.generators and (k > 1 or f.degree(g) > 1):
                    rest = fractions.divided(f, d, [g])[1]
                    if rest and len(rest) < len(f) - 1 and len(f - rest) <= len(f) + 1:
                        found.append(rest)
    for rest in sorted(found, key=len)[:_BEST_FEW]:
        yield f - rest, rest
