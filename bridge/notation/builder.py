"""A syntax tree to SymPy, by calling SymPy's constructors one at a time."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import TypeAlias

import sympy as sp
from flint import fmpz
from sympy.core.function import AppliedUndef

from bridge import guarded, limits
from bridge.errors import BridgeError
from bridge.notation import juxtaposition, vocabulary
from bridge.notation.conditions import condition
from bridge.notation.names import Names, Spelling, function_of
from bridge.notation.printing.layout import is_ambiguous_slot
from bridge.notation.source import Source
from bridge.notation.syntax.nodes import Node

Parsed: TypeAlias = "sp.Expr | sp.Eq | tuple[Parsed, ...]"

# In terms. SymPy takes longer to sort a longer sum than the ring takes to solve it.
_LONG_SUM = 200


class Builder:
    """With ``raw``, a long sum is not sorted or collected: the ring will do that faster."""

    def __init__(self, source: Source, names: Names, *, raw: bool = False) -> None:
        self._source, self._names, self._raw = source, names, raw
        self._known: dict[Hashable, sp.Expr] = {}
        self._by_node: dict[int, tuple[sp.Expr, Node]] = {}
        self._depth = 0

    def whole(self) -> Parsed:
        """An expression, an equation, or a tuple of those."""
        return self._item(self._source.tree)

    def _item(self, node: Node) -> Parsed:
        if node.kind == "group" and (len(node.children) > 1 or node.children[0].kind == "equation"):
            return tuple(map(self._item, node.children))
        if node.kind == "equation":
            return sp.Eq(*map(self.value, node.children), evaluate=False)
        return self.value(node)

    def value(self, node: Node) -> sp.Expr:
        if id(node) not in self._by_node:
            # The node is kept too, so that its id stays its own.
            self._by_node[id(node)] = self._value(node), node
        return self._by_node[id(node)][0]

    def _value(self, node: Node) -> sp.Expr:
        key = _key(node)
        if (found := self._known.get(key)) is not None:
            return found
        self._depth += 1
        limits.require("the depth of nesting", self._depth, 3 * limits.NESTING)
        try:
            found = getattr(self, "_" + node.kind)(node)
        except BridgeError:
            raise
        except (TypeError, ValueError, ArithmeticError, NotImplementedError) as error:
            raise self._source.error(node, f"SymPy refuses this: {error}".strip()) from None
        self._depth -= 1
        if not isinstance(found, sp.Expr) or _is_infinite(found):
            raise self._source.error(node, "this has no finite value")
        if key is not None:
            self._known[key] = found
        return found

    def _refused(self, node: Node) -> sp.Expr:
        raise self._source.error(node, node.text)

    def _compared(self, node: Node) -> sp.Expr:
        raise self._source.error(node, "an inequality stands only as a condition of Piecewise")

    def _cases(self, node: Node) -> sp.Expr:
        conditions = [condition(self._source, e, self.value) for e in node.children[1::2]]
        return sp.Piecewise(*zip(map(self.value, node.children[::2]), conditions))

    def _prefixed(self, node: Node) -> sp.Expr:
        return self.value(node.children[0])

    def _function(self, node: Node) -> sp.Expr:
        """One of SymPy's, whose name comes from the tables of systems.py."""
        args = list(map(self.value, node.children))
        if node.text == "sqrt":
            return guarded.power(args[0], sp.S.Half)
        return guarded.apply(getattr(sp, node.text), *args)

    def _slots(self, node: Node) -> sp.Expr:
        """Partial derivatives in the arguments of a function, so many in each."""
        applied, orders = self.value(node.children[0]), list(map(int, node.text.split(",")))
        limits.require("the order of a derivative", sum(orders), limits.ORDER)
        if not isinstance(applied, AppliedUndef) or len(applied.args) != len(orders):
            raise self._source.error(node, "this derivative does not fit its function's arguments")
        args, counts, points = list(applied.args), [], {}
        for i, (arg, order) in enumerate(zip(applied.args, orders)):
            others = applied.args[:i] + applied.args[i + 1 :]
            shared = arg in others or (arg.is_Symbol and any(e.has(arg) for e in others))
            if order and (shared or not arg._diff_wrt):
                args[i] = sp.Dummy("xi")
                points[args[i]] = arg
            counts.append((args[i], order))
        slope = self._differentiated(node, applied.func(*args), [c for c in counts if c[1]])
        return sp.Subs(slope, list(points), list(points.values())) if points else slope

    def _equation(self, node: Node) -> sp.Expr:
        raise self._source.error(node, "an equation cannot stand inside an expression")

    def _group(self, node: Node) -> sp.Expr:
        if len(node.children) > 1:
            raise self._source.error(node, "a list cannot stand inside an expression")
        return self.value(node.children[0])

    def _number(self, node: Node) -> sp.Expr:
        mantissa, *power = re.split("[eEb]", node.text)
        whole, _, decimals = mantissa.partition(".")
        exponent = int(power[0][:20]) if power else 0
        limits.require(
            "a number's size in bits", 3 * (len(mantissa) + abs(exponent)), limits.NUMBER_BITS
        )
        digits = int(fmpz((whole + decimals).lstrip("+")))
        return sp.Integer(digits) * sp.Integer(10) ** (exponent - len(decimals))

    def _signed(self, node: Node) -> sp.Expr:
        value = self.value(node.children[0])
        return -value if node.text == "-" else value

    def _sum(self, node: Node) -> sp.Expr:
        if not (self._raw and len(node.children) > _LONG_SUM and self._depth == 1):
            pairs = zip(node.text, map(self.value, node.children))
            return sp.Add(*(-term if sign == "-" else term for sign, term in pairs))
        terms = []
        for sign, child in zip(node.text, node.children):
            factors = self._factors(child) if child.kind == "product" else [self.value(child)]
            factors += [sp.S.NegativeOne] * (sign == "-")
            terms.append(sp.Mul._from_args(factors, is_commutative=True))
        return sp.Add._from_args(terms, is_commutative=True)

    def _product(self, node: Node) -> sp.Expr:
        factors = self._factors(node)
        size = sum(guarded.bits(f) for f in factors if f.is_Rational)
        limits.require("a number's size in bits", size, 2 * limits.NUMBER_BITS)
        return sp.Mul(*factors)

    def _factors(self, node: Node) -> list[sp.Expr]:
        pairs = list(zip(node.text, node.children))
        if "/" in node.text:
            self._refuse_leibniz(pairs)
        if " " in node.text:
            pairs = juxtaposition.resolve(self._source, self._names, pairs)
        factors = []
        for operator, child in pairs:
            factor = self.value(child)
            if operator == "/" and factor == 0:
                raise self._source.error(child, "division by zero")
            factors.append(sp.Pow(factor, -1) if operator == "/" else factor)
        return factors

    def _refuse_leibniz(self, pairs: list[tuple[str, Node]]) -> None:
        for operator, node in pairs:
            name = (node.children[0] if node.kind == "power" else node).text
            if operator == "/" and name[:1] == "d" and name[1:] in vocabulary.USUAL_VARIABLES:
                for _, top in pairs:
                    if (
                        top.kind == "name"
                        and top.text[:1] == "d"
                        and top.text[1:] in self._names.functions
                    ):
                        advice = f"write {top.text[1:]}_{name[1:]}, or rename the parameters"
                        raise self._source.two_ways(top, "a derivative", "a quotient", advice)

    def _power(self, node: Node) -> sp.Expr:
        base, exponent = node.children
        bracketed = exponent.text == "{" and [e.text for e in exponent.children] == ["("]
        if bracketed and base.kind == "name" and base.text in self._names.functions:
            advice = "write a subscript or primes, or leave one pair of brackets out"
            raise self._source.two_ways(base, "a derivative", "a power", advice)
        if base.kind == "group" and exponent.kind == "name" and exponent.text.startswith("nu_"):
            raise self._source.two_ways(exponent, "(...)^n*u", "(...)^(nu)", "add a * or brackets")
        if base.kind == "name" and base.text in ("e", "E") and not self._is_taken(base.text):
            if base.text in self._source.unraised:
                name = base.text
                raise self._source.two_ways(
                    base, "exp(...)", f"({name})^..., a power of your {name}"
                )
            return guarded.apply(sp.exp, self.value(exponent))
        return guarded.power(self.value(base), self.value(exponent))

    def _is_taken(self, name: str) -> bool:
        return name in self._names.functions or self._names.is_variable(name)

    def _primed(self, node: Node) -> sp.Expr:
        variable = self._prime_variable(node)
        return self._differentiated(
            node, self.value(node.children[0]), [(variable, len(node.text))]
        )

    def _prime_variable(self, node: Node) -> sp.Symbol:
        names = self._names
        if len(names.variables) > 1:
            first, second = (f"a derivative in {x}" for x in names.variables[:2])
            raise self._source.two_ways(
                node, first, second, "use a subscript in place of the prime"
            )
        return names.symbol("t" if names.discrete else names.variables[0])

    def _name(self, node: Node) -> sp.Expr:
        names, spelling = self._names, self._names.spelling(node)
        if node.text in vocabulary.CONSTANTS:
            return vocabulary.CONSTANTS[node.text]
        if spelling.base in vocabulary.ELEMENTARY and not node.text.startswith("user_"):
            raise self._source.error(node, f"{spelling.base} is a function, and needs an argument")
        names.check_not_run_together(self._source, node)
        if names.is_variable(spelling.base) and spelling.marked:
            raise self._source.error(node, f"{spelling.base} is a variable, and takes no subscript")
        if spelling.base not in names.functions:
            return names.symbol(spelling.base)
        return self._unknown(node, spelling, self._usual_arguments(node, spelling, spelling.shift))

    def _usual_arguments(
        self, node: Node, spelling: Spelling, shift: int | sp.Expr | None
    ) -> list[sp.Expr]:
        names = self._names
        if shift is not None and not names.discrete:
            advice = f"for a lattice use `homotopy sum`, or bridge.Lattice({names.lattice})"
            raise self._source.error(node, f"{node.text} has a shift; {advice}")
        signature = names.signature(spelling.base)
        return [names.symbol(x) + (shift or 0 if x == names.lattice else 0) for x in signature]

    def _head(self, name: str, args: Sequence[sp.Expr]) -> sp.Expr:
        head = self._names.heads.get(name) or sp.Function(name)
        return head[tuple(args)] if isinstance(head, sp.IndexedBase) else head(*args)

    def _unknown(self, node: Node, spelling: Spelling, args: Sequence[sp.Expr]) -> sp.Expr:
        counts = [(self._names.symbol(x), k) for x, k in spelling.orders]
        if spelling.primes:
            alone = len(args) == 1 and not self._names.discrete
            counts.append((args[0] if alone else self._prime_variable(node), spelling.primes))
        return self._differentiated(node, self._head(spelling.base, args), counts)

    def _differentiated(
        self, node: Node, value: sp.Expr, counts: list[tuple[sp.Expr, int]]
    ) -> sp.Expr:
        limits.require("the order of a derivative", sum(k for _, k in counts), limits.ORDER)
        for variable, _ in counts:
            if not value.has(variable):
                advice = "apply it to that variable, or list it in the unknowns"
                raise self._source.error(node, f"{value} does not depend on {variable}; {advice}")
        if value.is_Derivative:
            value, counts = value.expr, [*value.variable_count, *counts]
        counts = sp.Derivative._sort_variable_count([pair for pair in counts if pair[1]])
        return sp.Derivative(value, *counts) if counts else value

    def _index(self, node: Node) -> sp.Expr:
        if node.text in vocabulary.ELEMENTARY or any(n.kind == "name" for n in node.walk()):
            return self._call(node)
        return sp.IndexedBase(self._names.spelling(node).base)[
            tuple(map(self.value, node.children))
        ]

    def _call(self, node: Node) -> sp.Expr:
        names, spelling, name = self._names, self._names.spelling(node), node.text.lstrip("'")
        if name in vocabulary.OPERATORS:
            return self._operator(node, name)
        if name in ("And", "Or"):
            return self._compared(node)
        if not names.is_special(node) and spelling.base not in vocabulary.ELEMENTARY:
            self._refuse_foreign(node, name)
        args = [self.value(child) for child in node.children]
        if names.is_special(node) and (function := function_of(node)):
            if function is sp.sqrt:
                return guarded.power(args[0], sp.S.Half)
            if (
                function is sp.LambertW
                and args[1:]
                and args[0].is_Integer
                and not args[1].is_Integer
            ):
                advice = "here the branch comes last"
                raise self._source.two_ways(node, "Maple's LambertW", "SymPy's", advice)
            return guarded.apply(function, *args)
        if spelling.base in vocabulary.ELEMENTARY and not name.startswith("user_"):
            raise self._source.error(node, f"{spelling.base} takes one argument, and no mark")
        if name.endswith("_") and not name.startswith("user_"):
            raise self._source.error(node, f"write a subscript in braces, as in {name}{{n+1}}")
        plain = all(arg.as_coeff_Add()[1].is_Symbol for arg in args)
        if spelling.base in names.functions and plain and not names.is_arbitrary(spelling.base):
            return self._applied_unknown(node, spelling, args)
        clash = spelling.base in names.bare | names.functions or names.is_variable(spelling.base)
        subscripted = spelling.orders or spelling.shift is not None
        at_a_point = spelling.base in names.functions and all(a.is_number for a in args)
        if (clash and not at_a_point) or name in vocabulary.CONSTANTS or subscripted:
            advice = f"write {name}*(...) for the product, or give the function a name of its own"
            raise self._source.two_ways(
                node, f"the function {name}", f"{name} times a bracket", advice
            )
        if not re.fullmatch(r"\w+", spelling.base) and not name.startswith("user_"):
            raise self._source.error(node, f"{name} is no name of a function")
        if not spelling.primes:
            return self._head(spelling.base, args)
        if len(args) > 1:
            raise self._source.error(node, "a prime needs a function of one argument; use diff")
        point = args[0] if args[0]._diff_wrt else sp.Dummy("xi")
        slope = self._differentiated(
            node, self._head(spelling.base, [point]), [(point, spelling.primes)]
        )
        return slope if point is args[0] else sp.Subs(slope, point, args[0])

    def _refuse_foreign(self, node: Node, name: str) -> None:
        """``Sin[u]`` and ``D[u[x], x]`` must not pass for arbitrary functions."""
        if self._names.is_declared(name):
            return
        advice = "write that, or give your function another name"
        if name in ("D", "Dt") and self._looks_like_a_derivative(node):
            raise self._source.two_ways(node, "an arbitrary function", "diff(...)", advice)
        greek = name.lower() in vocabulary.GREEK and node.kind == "call" and not name.isupper()
        if vocabulary.is_known_elsewhere(name) and not greek:
            known = name.lower() if name.lower() in vocabulary.ELEMENTARY else None
            known = f"log(..., {name[3:]})" if name in ("log10", "log2") else known
            if not known:
                known = f"the {name} of another system, which is not read in this form"
                advice = "use this notation's own, or give your function another name"
            raise self._source.two_ways(node, "an arbitrary function", known, advice)

    def _looks_like_a_derivative(self, node: Node) -> bool:
        """Whether the arguments are an expression in unknowns, and then a variable."""
        first, *others = node.children
        variables = [(e.children[0] if e.kind == "group" else e).text for e in others]
        names = self._names
        return any(map(names.is_variable, variables)) and any(
            names.spelling(part).base in names.functions or part.kind in ("call", "index")
            for part in first.walk()
            if part.kind in ("name", "call", "index")
        )

    def _applied_unknown(self, node: Node, spelling: Spelling, args: list[sp.Expr]) -> sp.Expr:
        names = self._names
        offset, variable = args[0].as_coeff_Add()
        if spelling.shift is not None and [str(a) for a in args] == ["t"]:  # u_{n+1}(t)
            args = self._usual_arguments(node, spelling, spelling.shift)
        elif spelling.shift is not None:
            raise self._source.error(node, f"{node.text} has a shift, and may be applied only to t")
        elif len(args) == 1 and variable.name == names.lattice:
            limits.require("a shift", abs(int(offset)), limits.SHIFT)
            args = self._usual_arguments(node, spelling, offset)
        elif not names.discrete and offset != 0:
            advice = f"for a lattice use `homotopy sum --vars {variable}`, or bridge.Lattice"
            raise self._source.two_ways(node, "a shift", f"{node.text}*(...), a product", advice)
        return self._unknown(node, spelling, args)

    def _operator(self, node: Node, name: str) -> sp.Expr:
        if name in vocabulary.ROOT_SUMS:
            return self._root_sum(node)
        operand = self.value(node.children[0])
        rest = [self._item(child) for child in node.children[1:]]
        if not rest:
            raise self._source.error(node, f"{name} needs a variable after its first argument")
        if name in vocabulary.DERIVATIVES:
            counts = self._counts(node, rest)
            if name == "diff" and any(is_ambiguous_slot(operand, v) for v, _ in counts):
                advice = "write the first with Derivative, and the second term by term"
                raise self._source.two_ways(
                    node, "a derivative in one argument", "one through all of them", advice
                )
            return self._differentiated(node, operand, counts)
        if name in vocabulary.SUBSTITUTIONS:
            equations: Sequence[sp.Eq] = rest[0] if isinstance(rest[0], tuple) else rest[:1]
            if all(isinstance(e, sp.Eq) for e in equations):
                rest = [[e.lhs for e in equations], [e.rhs for e in equations]]
            return sp.Subs(operand, *rest)
        several = name[0].isupper() and (len(rest) != 3 or any(isinstance(e, tuple) for e in rest))
        ranges = rest if several or len(rest) == 1 else [tuple(rest)]
        kind = sp.Sum if name in vocabulary.SUMS else sp.Integral
        return kind(operand, *(self._range(node, name, limit) for limit in ranges))

    def _root_sum(self, node: Node) -> sp.Expr:
        """``RootSum(q, Lambda(s, f))``, or Maxima's ``lsum(f, s, rootsof(q, s))``."""
        *others, last = node.children
        if len(others) == 1 and last.text == "Lambda" and len(last.children) == 2:
            parts = [others[0], *last.children]
        elif len(others) == 2 and last.text == "rootsof" and last.children:
            parts = [last.children[0], *others[::-1]]
        else:
            raise self._source.error(node, "write this as RootSum(polynomial, Lambda(s, term))")
        return guarded.root_sum(*map(self.value, parts))

    def _range(self, node: Node, name: str, limit: Parsed) -> tuple[sp.Expr, ...]:
        variable, *ends = limit if isinstance(limit, tuple) else (limit,)
        plain = all(isinstance(e, sp.Expr) for e in (variable, *ends))
        if not plain or not variable._diff_wrt or len(ends) > 2:
            raise self._source.error(node, f"{name} takes one variable, and its limits")
        for e in node.children[0].walk() if name in vocabulary.SUMS else ():
            subscripts = re.findall(r"[^\W\d_]+", e.text.partition("_")[2])
            if e.kind == "name" and str(variable) in subscripts and str(variable) != "n":
                advice = f"for a sequence, write {e.text.partition('_')[0]}({variable})"
                raise self._source.two_ways(e, "a term of a sequence", "one name", advice)
        infinities = {sp.Symbol(word): value for word, value in vocabulary.INFINITIES.items()}
        return variable, *(end.xreplace(infinities) for end in ends)

    def _counts(self, node: Node, items: list[Parsed]) -> list[tuple[sp.Expr, int]]:
        counts: list[tuple[sp.Expr, int]] = []
        for item in (e for part in items for e in (part if isinstance(part, tuple) else [part])):
            if counts and isinstance(item, sp.Integer) and item >= 0:
                counts[-1] = counts[-1][0], int(item)
            elif isinstance(item, sp.Expr) and item._diff_wrt:
                counts.append((item, 1))
            else:
                raise self._source.error(node, f"{item} is no variable or order of a derivative")
        return counts


def _key(node: Node, depth: int = 3) -> Hashable:
    """A key for the small nodes that recur in a long expression, or ``None``."""
    if not node.children:
        return None if node.kind == "refused" else node.text
    if not depth or len(node.children) > 2 or node.kind == "product":
        return None
    keys = [_key(child, depth - 1) for child in node.children]
    return None if None in keys else (node.kind, node.text, *keys)


def _is_infinite(value: sp.Expr) -> bool:
    first = value.args[0] if value.is_Mul else value
    return first is sp.zoo or first is sp.nan or first is sp.oo or first is sp.S.NegativeInfinity
