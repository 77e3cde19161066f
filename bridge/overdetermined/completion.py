"""Completion to a passive system, in which no derivative of an equation says anything new.

C. Riquier and M. Janet's method, as in G. J. Reid, "Algorithms for reducing a system of PDEs to
standard form" (1991), with the splitting and the direct integrations of T. Wolf's CRACK.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator
from itertools import count

from bridge.algebra.fractions import cancel, inverse
from bridge.algebra.ring import Element, Generator
from bridge.jet.leaves import JetLeaf
from bridge.overdetermined import forms
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.forms import Form, Function, Term

# The order of work. An equation waits while there are shorter ones; the longer if it is an
# integrability condition, or needs a new assumption, since the others may make it needless.
_COST_OF_A_CONDITION, _COST_OF_AN_ASSUMPTION = 40, 30
# What a `Budget` is charged for each term of a pivot.
_FACTORING = 40
# And for holding a new rule against an old one.
_COMPARING = 4


class Prolongation:
    """The derivatives and shifts of ``form``, named by those of ``start``."""

    def __init__(self, start: Term, form: Form, coefficients: Coefficients | None = None) -> None:
        """With ``coefficients``, each is cleared of denominators."""
        self.start, self.form = start, form
        self._coefficients, self._known = coefficients, {start: form}

    def at(self, term: Term) -> Form:
        if term not in self._known:
            start = self.start
            if term.shift != start.shift:
                lower = self.at(term._replace(shift=start.shift))
                found = forms.shifted(lower, term.shift - start.shift)
            else:
                slot = next(i for i, k in enumerate(start.orders) if k < term.orders[i])
                found = forms.derivative(self.at(term.raised(slot, -1)), start.arguments[slot])
            self._known[term] = self._coefficients.cleared(found) if self._coefficients else found
        return self._known[term]


class Rule(Prolongation):
    """An equation whose leader is ``start``. On a lattice it is used at every shift, unless it
    ``is_local``: holds coordinates that its leader lacks. Separating those would then never end.
    """

    def __init__(self, form: Form, coefficients: Coefficients) -> None:
        super().__init__(forms.leader(form), form, coefficients)
        self.is_local = _is_local(form)
        self.span = 0 if self.is_local else _span(self.start, form)
        self.functions = {term.function for term in form}

    def reduces(self, term: Term, form: Form) -> bool:
        if not term.derives_from(self.start):
            return False
        if self.is_local:
            return term.shift == self.start.shift
        return not self.span or _span(term, form) >= self.span


def _is_local(form: Form) -> bool:
    top = forms.leader(form)
    others = (
        forms.leaves_in(form).difference(top.arguments) if top.function.ring.jet.discrete else ()
    )
    return any(isinstance(z, JetLeaf) for z in others)


def _span(term: Term, form: Form) -> int:
    """How far below its own shift ``term`` occurs in ``form``."""
    return term.shift - min(other.shift for other in form if other[:2] == term[:2])


class System:
    """Equations that are kept equivalent to those given, while functions are eliminated."""

    def __init__(self, coefficients: Coefficients, equations: Iterable[Form]) -> None:
        self.coefficients, self.ring = coefficients, coefficients.ring
        self._rules: dict[Function, list[Rule]] = {}
        self._values: dict[Function, Prolongation] = {}
        self._pending: list[tuple[int, int, Form]] = []
        self._tickets = count()
        for form in equations:
            self.add(form)

    @property
    def rules(self) -> list[Rule]:
        found = (rule for own in self._rules.values() for rule in own)
        return sorted(found, key=lambda rule: (forms.size(rule.form), rule.start.rank))

    def add(self, form: Form, cost: int | None = None) -> None:
        if form:
            cost = min(forms.size(form), _COST_OF_A_CONDITION - 1) if cost is None else cost
            ticket = forms.size(form) << 32 | next(self._tickets)
            heapq.heappush(self._pending, (cost, ticket, form))

    def remove(self, rule: Rule) -> None:
        self._rules[rule.start.function].remove(rule)

    def substitute(self, function: Function, value: Form) -> None:
        self._values[function] = Prolongation(function.term, value)
        for rule in self.rules:
            if function in rule.functions:
                self.remove(rule)
                self.add(rule.form)

    def solve_for(self, term: Term, form: Form) -> None:
        """Eliminates a function that `can_solve_for` allows."""
        self.coefficients.assumptions.add(form[term])
        factor = -inverse(form[term])
        value = {other: cancel(c * factor) for other, c in form.items() if other != term}
        self.substitute(term.function, forms.shifted(value, -term.shift))

    def can_solve_for(self, term: Term, form: Form) -> bool:
        """Whether it is the only term of its function, no derivative, and has all the variables."""
        if any(term.orders) or sum(other.function is term.function for other in form) > 1:
            return False
        return not self.strangers(term, form) and not self.coefficients.is_zero(form[term])

    def strangers(self, term: Term, form: Form) -> list[Generator]:
        """The variables of ``form`` on which ``term`` does not depend."""
        others = forms.leaves_in(form).difference(term.arguments)
        return forms.in_order(filter(self.coefficients.varies, others))

    def evaluated(self, form: Form) -> Form:
        """``form`` in the functions that have not been eliminated."""
        if not any(term.function in self._values for term in form):
            return form
        found: Form = {}
        for term, c in form.items():
            if value := self._values.get(term.function):
                if (current := self.evaluated(value.form)) is not value.form:
                    current = forms.mapped(current, cancel)
                    value = self._values[term.function] = Prolongation(value.start, current)
                self.coefficients.charge(part := value.at(term))
                forms.add_multiple(found, c, part)
            else:
                forms.add_term(found, term, c)
        return found

    def reduced(self, form: Form, *, fully: bool = False) -> Form:
        """A multiple of ``form`` on solutions, with parametric derivatives only.

        Unless ``fully``, a local rule is used only on an equation that is local anyway.
        """
        form = self.coefficients.cleared(self.evaluated(form))
        while True:
            pairs = list(self._reducible(form))
            if not (usable := [pair for pair in pairs if not pair[1].is_local]):
                if not pairs or not (fully or _is_local(self.coefficients.primitive(form))):
                    return form
                usable = pairs
            term, rule = max(usable, key=lambda pair: pair[0].rank)
            form = self.eliminated(form, rule.at(term), term)

    def eliminated(self, form: Form, pivot: Form, term: Term) -> Form:
        """The combination of the two that is without ``term``."""
        if len(pivot) == 1:
            return {other: c for other, c in form.items() if other != term}
        a, b = pivot[term].poly, form[term].poly
        common = a if a.is_constant() else a.gcd(b)
        scale, factor = Element(self.ring, a / common), Element(self.ring, -b / common)
        self.coefficients.charge(pivot, len(factor))
        self.coefficients.charge(form, len(scale) - 1)
        found = dict(form) if scale == 1 else forms.scaled(form, scale)
        forms.add_multiple(found, factor, pivot)
        return self.coefficients.cleared(found)

    def _reducible(self, form: Form) -> Iterator[tuple[Term, Rule]]:
        for term in form:
            for rule in self._rules.get(term.function, ()):
                if rule.reduces(term, form):
                    yield term, rule

    def complete(self, solve_at_once: Callable[[Form], bool]) -> None:
        """Takes up equations, the shortest first, until the system is passive.

        ``solve_at_once`` may eliminate the leader's function, and says whether it has.
        """
        coefficients, pending = self.coefficients, self._pending
        while pending:
            cost, _, form = heapq.heappop(pending)
            if not (form := coefficients.with_true_leader(self.reduced(form))):
                continue
            if len(parts := coefficients.separated(form)) > 1:
                for part in parts:
                    self.add(part)
                continue
            pivot = form[forms.leader(form)]
            coefficients.budget.spend(_FACTORING * len(pivot))
            primitive = coefficients.primitive(form)
            due = forms.size(primitive)
            due += _COST_OF_AN_ASSUMPTION * min(coefficients.assumptions.novelty(pivot), 2)
            if pending and due > max(cost, pending[0][0]):
                self.add(form, due)
                continue
            coefficients.assumptions.add(pivot)
            if len(parts := coefficients.separated(primitive)) > 1:
                for part in parts:
                    self.add(part)
            elif not solve_at_once(primitive):
                self._take(primitive)

    def _take(self, form: Form) -> None:
        top = forms.leader(form)
        if self.can_solve_for(top, form):
            self.solve_for(top, form)
        else:
            rule = Rule(form, self.coefficients)
            if top.shift and not rule.is_local:
                rule = Rule(forms.shifted(form, -top.shift), self.coefficients)
            self._make_rule(rule)

    def _make_rule(self, new: Rule) -> None:
        top, rules = new.start, self.rules
        self.coefficients.budget.spend(_COMPARING * len(rules))
        for rule in rules:
            if new.is_local and not rule.is_local:
                continue
            if top.function in rule.functions and any(new.reduces(t, rule.form) for t in rule.form):
                self.remove(rule)
                self.add(rule.form)
        own = self._rules.setdefault(top.function, [])
        for rule in own:
            if new.is_local and rule.is_local and top.shift != rule.start.shift:
                continue
            orders = tuple(map(max, top.orders, rule.start.orders))
            common = (rule.start if rule.is_local else top)._replace(orders=orders)
            if len(new.form) > 1 or len(rule.form) > 1:
                self._add_condition(self.eliminated(new.at(common), rule.at(common), common))
        own.append(new)
        for z in self.strangers(top, new.form):
            if not forms.is_lattice_variable(z):
                self._add_condition(forms.derivative(new.form, z), is_urgent=True)
            elif not any(isinstance(y, JetLeaf) for y in top.arguments):
                self._add_condition(forms.shifted(new.form, 1), is_urgent=True)

    def _add_condition(self, form: Form, *, is_urgent: bool = False) -> None:
        self.add(form, None if is_urgent else _COST_OF_A_CONDITION + forms.size(form) // 4)
