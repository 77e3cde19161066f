"""The concrete functions that take the place of unknown and arbitrary ones."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from bridge.reference.arithmetic import Arithmetic, Number, Undefined

Head: TypeAlias = "UndefinedFunction | sp.IndexedBase"
APPLICATIONS = (AppliedUndef, sp.Indexed)

# Far above the step of a numerical derivative, and far below the distance between two points.
_NEARBY = 2.0**-30
_FLOAT_BITS = 53


class Request(NamedTuple):
    """A partial derivative of a function, with an order for each argument, at given arguments."""

    head: Head
    orders: tuple[int, ...]
    args: tuple[Number, ...]


# One choice of all the functions.
Functions: TypeAlias = Callable[[Request], Number]


def parts_of(application: sp.Expr) -> tuple[Head, tuple[sp.Expr, ...]]:
    """The function and the arguments of ``u(x)`` or ``u[n]``."""
    if isinstance(application, sp.Indexed):
        return application.base, application.indices
    return application.func, application.args


def assumptions_of(head: Head) -> dict[str, bool | None]:
    return head.assumptions0 if isinstance(head, sp.IndexedBase) else head.default_assumptions


def is_declared_complex(known: dict[str, bool | None]) -> bool:
    return known.get("real") is False or bool(known.get("complex") and not known.get("real"))


class Waves:
    """A random sum of plane waves, within the assumptions of ``head``.

    With ``count`` waves, any ``2*count`` of its derivatives or shifts are independent.
    """

    def __init__(
        self, head: Head, arity: int, count: int, size: float, *, is_complex: bool, seed: str
    ) -> None:
        chance, self._known = random.Random(seed), assumptions_of(head)
        self._sign = 1 if self._known.get("nonnegative") else -bool(self._known.get("nonpositive"))

        def amplitude() -> complex | float:
            real = size * chance.uniform(0.7, 1.3) / math.sqrt(count)
            if self._known.get("imaginary"):
                return real * 1j
            return complex(real, real * chance.uniform(-2, 2)) if is_complex else real

        self._amplitudes = [amplitude() for _ in range(count)]
        self._phases = [chance.uniform(0, 2 * math.pi) for _ in range(count)]
        self._rates = [[chance.uniform(0.3, 1.7) for _ in range(arity)] for _ in range(count)]
        self._level = self._sign * 1.05 * sum(map(abs, self._amplitudes))
        self._weights: dict[tuple[int, ...], list[Number]] = {}
        self._at: dict[tuple[int, tuple[Number, ...]], list[tuple[Number, Number]]] = {}

    def __call__(self, request: Request, numbers: Arithmetic) -> Number:
        mp, (_, orders, args) = numbers.mp, request
        if (mp.prec, args) not in self._at:
            point = list(map(numbers.argument, args))
            angles = (mp.fdot(w, point) + phase for w, phase in zip(self._rates, self._phases))
            self._at[mp.prec, args] = list(map(mp.cos_sin, angles))
        order = sum(orders)
        if (weights := self._weights.get(orders)) is None:
            weights = self._weights[orders] = [
                _exact_product(amplitude, rates, orders, numbers)
                for amplitude, rates in zip(self._amplitudes, self._rates)
            ]
        # The derivatives of cos are -sin, -cos, sin and cos again.
        value = mp.fdot(weights, [pair[order % 2] for pair in self._at[mp.prec, args]])
        value = -value if order % 4 in (1, 2) else value if order else value + self._level
        return self._whole(value, order) if self._known.get("integer") else value

    def _whole(self, value: Number, order: int) -> int:
        if order:
            raise Undefined("a function with whole values has no derivative")
        whole = int(4 * value) + self._sign
        return (
            2 * whole
            if self._known.get("even")
            else 2 * whole - 1
            if self._known.get("odd")
            else whole
        )


def _exact_product(
    amplitude: complex, rates: Sequence[float], orders: Sequence[int], numbers: Arithmetic
) -> Number:
    """The factor of a wave in a derivative, without rounding, and so good at any precision."""
    mp = numbers.mp
    with mp.workprec(_FLOAT_BITS * (sum(orders) + 2)):
        return amplitude * mp.fprod(mp.mpf(rate) ** k for rate, k in zip(rates, orders))


@dataclass(frozen=True)
class Bump:
    """A polynomial about ``centre``, to be added to one function.

    It adds ``heights[orders]`` to that derivative at the centre, and nothing to the others. If
    ``local``, it ends just outside the centre.
    """

    head: Head
    centre: tuple[Number, ...]
    heights: Mapping[tuple[int, ...], Number]
    local: bool = True

    @classmethod
    def at(cls, request: Request, height: Number, *, local: bool = True) -> Bump:
        return cls(request.head, request.args, {request.orders: height}, local)

    def added_to(self, functions: Functions, numbers: Arithmetic) -> Functions:
        def changed(request: Request) -> Number:
            value = functions(request)
            if request.head != self.head or len(request.args) != len(self.centre):
                return value
            change = self._value(request, numbers)
            return numbers.add(value, change) if change else value

        return changed

    def _value(self, request: Request, numbers: Arithmetic) -> Number:
        offsets = [offset(a, b, numbers) for a, b in zip(request.args, self.centre)]
        if not any(offsets):
            return self.heights.get(request.orders, 0)
        if self.local and not all(map(is_nearby, offsets)):
            return 0
        terms = []
        for orders, height in self.heights.items():
            powers = [own - asked for own, asked in zip(orders, request.orders)]
            if min(powers) >= 0:
                scale = Fraction(1, math.prod(map(math.factorial, powers)))
                terms.append(numbers.product([height, scale, *map(numbers.power, offsets, powers)]))
        return numbers.add(*terms)


def offset(value: Number, origin: Number, numbers: Arithmetic) -> Number:
    """``value - origin``, exactly if both are exact."""
    if isinstance(value, int | Fraction) and isinstance(origin, int | Fraction):
        return value - origin
    return numbers.inexact(value) - numbers.inexact(origin)


def is_nearby(distance: Number) -> bool:
    return abs(distance) < _NEARBY
