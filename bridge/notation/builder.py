"""A syntax tree to SymPy, by calling SymPy's constructors one at a time."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

import sympy as sp
from flint import fmpz

from bridge import guarded, limits
from bridge.errors import BridgeError
from bridge.notation import juxtaposition, vocabulary
from bridge.notation.conditions import condition
from bridge.notation.names import Names, Spelling, function_of
from bridge.notation.operators import Operators, Parsed
from bridge.notation.source import Source
from bridge.notation.syntax.nodes import Node

# In terms. SymPy takes longer to sort a longer sum than the ring takes to solve it.
_LONG_SUM = 200


class Builder:
    """With ``raw``, a long sum is not sorted or collected: the ring will do that faster."""

    def __init__(self, source: Source, names: Names, *, raw: bool = False) -> None:
        self._source, self._names, self._raw = source, names, raw
        self._known: dict[Hashable, sp.Expr] = {}
        self._by_node: dict[int, tuple[sp.Expr, Node]] = {}
        self._depth = 0
        self._operators = Operators(source, self.value, self._item)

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
        return self._operators.in_slots(node)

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
        return self._operators.differentiated(
            node, self.value(node.children[0]), [(variable, len(node.text))]
        )

    def _prime_variable(self, node: Node) -> sp.Symbol:
        names = self._names
        continuous = [x for x in names.variables if x not in names.shifted]
        if len(continuous) > 1:
            first, second = (f"a derivative in {x}" for x in continuous[:2])
            raise self._source.two_ways(
                node, first, second, "use a subscript in place of the prime"
            )
        return names.symbol(next(iter(continuous), "t"))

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
        steps = {names.lattice: shift or 0} | dict(spelling.sites)
        return [names.symbol(x) + steps.get(x, 0) for x in signature]

    def _head(self, name: str, args: Sequence[sp.Expr]) -> sp.Expr:
        head = self._names.heads.get(name) or sp.Function(name)
        return head[tuple(args)] if isinstance(head, sp.IndexedBase) else head(*args)

    def _unknown(self, node: Node, spelling: Spelling, args: Sequence[sp.Expr]) -> sp.Expr:
        counts = [(self._names.symbol(x), k) for x, k in spelling.orders]
        if spelling.primes:
            alone = len(args) == 1 and not self._names.discrete
            counts.append((args[0] if alone else self._prime_variable(node), spelling.primes))
        return self._operators.differentiated(node, self._head(spelling.base, args), counts)

    def _index(self, node: Node) -> sp.Expr:
        if node.text in vocabulary.ELEMENTARY or any(n.kind == "name" for n in node.walk()):
            return self._call(node)
        return sp.IndexedBase(self._names.spelling(node).base)[
            tuple(map(self.value, node.children))
        ]

    def _call(self, node: Node) -> sp.Expr:
        names, spelling, name = self._names, self._names.spelling(node), node.text.lstrip("'")
        if name in vocabulary.OPERATORS:
            return self._operators.applied(node, name)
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
        slope = self._operators.differentiated(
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
        elif sorted(str(a.as_coeff_Add()[1]) for a in args) == sorted(names.shifted):
            sites = {str(a.as_coeff_Add()[1]): a for a in args}
            args = [sites.get(x, names.symbol(x)) for x in names.signature(spelling.base)]
        elif not names.discrete and offset != 0:
            advice = f"for a lattice use `homotopy sum --vars {variable}`, or bridge.Lattice"
            raise self._source.two_ways(node, "a shift", f"{node.text}*(...), a product", advice)
        return self._unknown(node, spelling, args)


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
