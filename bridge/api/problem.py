"""From the arguments of a public call to elements of a ring."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from numbers import Number
from typing import Any, TypeAlias, TypeVar

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from bridge import deadline
from bridge.engines.choose import choose_engine
from bridge.engines.maxima.session import Maxima
from bridge.errors import UnsupportedError
from bridge.inversion.workspace import Workspace
from bridge.jet.polynomial import PolynomialJet
from bridge.jet.ring import Element
from bridge.jet.space import Jet, Lattice, name_of

T = TypeVar("T")

Expression: TypeAlias = Any  # A SymPy expression, a number, or text in the notation.
Over: TypeAlias = Any  # A symbol, a sequence of symbols, or a Lattice. Names serve as symbols.
EngineChoice: TypeAlias = str | Maxima | None
Unknowns: TypeAlias = Iterable[Any] | None


def run(timeout: float | None, work: Callable[[], T]) -> T:
    """The frame of every public call."""
    try:
        return deadline.within(timeout, work)
    except ZeroDivisionError:
        raise UnsupportedError("the expression divides by zero, or is infinite") from None


def whole(value: Any, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise UnsupportedError(f"{name} must be a whole number, not {value!r}") from None


class Problem:
    """The expressions of one call, in one jet space. An item may be a sequence of expressions."""

    def __init__(
        self,
        items: Sequence[Any],
        over: Over,
        unknowns: Unknowns = None,
        raw: bool = False,
    ) -> None:
        listed = None if unknowns is None else _listed(unknowns)
        names = None if listed is None else list(map(_name_of_unknown, listed))
        flat = [e for item in items for e in (item if _is_sequence(item) else [item])]
        texts = [e for e in flat if isinstance(e, str)]
        given = [e for e in flat if isinstance(e, sp.Basic)]
        discrete = isinstance(over, Lattice)
        variables = _variables(over.variable if discrete else over, given)
        if discrete and len(variables) > 1:
            raise UnsupportedError("a lattice has one variable")
        parsed: dict[int, Any] = {}
        if texts:
            from bridge.notation.reading import read_texts

            examples = given + [u for u in listed or () if not isinstance(u, str | sp.Symbol)]
            values = read_texts(texts, variables, discrete, names, examples, raw)
            parsed = dict(zip(map(id, texts), values))

        def convert(item: Any) -> Any:
            if _is_sequence(item):
                return tuple(map(convert, item))
            return parsed[id(item)] if isinstance(item, str) else _sympy(item)

        self.values = list(map(convert, items))
        self.jet = Jet(variables, discrete, names)
        self.ring = PolynomialJet(self.jet)

    def read(self, value: Any) -> Element:
        if not isinstance(value, sp.Expr) or value.is_Matrix:
            kind = (
                "an equation"
                if isinstance(value, sp.Eq)
                else "a list"
                if isinstance(value, tuple)
                else type(value).__name__
            )
            raise UnsupportedError(f"expected one expression, and got {kind}")
        element = self.ring.read(value)
        self._refuse_namesakes()
        return element

    def components(self, value: Any) -> tuple[Any, ...]:
        """``value`` as one expression for each variable."""
        found = value if isinstance(value, tuple) else (value,)
        if len(found) != (wanted := len(self.jet.variables)):
            raise UnsupportedError(
                f"expected {wanted} components, one to each variable, not {len(found)}"
            )
        return found

    def workspace(self, engine: EngineChoice) -> Workspace:
        return Workspace(self.ring, choose_engine(engine))

    def _refuse_namesakes(self) -> None:
        """With ``Symbol("x")`` for ``Symbol("x", real=True)``, all of ``f`` would be a constant."""
        for x in self.jet.variables:
            for e in self.ring.reader.known:
                if type(e) is sp.Symbol and e.name == x.name and e != x:
                    raise UnsupportedError(
                        f"the expression holds another symbol named {x}, with other assumptions"
                    )


def inferred(texts: Sequence[str], names: Sequence[str] = (), times: bool = False) -> Over:
    """The calculus that ``texts`` are written in, in the variables ``names`` if there are any.

    Otherwise the variables are ``n``, or those of x, y and z in use, and with ``times`` t too.
    """
    from bridge.notation.reading import variables_in

    n = names[0] if len(names) == 1 else "n"
    used, shifted = variables_in(texts, n)
    if len(names) <= 1 and (shifted or (list(names) == ["n"] and "n" not in used)):
        return Lattice(n)
    return list(names) or [x for x in used if times or x != "t"] or ["x"]


def _is_sequence(item: Any) -> bool:
    return isinstance(item, list | tuple | sp.Tuple | sp.MatrixBase)


def _sympy(value: Any) -> Any:
    if isinstance(value, sp.Poly):
        return value.as_expr()
    if isinstance(value, sp.Basic):
        return value
    if isinstance(value, Number) and not isinstance(value, bool):
        return sp.S.Zero + value
    raise UnsupportedError(f"expected a SymPy expression or text, not {type(value).__name__}")


def _listed(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [name for name in re.split(r"[,\s]+", value) if name]
    iterable = isinstance(value, list | tuple | set | frozenset | sp.Tuple | dict)
    return list(value) if iterable else [value]


def _name(text: str) -> str:
    if not re.fullmatch(r"[^\W\d_]\w*", text):
        raise UnsupportedError(f"{text!r} is not a name")
    return text


def _name_of_unknown(unknown: Any) -> str:
    if isinstance(unknown, str):
        return _name(unknown)
    if isinstance(unknown, AppliedUndef | sp.Indexed):
        return name_of(unknown)
    if isinstance(unknown, UndefinedFunction | sp.IndexedBase | sp.Symbol):
        return str(unknown.name)
    raise UnsupportedError(f"{unknown!r} is no unknown: give a name, a Function or u(x)")


def _variables(over: Any, given: Sequence[Any]) -> list[Any]:
    if isinstance(over, set | frozenset):
        raise UnsupportedError("the variables need an order: give a list, not a set")
    variables = []
    for x in _listed(over):
        if isinstance(x, str):
            own = (s for e in given for s in e.atoms(sp.Symbol) if s.name == x)
            x = next(own, None) or sp.Symbol(_name(x))
        if not isinstance(x, sp.Symbol | sp.Idx):
            raise UnsupportedError(f"{x!r} is no variable: give a symbol, symbols, or Lattice(n)")
        variables.append(x)
    if not variables or len({x.name for x in variables}) < len(variables):
        raise UnsupportedError("give one variable, or several that differ")
    return variables
