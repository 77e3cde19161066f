"""The steps that integrate a passive system. Each keeps every solution."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from functools import cache, partial

from bridge.algebra.fractions import cancel, factors, inverse
from bridge.algebra.ring import Element, Generator
from bridge.integration.workspace import Workspace
from bridge.jet.leaves import JetLeaf
from bridge.overdetermined import forms
from bridge.overdetermined.completion import Prolongation, Rule, System
from bridge.overdetermined.forms import Form, Function, Term
from bridge.overdetermined.ordinary import Ordinary, Unsolved

# An ordinary equation is looked for among the consequences of the system up to this order.
_HIGHEST_ORDER = 9


class Integrator:
    """Without ``potentials``, no function is written as the derivative of a new one."""

    def __init__(self, system: System, work: Workspace, *, potentials: bool) -> None:
        self._potentials = potentials
        self._system, self._ring, self._coefficients = system, work.ring, system.coefficients
        self._ordinary = cache(lambda z: Ordinary(work, system.coefficients, z))
        self._hopeless: set[Hashable] = set()

    def solve_if_plain(self, form: Form) -> bool:
        """An ordinary equation whose solution needs no search is solved as soon as it appears."""
        top = forms.leader(form)
        slots = [i for i, k in enumerate(top.orders) if k]
        if len(slots) != 1 or self._system.strangers(top, form):
            return False
        form, f = forms.shifted(form, -top.shift), top.function
        z, top = f.arguments[slots[0]], top._replace(shift=0)
        moving = {term: c for term, c in form.items() if z in term.arguments}
        if len(form) == 1:
            powers = range(top.orders[slots[0]])
            self._system.substitute(f, {f.without(z).term: z.element**k for k in powers})
            return True
        if len(moving) == 1:
            kernels = (g for c in form.values() for g in c.generators if g.operands)
            plain = z not in form[top].below and not any(z in g.below for g in kernels)
        else:
            plain = len(form) == 2 and sum(top.orders) == 1 and f.term in form
            plain = plain and all(len(c) == 1 and c.below <= {z} for c in form.values())
        return plain and self._solved(form, f, z)

    def step(self) -> bool:
        """Whether one could be taken that is sure to simplify the system."""
        return (
            self._solve_an_ordinary_equation()
            or self._solve_by_parts(self._system.rules, potentials=False)
            or (self._potentials and self._solve_for_a_function())
            or self._solve_by_parts(
                filter(_is_a_curl, self._system.rules), potentials=self._potentials
            )
        )

    def venture(self) -> bool:
        """The same for a step whose new functions may overlap, and so may only lengthen it."""
        return self._potentials and (
            self._solve_by_parts(self._system.rules, potentials=True)
            or self._integrate_an_exact_equation()
        )

    def _solve_an_ordinary_equation(self) -> bool:
        """One of the lowest order, in one function, with the others constant in its variable."""
        searches = {
            (rule.start.function, z, rule.is_local, rule.start.shift): self._consequences(
                rule, slot
            )
            for rule in self._system.rules
            for slot, z in enumerate(rule.start.function.arguments)
            if 0 < rule.start.orders[slot] == sum(rule.start.orders)
        }
        for rule in self._system.rules:
            f, form = rule.start.function, forms.shifted(rule.form, rule.span)
            for n in filter(forms.is_lattice_variable, f.arguments) if rule.span else ():
                own = (t.function is f and not any(t.orders) for t in form if n in t.arguments)
                if all(own) and self._solved(form, f, n):
                    return True
        for _ in range(_HIGHEST_ORDER + 1):
            found = [(form, *key) for key, own in searches.items() if (form := next(own, {}))]
            for form, f, z, *_ in sorted(found, key=lambda item: forms.size(item[0])):
                if self._solved(form, f, z):
                    return True
        return False

    def _consequences(self, rule: Rule, slot: int) -> Iterator[Form]:
        """For each order in turn: the equation of that order that follows, if there is one.

        That is a linear dependence among the normal forms of the derivatives in one argument of
        the rule's function. A second function, the probe, records how each was formed.
        """
        system, coefficients, f = self._system, self._coefficients, rule.start.function
        probe, pivots = Function(self._ring, f.arguments), dict[Term, Form]()
        first = f.term._replace(shift=rule.start.shift)
        constant = {*first.arguments} - {first.arguments[slot]}
        for term in (first.raised(slot, k) for k in range(_HIGHEST_ORDER + 1)):
            form = {term: self._ring.one, term._replace(function=probe): -self._ring.one}
            form = system.reduced(form, fully=rule.is_local)
            for known, pivot in pivots.items():
                form = system.eliminated(form, pivot, known) if known in form else form
            others = [t for t in form if t.function is not probe and not constant >= {*t.arguments}]
            if true := [t for t in others if not coefficients.is_zero(form[t])]:
                pivots[max(true, key=lambda t: t.rank)] = coefficients.primitive(form)
                yield {}
                continue
            form = {
                t._replace(function=f) if t.function is probe else t: c
                for t, c in form.items()
                if t not in others
            }
            parts = [forms.shifted(form, -first.shift)]
            while parts != (finer := [p for e in parts for p in coefficients.separated(e)]):
                parts = finer
            parts = [p for p in map(coefficients.with_true_leader, parts) if p]
            own = [p for p in parts if forms.leader(p).function is f]
            yield min(own, key=lambda p: forms.leader(p).rank, default={})
            return

    def _solved(self, form: Form, f: Function, z: Generator) -> bool:
        """Puts the general solution in the place of ``f``, if that can be found."""
        ring, system, ordinary = self._ring, self._system, self._ordinary(z)
        pivot, form = form[forms.leader(form)], self._coefficients.primitive(form)
        own = {t.shift + t.order_in(z): c for t, c in form.items() if t.function is f}
        key = z, frozenset(form.items())
        if key in self._hopeless or system.strangers(f.term, form):
            return False
        if not any(own):
            self._coefficients.assumptions.add(pivot)
            system.solve_for(f.term, form)
            return True
        rest = {t: -c for t, c in form.items() if t.function is not f}
        value: Form = {}
        try:
            a = [own.get(k, ring.zero) for k in range(max(own) + 1)]
            a, unsolvable = ordinary.factored(a)
            rest = forms.mapped(rest, partial(ordinary.polynomial_solution, unsolvable))
            if not a[1:] and not rest:
                raise Unsolved
            for y, w in zip(*ordinary.solve(a)) if a[1:] else ():
                value[f.without(z).term] = y
                for term, r in rest.items():
                    forms.add_term(value, term, y * ordinary.integral(cancel(w * r)))
            value = value if a[1:] else forms.scaled(rest, inverse(a[0]))
        except Unsolved:
            self._hopeless.add(key)
            return False
        if unsolvable[1:]:
            g = Function(ring, f.arguments)
            value |= g.form
            system.add({ordinary.term(g, k): c for k, c in enumerate(unsolvable) if c})
        self._coefficients.assumptions.add(pivot)
        system.substitute(f, forms.mapped(value, cancel))
        return True

    def _solve_for_a_function(self) -> bool:
        """One that is no leader. This raises the order of other equations, so it comes late."""
        system = self._system
        pairs = [
            (t, r.form) for r in system.rules for t in r.form if system.can_solve_for(t, r.form)
        ]
        if pairs:
            system.solve_for(*min(pairs, key=lambda pair: pair[1][pair[0]].poly.total_degree()))
        return bool(pairs)

    def _solve_by_parts(self, rules: Iterable[Rule], *, potentials: bool) -> bool:
        """``a f_z + b f = Σ r g``, whose right side is exact, or is so with ``potentials``."""
        for rule in rules:
            for term in sorted(rule.form, key=lambda t: t.rank, reverse=True):
                if sum(term.orders) == 1 and not term.shift:
                    with suppress(Unsolved):
                        if self._solved_by_parts(rule.form, term, may_add=potentials):
                            return True
        return False

    def _solved_by_parts(self, form: Form, term: Term, *, may_add: bool) -> bool:
        ring, system, f = self._ring, self._system, term.function
        z = term.arguments[term.orders.index(1)]
        rest = {t: -c for t, c in form.items() if t not in (term, f.term)}
        if any(t.function is f for t in rest) or system.strangers(term, form):
            return False
        if not may_add and any(z in t.arguments for t in _by_parts(rest, z)[1]):
            return False
        if (key := (term, may_add, frozenset(form.items()))) in self._hopeless:
            return False
        self._hopeless.add(key)  # Unless it succeeds, and then it does not come again.
        ordinary = self._ordinary(z)
        (y,), (w,) = ordinary.solve([form.get(f.term, ring.zero), form[term]])
        rest = forms.mapped(rest, lambda c: cancel(c * w))
        found, left = _by_parts(rest, z)
        potentials: dict[Function, Prolongation] = {}
        for g in dict.fromkeys(t.function for t in left if z in t.arguments):
            own = {t: c for t, c in left.items() if t.function is g}
            if not may_add or (value := _as_derivative(g, own, z)) is None:
                return False
            potentials[g] = Prolongation(g.term, value)
        rest = {t: c for t, c in left.items() if t.function not in potentials}
        for t, c in left.items():
            if t.function in potentials:
                forms.add_multiple(rest, c, potentials[t.function].at(t))
        more, left = _by_parts(forms.mapped(rest, cancel), z)
        forms.add_multiple(found, 1, more)
        forms.add_multiple(found, 1, forms.mapped(left, ordinary.integral))
        # The constant of integration is needless if a new potential can take it up.
        sole = next(iter(more)) if len(more) == 1 else None
        if not (sole and len(sole.orders) == len(f.arguments) and z not in more[sole].below):
            found[f.without(z).term] = ring.one
        self._coefficients.assumptions.add(form[term])
        for g, potential in potentials.items():
            system.substitute(g, potential.form)
        system.substitute(f, forms.mapped(found, lambda c: cancel(c * y)))
        return True

    def _integrate_an_exact_equation(self) -> bool:
        """Only where that leaves an ordinary equation for the leader's function."""
        ring = self._ring
        for rule in self._system.rules:
            top, form = rule.start, rule.form
            if self._system.strangers(top, form) or any(term.shift for term in form):
                continue
            for z in (z for z, k in zip(top.arguments, top.orders) if k):
                divisors = [d for d, _ in factors(form[top])[1] if z in d.below]
                for factor in (ring.one, *divisors, *map(inverse, divisors)):
                    found, left = _by_parts(forms.mapped(form, lambda c: cancel(c * factor)), z)  # noqa: B023
                    own = (t.orders for t in found if t.function is top.function)
                    if any(z in t.arguments for t in left) or sum(map(any, zip(*own))) > 1:
                        continue
                    with suppress(Unsolved):
                        forms.add_multiple(found, 1, forms.mapped(left, self._ordinary(z).integral))
                        self._system.remove(rule)
                        self._system.add(found | top.function.without(z).form)
                        return True
        return False


