"""The jet space: which SymPy expressions are coordinates, and in which calculus."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, total_ordering
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from bridge import limits
from bridge.algebra.ring import Placeholder
from bridge.errors import UnsupportedError

USUAL_UNKNOWNS = frozenset("uvw")
# The name of a conjugate is this, the name of the unknown, and a closing bracket.
_CONJUGATE = "conjugate("


@dataclass(frozen=True)
class Lattice:
    """Chooses the discrete calculus, wherever a call takes ``over``.

    Parameters
    ----------
    variable : Symbol or str, or a list of them
        The lattice variable ``n``. An unknown is then ``u(n + k)`` or ``u[n + k]``. Several are
        ``Lattice([m, n])``, and ``[x, Lattice(n)]`` has derivatives and shifts together.

    Examples
    --------
    >>> from bridge import total
    >>> total("u(n)^2", Lattice("n"))
    -u(n)**2 + u(n + 1)**2
    """

    variable: sp.Symbol | sp.Idx | str | Sequence[sp.Symbol | str]


class Unknown(NamedTuple):
    """``further`` counts derivatives in other variables: to ``D_x``, ``u_t`` is an unknown."""

    name: str
    further: tuple[tuple[str, int], ...]
    serial: int

    @property
    def is_conjugate(self) -> bool:
        return self.name.startswith(_CONJUGATE)


class Coordinate(NamedTuple):
    """An unknown, with its derivative order in each variable or with its shift."""

    unknown: Unknown
    place: tuple[int, ...]

    def moved(self, axis: int, steps: int = 1) -> Coordinate:
        place = list(self.place)
        place[axis] += steps
        return Coordinate(self.unknown, tuple(place))

    @property
    def order(self) -> int:
        return sum(self.place)

    @property
    def rank(self) -> Rank:
        """A total order that derivatives and shifts preserve, and that names alone decide."""
        return self.order, self.place, _Reversed(self.unknown)


@total_ordering
@dataclass(frozen=True)
class _Reversed:
    """Ranks ``u`` above ``v``."""

    unknown: Unknown

    def __lt__(self, other: _Reversed) -> bool:
        return self.unknown > other.unknown


Rank = tuple[int, tuple[int, ...], _Reversed]


class Jet:
    """Recognises coordinates in the caller's own functions, and builds new ones from them.

    A function of all the variables is an unknown, unless ``names`` lists the unknowns and leaves
    it out. Any other function is given: a coefficient, or an arbitrary function. So are those
    named in ``given``, which the problem holds only under an integral or a sum. The unknowns named
    in ``complex`` have conjugates, which are unknowns too.
    """

    given: frozenset[str] = frozenset()
    complex: frozenset[str] = frozenset()
    # Those among the variables of a ``discrete`` jet that have derivatives, and not shifts.
    continuous: tuple[sp.Symbol, ...] = ()

    def __init__(
        self,
        variables: Sequence[sp.Symbol],
        *,
        discrete: bool,
        names: Iterable[str] | None = None,
        continuous: Iterable[sp.Symbol] = (),
    ) -> None:
        self.variables = tuple(variables)
        self.discrete, self.continuous = discrete, tuple(continuous)
        self.origin = (0,) * len(self.variables)
        self._names = None if names is None else frozenset(names)
        self._bases: dict[Unknown, sp.Expr] = {}
        self._by_base: dict[sp.Expr, Unknown] = {}
        self._symbols: dict[str, sp.Symbol] = {}
        self._irregular: dict[str, sp.Expr] = {}

    @property
    def unknowns(self) -> list[Unknown]:
        return sorted(self._bases)

    @cached_property
    def lattice(self) -> tuple[sp.Symbol, ...]:
        """The variables that have shifts."""
        return tuple(n for n in self.variables if self.discrete and n not in self.continuous)

    @cached_property
    def shifts(self) -> tuple[bool, ...]:
        """For each variable, whether it has shifts."""
        return tuple(x in self.lattice for x in self.variables)

    @property
    def is_grid(self) -> bool:
        """Whether there are several variables, and one at least has shifts."""
        return self.discrete and len(self.variables) > 1

    @property
    def over(self) -> list[sp.Symbol | Lattice]:
        """As a public call takes it."""
        return [Lattice(x) if x in self.lattice else x for x in self.variables]

    def site(self, place: Sequence[int]) -> tuple[int, ...]:
        """The shifts of ``place``, with zeros for its derivatives."""
        return tuple(k * is_shift for k, is_shift in zip(place, self.shifts))

    def derivative_order(self, coordinate: Coordinate) -> int:
        return coordinate.order - sum(self.site(coordinate.place))

    @property
    def description(self) -> str:
        """Such as ``derivative in x``."""
        continuous = "divergence" if len(self.variables) > 1 else "derivative"
        kind = "difference" if all(self.shifts) else continuous
        shifted = f", with shifts in {', '.join(map(str, self.lattice))}" * bool(self.continuous)
        return f"{kind} in {', '.join(map(str, self.variables))}{shifted}"

    def base(self, unknown: Unknown) -> sp.Expr:
        """``u(x)``, or ``Derivative(u(x, t), t)``."""
        return self.expression(Coordinate(unknown, self.origin))

    def coordinate(self, application: sp.Expr) -> Coordinate | None:
        """The coordinate that ``u(...)`` or ``u[...]`` is, or ``None`` for a given function."""
        name, moving = name_of(application), self._moving(application)
        if not moving or not self._may_be_unknown(name) or application.has(Placeholder):
            return None
        if not self._is_regular(moving):
            self._irregular[name] = application
            self._refuse_irregular(name, moving)
            return None
        origins, place = {}, list(self.origin)
        for arg in moving if self.discrete else ():
            if arg not in self.variables:
                number, rest = arg.as_coeff_Add()
                steps = number.p if number.is_Integer else int(sp.floor(number))
                limits.require("a shift", abs(steps), limits.SHIFT)
                origins[arg] = rest if number.is_Integer else arg - steps
                place[self.variables.index(self._variable_of(arg))] = steps
        base = application.xreplace(origins) if origins else application
        unknown = self._register(base, name)
        self._refuse_irregular(name, moving)
        return Coordinate(unknown, tuple(place))

    def is_complex(self, unknown: Unknown) -> bool:
        return unknown.name in self.complex or unknown.is_conjugate

    def conjugate(self, unknown: Unknown) -> Unknown:
        if not self.is_complex(unknown):
            return unknown
        name = unknown.name
        name = name[len(_CONJUGATE) : -1] if unknown.is_conjugate else f"{_CONJUGATE}{name})"
        other = unknown._replace(name=name)
        self._bases[other] = self._bases[other._replace(further=())] = self._bases[unknown]
        return other

    def further_variable(self, name: str) -> sp.Symbol:
        """The symbol that `Unknown.further` has by name."""
        return self._symbols[name]

    def is_unknown(self, application: sp.Expr) -> bool:
        moving = self._moving(application)
        return self._may_be_unknown(name_of(application)) and self._is_regular(moving)

    def names_an_unknown(self, name: str) -> bool:
        """Whether ``name`` is listed as an unknown, has been met as one, or is usually one."""
        if self._names is not None:
            return name in self._names
        return name in USUAL_UNKNOWNS or any(u.name == name for u in self._bases)

    def namesakes(self, name: str) -> list[sp.Expr]:
        """The unknowns of this name: on the lattice ``n``, ``u(m, n)`` is not ``u(m + 1, n)``."""
        return [base for base, unknown in self._by_base.items() if unknown.name == name]

    def _may_be_unknown(self, name: str) -> bool:
        return name not in self.given and (self._names is None or name in self._names)

    def _moving(self, application: sp.Expr) -> list[sp.Expr]:
        return [a for a in arguments_of(application) if a.has(*self.variables)]

    def _is_regular(self, moving: Sequence[sp.Expr]) -> bool:
        """Whether these arguments are the variables, on a lattice up to a shift."""
        found = map(self._variable_of, moving) if self.discrete else moving
        return len(moving) == len(self.variables) and set(found) == set(self.variables)

    def _variable_of(self, arg: sp.Expr) -> sp.Expr:
        """``n`` for ``n`` plus a constant, if it has shifts."""
        if (rest := arg.as_coeff_Add()[1]) in self.lattice:
            return rest
        return next((n for n in self.lattice if not (arg - n).has(*self.variables)), arg)

    def _register(self, base: sp.Expr, name: str) -> Unknown:
        if base not in self._by_base:
            unknown = Unknown(name, (), sum(u.name == name for u in self._by_base.values()))
            self._by_base[base], self._bases[unknown] = unknown, base
        return self._by_base[base]

    def _refuse_irregular(self, name: str, moving: list[sp.Expr]) -> None:
        """Taking ``u(2*x)`` for a given function beside ``u(x)`` would misjudge exactness."""
        if name not in self._irregular:
            return
        odd = not all(a.is_Symbol or a.has(AppliedUndef, sp.Indexed) for a in moving)
        meant = self._names is not None or (odd and name in USUAL_UNKNOWNS)
        if meant or any(u.name == name for u in self._bases):
            listed = ", ".join(map(str, self.variables))
            form = f"{listed} plus a whole number" if self.discrete else f"{listed}, unshifted"
            if self.is_grid:
                form = f"{listed}, with whole shifts in {', '.join(map(str, self.lattice))}"
            raise UnsupportedError(
                f"{self._irregular[name]} is not an unknown here: an unknown is applied to {form}"
            )

    def differentiated(self, coordinate: Coordinate, symbol: sp.Symbol) -> Coordinate | None:
        """The derivative of a coordinate in any symbol, or ``None`` where it is zero."""
        if symbol in self.variables:
            if symbol in self.lattice:
                raise UnsupportedError(f"{symbol} is the lattice variable, and has no derivative")
            return coordinate.moved(self.variables.index(symbol))
        unknown = coordinate.unknown
        base = self._bases[unknown]
        if not base.has(symbol):
            return None
        if symbol not in arguments_of(base):
            raise UnsupportedError(f"cannot differentiate {base} in {symbol}: not an argument")
        self._symbols[symbol.name] = symbol
        counts = dict(unknown.further)
        counts[symbol.name] = counts.get(symbol.name, 0) + 1
        derived = unknown._replace(further=tuple(sorted(counts.items())))
        self._bases[derived] = base
        return Coordinate(derived, coordinate.place)

    def expression(self, coordinate: Coordinate) -> sp.Expr:
        unknown, place = coordinate
        base = self._bases[unknown]
        counts = [(self._symbols[name], count) for name, count in unknown.further]
        steps = [(x, k) for x, k in zip(self.variables, place) if k]
        counts += [(x, k) for x, k in steps if x not in self.lattice]
        if moved := {n: n + k for n, k in steps if n in self.lattice}:
            base = base.xreplace(moved)
        if counts:
            # As diff would build it, without its slow search for variables that depend on others.
            counts.sort(key=lambda pair: pair[0].sort_key())
            base = sp.Expr.__new__(sp.Derivative, base, *(sp.Tuple(*pair) for pair in counts))
        return sp.conjugate(base, evaluate=False) if unknown.is_conjugate else base


def name_of(application: sp.Expr) -> str:
    return str(application.base.name if application.is_Indexed else application.func.__name__)


def arguments_of(application: sp.Expr) -> tuple[sp.Expr, ...]:
    return application.indices if isinstance(application, sp.Indexed) else application.args
