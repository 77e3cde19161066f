"""SymPy expressions into the ring."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from bridge import limits
from bridge.errors import UnsupportedError
from bridge.jet import kernels, unevaluated
from bridge.jet.floats import Rationalizer
from bridge.jet.fractions import inverse
from bridge.jet.leaves import Atom, JetLeaf
from bridge.jet.maps import substituted
from bridge.jet.powers import power
from bridge.jet.ring import Element
from bridge.jet.space import arguments_of

if TYPE_CHECKING:
    from bridge.jet.polynomial import PolynomialJet

# Neither the chain rule nor a test at random points can be trusted with these.
_NOT_SMOOTH = (
    *(sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.Heaviside, sp.DiracDelta, sp.KroneckerDelta),
    *(sp.Piecewise, sp.re, sp.im, sp.arg, sp.conjugate, sp.SingularityFunction),
)
_NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)


class Reader:
    """Looks at each distinct factor once. Raises `ZeroDivisionError` for an infinite value."""

    def __init__(self, ring: PolynomialJet) -> None:
        self._ring = ring
        self._rationalize = Rationalizer()
        self._stand_ins: set[Any] = set()
        self.known: dict[Any, Element] = {}

    def stand_in(self, symbol: Any, value: Element) -> None:
        """Read ``symbol`` as ``value``, and never let it into an answer."""
        self._stand_ins.add(symbol)
        self.known[symbol] = value

    def read(self, e: Any) -> Element:
        if e.is_Add:
            return self._sum(e.args)
        found = self.known.get(e)
        if found is None:
            found = self.known[e] = self._sum([e]) if e.is_Mul else self._factor(e)
        return found

    def _sum(self, terms: Any) -> Element:
        ring = self._ring
        texts: dict[int, str] = {}
        plain, others = [], []
        for term in terms:
            factors = term._args if term.is_Mul else (term,)
            try:
                plain.append("*".join(map(texts.__getitem__, map(id, factors))))
                continue
            except KeyError:
                pass
            # By id, because comparing two equal copies of a factor is slow.
            for factor in factors:
                if id(factor) not in texts and (text := self._text(factor, texts)):
                    texts[id(factor)] = text
            if all(id(factor) in texts for factor in factors):
                plain.append("*".join(texts[id(factor)] for factor in factors))
            else:
                others.append(ring.product(map(self.read, factors)))
        return ring.reduced(ring.sum(others).poly + ring.parse(plain))

    def _text(self, e: Any, texts: dict[int, str]) -> str | None:
        """A factor in FLINT's text, if it is a single term."""
        if e.is_Rational and abs(e.p) + e.q < 10**18:
            return f"{e.p}/{e.q}" if e.q > 1 else str(e.p)
        if e.is_Pow and e.exp.is_Integer and 0 < e.exp.p < 100:
            base = texts.get(id(e.base), "")
            if base[:1] == "g" and base[1:].isdigit():
                return f"{base}^{e.exp.p}"
        value = self.read(e)
        return value.key if len(value) == 1 else None

    def _factor(self, e: Any) -> Element:
        ring = self._ring
        if e.is_Rational:
            return ring.number(fmpq(e.p, e.q))
        if not isinstance(e, sp.Expr) or e.is_Matrix or not e.is_commutative:
            raise UnsupportedError(f"{_brief(e)} is not a commutative scalar expression")
        if isinstance(e, AppliedUndef | sp.Indexed):
            return self._application(e)
        if e.is_Derivative:
            return self._derivative(e)
        if e.is_Pow:
            return self._power(e.base, e.exp)
        if e.is_Symbol or e.is_NumberSymbol:
            return power(None, ring.one) if e is sp.E else ring.atom(e).element
        if e.is_Float:
            return self.read(self._rationalize(e))
        if e is sp.I:
            return power(-ring.one, ring.number(fmpq(1, 2)))
        if e in _NOT_FINITE:
            raise ZeroDivisionError
        if isinstance(e, sp.exp):
            return power(None, self.read(e.args[0]))
        if isinstance(e, sp.sign):
            return self.read(sp.Abs(e.args[0], evaluate=False)) * inverse(self.read(e.args[0]))
        if isinstance(e, sp.Subs):
            pairs = zip(e.variables, e.point)
            return substituted(self.read(e.expr), {ring.atom(v): self.read(p) for v, p in pairs})
        if isinstance(e, sp.UnevaluatedExpr):
            return self.read(e.args[0])
        if isinstance(e, sp.Integral | sp.Sum) and len(e.limits) == 1:
            return self._unevaluated(e)
        smooth = isinstance(e, sp.Function) and not isinstance(e, _NOT_SMOOTH)
        if smooth and e.args and all(isinstance(arg, sp.Expr) for arg in e.args):
            own = not self._stand_ins or self._stand_ins.isdisjoint(e.free_symbols)
            return kernels.apply(e.func, [self.read(arg) for arg in e.args], e if own else None)
        if e.has(*ring.jet.variables, ring.bound.expr, *self._stand_ins) or isinstance(e, sp.Order):
            advice = "; write it as a second unknown" if isinstance(e, sp.conjugate) else ""
            raise UnsupportedError(f"{type(e).__name__} is not supported, in {_brief(e)}{advice}")
        return ring.atom(e).element

    def _application(self, e: Any) -> Element:
        ring = self._ring
        if coordinate := ring.jet.coordinate(e):
            leaf = ring.leaf(coordinate)
            vars(leaf).setdefault("expr", e)
            return leaf.element
        if not (args := arguments_of(e)):
            return ring.atom(e).element
        head = e.base if isinstance(e, sp.Indexed) else e.func
        kernel = kernels.arbitrary(head, (0,) * len(args), [self.read(arg) for arg in args])
        vars(kernel).setdefault("expr", e)
        return kernel.element

    def _derivative(self, e: Any) -> Element:
        ring, value = self._ring, self.read(e.expr)
        for variable, count in e.variable_count:
            if not count.is_Integer:
                raise UnsupportedError(f"the order of {_brief(e)} is not a whole number")
            limits.require("the order of a derivative", int(count), limits.ORDER)
            if variable not in e.expr.args and e.expr.free_symbols and not e.expr.has(variable):
                raise UnsupportedError(
                    f"{_brief(e)} is zero, since a symbol is a constant; write u(x) for an unknown"
                )
            if variable.is_Symbol and not variable.is_Indexed:
                value = ring.differentiate(value, variable, int(count))
                continue
            leaf = self.read(variable).generators[0]
            if not isinstance(leaf, JetLeaf | Atom):
                return self._derivative_in_kernel(e, variable)
            for _ in range(count):
                value = ring.partial(value, leaf)
        if len(e.variable_count) == 1 and isinstance(e.expr, AppliedUndef) and len(value) == 1:
            # The caller's own object will serve in the answer, and is slow to build again.
            for leaf in value.generators:
                if isinstance(leaf, JetLeaf) and e.variable_count[0][0] in e.expr.args:
                    vars(leaf).setdefault("expr", e)
        return value

    def _derivative_in_kernel(self, e: Any, variable: Any) -> Element:
        """``Derivative(g(h(u)), h(u))``, as SymPy's chain rule writes it."""
        stand_in = sp.Dummy()
        value = self.read(e.xreplace({variable: stand_in}))
        return substituted(value, {self._ring.atom(stand_in): self.read(variable)})

    def _power(self, base: Any, exponent: Any) -> Element:
        if exponent.is_Rational:
            limits.require("an exponent", abs(exponent.p) // exponent.q, limits.EXPONENT)
            if exponent.q == 1 and exponent.p > 0:
                return self.read(base) ** exponent.p
        return power(None if base is sp.E else self.read(base), self.read(exponent))

    def _unevaluated(self, e: Any) -> Element:
        ring, (variable, *ends) = self._ring, e.limits[0]
        if variable in ring.jet.variables and e.function.has(AppliedUndef, sp.Indexed):
            inside = self.read(e.function)
            if ring.coordinates(inside):
                raise UnsupportedError(f"{_brief(e)} is not local: it integrates or sums unknowns")
        if any(end in _NOT_FINITE for end in ends) and not e.has(*ring.jet.variables):
            return ring.atom(e).element
        body = self.read(e.function.xreplace({variable: ring.bound.expr}))
        upper = self.read(ends[-1] if ends else variable)
        if isinstance(e, sp.Sum):
            return unevaluated.summation(body, self.read(ends[0]), upper)
        return unevaluated.integral(body, self.read(ends[0]) if len(ends) == 2 else None, upper)


def _brief(e: Any) -> str:
    text = str(e)
    return text if len(text) <= 80 else text[:77] + "..."