def _is_a_curl(rule: Rule) -> bool:
    """As ``f_v − g_u``, in two coordinates, for functions of the same arguments."""
    firsts = (t for t, c in rule.form.items() if c.constant and sum(t.orders) == 1)
    slopes = {z for t in firsts if isinstance(z := t.arguments[t.orders.index(1)], JetLeaf)}
    alike = len({term.arguments for term in rule.form}) == 1
    return alike and len(slopes) == len(rule.functions) == len(rule.form) == 2


def _by_parts(form: Form, z: Generator) -> tuple[Form, Form]:
    """``(F, R)`` with ``form = ∂F/∂z + R``, and no derivative in ``z`` in ``R``."""
    found: Form = {}
    left = dict(form)
    while (top := max(left, key=lambda t: t.order_in(z), default=None)) and top.order_in(z):
        part = {top.raised(top.arguments.index(z), -1): left[top]}
        forms.add_multiple(found, 1, part)
        forms.add_multiple(left, -1, forms.derivative(part, z))
        left = forms.mapped(left, cancel)
    return found, left


def _as_derivative(g: Function, form: Form, z: Generator) -> Form | None:
    """A value for ``g``, in a new function, with which its terms in ``form`` are exact in ``z``."""
    ring, potential = g.ring, Function(g.ring, g.arguments).term
    if any(term.shift for term in form):
        return None
    slot, kernels = g.arguments.index(z), [h for c in form.values() for h in c.generators]
    if not any(h.operands and z in h.below for h in kernels):
        return {potential.raised(slot, 1 + max(c.degree(z) for c in form.values())): ring.one}
    c: Element = form.get(g.term, ring.zero)
    leaves = (h for h in c.below if not h.operands)
    if len(form) == 1 and c and all(h in g.arguments for h in leaves):
        return {potential.raised(slot): inverse(c)}
    return None
