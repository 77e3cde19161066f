"""SymPy expressions into the ring. `Reader._factor` lists the forms that are accepted."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp
from flint import fmpq
from sympy.core.function import AppliedUndef

from bridge import limits
from bridge.algebra.kernels import functions
from bridge.algebra.kernels.applied import apply
from bridge.algebra.kernels.arbitrary import Arbitrary, arbitrary
from bridge.algebra.kernels.opaque import opaque
from bridge.algebra.kernels.powers import power
from bridge.algebra.maps import ChainRule
from bridge.algebra.ring import Element
from bridge.algebra.zero.sampling import kink_of
from bridge.convert import absolute
from bridge.convert.binders import Binders, NoKernel
from bridge.convert.conjugation import NOT_ANALYTIC, Conjugation, is_complex
from bridge.convert.floats import Rationalizer
from bridge.errors import UnsupportedError, brief
from bridge.jet.jumps import has_jump
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import PolynomialJet
from bridge.jet.space import arguments_of

_NOT_FINITE = (sp.nan, sp.zoo, sp.oo, -sp.oo)
# These stand for a set of values, or for one on a Riemann surface, and so are no constants either.
_NO_NUMBERS = (sp.Order, sp.AccumBounds, sp.Lambda, sp.exp_polar, sp.polar_lift, sp.IndexedBase)
_APPLICATIONS = (AppliedUndef, sp.Indexed)
# Anything larger goes the slower way, on which it is checked against the limits.
_HIGHEST_POWER_IN_TEXT, _LARGEST_NUMBER_IN_TEXT = 100, 10**18


class Reader:
    """Looks at each distinct factor once. Raises `ZeroDivisionError` for an infinite value.

    ``floats`` has the rational number that each float was taken for, and ``taken_as_real`` the
    arguments of absolute values and signs.
    """

    def __init__(self, ring: PolynomialJet) -> None:
        self._ring = ring
        self._rationalize = Rationalizer()
        self._stand_ins: set[sp.Symbol] = set()
        self.known: dict[sp.Expr, Element] = {}
        self.binders = Binders(ring)
        self.conjugation = Conjugation(ring)
        self.floats: dict[sp.Float, sp.Rational] = {}
        self.taken_as_real: list[Element] = []

    def stand_in(self, symbol: sp.Symbol, value: Element) -> None:
        """Read ``symbol`` as ``value``, and never let it into an answer."""
        self._stand_ins.add(symbol)
        self.known[symbol] = value

    def read(self, e: sp.Expr) -> Element:
        if e.is_Add:
            return self._sum(e.args)
        found = self.known.get(e)
        if found is None:
            found = self.known[e] = self._sum([e]) if e.is_Mul else self._factor(e)
        return found

    def _sum(self, terms: Iterable[sp.Expr]) -> Element:
        """Terms that are products of plain factors go to FLINT as text, which is the fast way."""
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

    def _text(self, e: sp.Expr, texts: dict[int, str]) -> str | None:
        """A factor in FLINT's text, if it is a single term."""
        if e.is_Rational and abs(e.p) + e.q < _LARGEST_NUMBER_IN_TEXT:
            return f"{e.p}/{e.q}" if e.q > 1 else str(e.p)
        if e.is_Pow and e.exp.is_Integer and 0 < e.exp.p < _HIGHEST_POWER_IN_TEXT:
            base = texts.get(id(e.base), "")
            if base[:1] == "g" and base[1:].isdigit():
                return f"{base}^{e.exp.p}"
        value = self.read(e)
        return value.key if len(value) == 1 else None

    def _factor(self, e: sp.Expr) -> Element:
        ring = self._ring
        if e.is_Rational:
            return ring.number(fmpq(e.p, e.q))
        if isinstance(e, sp.Expr) and not e.is_commutative and e.has(sp.UnevaluatedExpr):
            return self.read(e.replace(sp.UnevaluatedExpr, lambda inside: inside))
        if not isinstance(e, sp.Expr) or e.is_Matrix or not e.is_commutative:
            raise UnsupportedError(f"{brief(e)} is not a commutative scalar expression")
        if isinstance(e, _APPLICATIONS):
            return self._application(e)
        if e.is_Derivative:
            return self._derivative(e)
        if e.is_Pow:
            return self._power(e.base, e.exp)
        if isinstance(e, sp.Symbol | sp.Idx) or e.is_NumberSymbol:
            return power(None, ring.one) if e is sp.E else ring.atom(e).element
        if e.is_Float:
            self.floats[e] = self._rationalize(e)
            return self.read(self.floats[e])
        if e is sp.I:
            return power(-ring.one, ring.number(fmpq(1, 2)))
        if e in _NOT_FINITE:
            raise ZeroDivisionError
        if isinstance(e, sp.exp):
            return power(None, self.read(e.args[0]))
        if ring.jet.complex and e.func in NOT_ANALYTIC:
            b = self.read(e.args[0])
            if is_complex(b) or e.func not in (sp.Abs, sp.sign):
                return self.conjugation.applied(e, b)
        if e.func in functions.ABBREVIATIONS:
            return self.read(functions.ABBREVIATIONS[e.func](*e.args))
        if e.func in functions.ACCEPTED:
            return self._function(e)
        if isinstance(e, sp.UnevaluatedExpr):
            return self.read(e.args[0])
        if isinstance(e, sp.RootSum):
            return self.binders.over_roots(e)
        if isinstance(e, sp.Subs):
            return self.binders.substitution(e)
        if isinstance(e, sp.Integral | sp.Sum | sp.Product):
            try:
                return self.binders.iterated(e, e.function, e.limits)
            except NoKernel:
                what = "an infinite range" if e.has(sp.oo, -sp.oo) else "no fixed length"
                return self._constant(e, f"{type(e).__name__} of {what}")
        return self._constant(e, type(e).__name__)

    def _function(self, e: sp.Function) -> Element:
        if e.func is sp.log and len(e.args) == 2:
            return self.read(sp.log(e.args[0]) / sp.log(e.args[1]))
        if e.func is sp.polylog and e.args[0].is_Integer and e.args[0] <= 1:
            return self.read(sp.expand_func(e, deep=False))  # A logarithm, or a rational function.
        if e.func is sp.beta and len(e.args) == 1:
            return self.read(sp.beta(e.args[0], e.args[0]))
        operands = [self.read(arg) for arg in e.args]
        own = e if not self._stand_ins or self._stand_ins.isdisjoint(e.free_symbols) else None
        if e.func in (sp.Abs, sp.sign):
            self.taken_as_real += operands
            return (absolute.absolute if e.func is sp.Abs else absolute.sign)(operands[0], own)
        return apply(e.func, operands, own)

    def _constant(self, e: sp.Expr, name: str) -> Element:
        """Any other form is accepted only where nothing in it varies, as in ``floor(a)``."""
        ring = self._ring
        if e.has(*_NO_NUMBERS[:-1]) or isinstance(e, _NO_NUMBERS):
            raise UnsupportedError(f"{name} is not supported, in {brief(e)}")
        symbols = [s for s in sp.ordered(e.free_symbols) if isinstance(s, sp.Symbol | sp.Idx)]
        if not {*ring.jet.variables, *self._stand_ins}.isdisjoint(symbols):
            advice = "; only an unknown can be complex" if e.func in NOT_ANALYTIC else ""
            raise UnsupportedError(f"{name} is not supported, in {brief(e)}{advice}")
        if not symbols:
            return ring.atom(e).element
        return opaque(e, [ring.atom(s) for s in symbols])

    def _application(self, e: sp.Expr) -> Element:
        ring = self._ring
        if coordinate := ring.jet.coordinate(e):
            leaf = ring.leaf(coordinate)
            vars(leaf).setdefault("expr", e)
            return leaf.element
        if not (args := arguments_of(e)):
            return ring.atom(e).element
        head = e.base if isinstance(e, sp.Indexed) else e.func
        kernel = arbitrary(head, (0,) * len(args), [self.read(arg) for arg in args])
        vars(kernel).setdefault("expr", e)
        return kernel.element

    def _derivative(self, e: sp.Expr) -> Element:
        value, others = self.read(e.expr), []
        for variable, count in e.variable_count:
            if not count.is_Integer:
                raise UnsupportedError(f"the order of {brief(e)} is not a whole number")
            limits.require("the order of a derivative", int(count), limits.ORDER)
            if variable not in e.expr.args and e.expr.free_symbols and not e.expr.has(variable):
                raise UnsupportedError(
                    f"{brief(e)} is zero, since a symbol is a constant; write u(x) for an unknown"
                )
            is_argument = isinstance(e.expr, _APPLICATIONS) and variable in arguments_of(e.expr)
            if is_argument and not isinstance(variable, sp.Symbol):
                value = self._in_argument(e, value, variable, int(count))
            else:
                others.append((variable, int(count)))
        for variable, count in others:
            if isinstance(variable, sp.Symbol):
                value = self._in_symbol(e, value, variable, count)
            else:
                value = self._in_generator(e, value, variable, count)
        if len(e.variable_count) == 1 and isinstance(e.expr, AppliedUndef) and len(value) == 1:
            # The caller's own object will serve in the answer, and is slow to build again.
            for leaf in value.generators:
                if isinstance(leaf, JetLeaf) and e.variable_count[0][0] in e.expr.args:
                    vars(leaf).setdefault("expr", e)
        return value

    def _in_symbol(self, e: sp.Expr, value: Element, symbol: sp.Symbol, count: int) -> Element:
        """The derivative through everything. That of a jump would be a delta function."""
        ring = self._ring
        is_continuous = symbol in ring.jet.variables and symbol not in ring.jet.lattice
        if not (is_continuous and any(kink_of(g) for g in value.below if g.order)):
            return ring.differentiate(value, symbol, count)
        for _ in range(count):
            jumps = has_jump(value, ring.jet.variables.index(symbol))
            if jumps is not False:
                does = "differentiates" if jumps else "may differentiate"
                raise UnsupportedError(f"{brief(e)} {does} a jump, which gives a DiracDelta")
            value = ring.differentiate(value, symbol)
        return value

    def _in_argument(self, e: sp.Expr, value: Element, variable: sp.Expr, count: int) -> Element:
        """SymPy's chain rule writes ``Derivative(g(u, u/v), u)`` for the partial in one slot."""
        (kernel,), args = value.generators, arguments_of(e.expr)
        if args.count(variable) > 1 or not isinstance(kernel, Arbitrary):
            raise UnsupportedError(
                f"{brief(e)} does not say in which argument it is; write it with Subs"
            )
        orders = tuple(k + count * (arg == variable) for k, arg in zip(kernel.orders, args))
        return arbitrary(kernel.head, orders, kernel.operands).element

    def _in_generator(self, e: sp.Expr, value: Element, variable: sp.Expr, count: int) -> Element:
        """The partial derivative in ``u_x`` or ``h(u)``, with all other coordinates fixed."""
        by = self.read(variable)
        if not by.generators or by != by.generators[0].element:
            raise UnsupportedError(f"{variable} is no variable of a derivative, in {brief(e)}")
        rule = ChainRule(lambda _: None, {by.generators[0]: self._ring.one})
        for _ in range(count):
            value = rule(value)
        return value

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Element:
        if exponent.is_Rational:
            limits.require("an exponent", abs(exponent.p) // exponent.q, limits.EXPONENT)
            if exponent.q == 1 and exponent.p > 0:
                return self.read(base) ** exponent.p
        return power(None if base is sp.E else self.read(base), self.read(exponent))
