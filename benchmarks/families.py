"""Seeded random ``F`` from each family, in each calculus, with ``f`` in several disguises."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp

import bridge
from benchmarks.oracle import ARBITRARY, forward

x, y, m, n, a, b, p = sp.symbols("x y m n a b p")
PLAIN = {"derivative": (x,), "difference": (n,), "divergence": (x, y)}
GRIDS = {"two lattice variables": (m, n), "derivative and shift": (x, n)}
CALCULI = PLAIN | GRIDS


@dataclass(frozen=True)
class Case:
    family: str
    calculus: str
    F: tuple[Any, ...]
    f: Any

    @property
    def variables(self) -> tuple[Any, ...]:
        return CALCULI[self.calculus]

    @property
    def discrete(self) -> tuple[Any, ...]:
        return _shifted(self.variables)

    def solve(self, **options: Any) -> tuple[Any, ...]:
        if self.calculus == "difference":
            return (bridge.antidifference(self.f, n, **options),)
        over = [bridge.Lattice(z) if z in self.discrete else z for z in self.variables]
        return bridge.antidivergence(self.f, over, **options)


def _shifted(variables: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(z for z in variables if z in (m, n))


class Draw:
    def __init__(self, chance: random.Random, calculus: str) -> None:
        self.chance, self.variables = chance, CALCULI[calculus]
        self.pick = chance.choice
        self.unknowns = [sp.Function(name) for name in "uvw"[: chance.randint(1, 3)]]

    def coordinate(self) -> Any:
        u = self.pick(self.unknowns)
        if self.variables == (n,):
            return u(n + self.chance.randint(-1, 2))
        if n in self.variables:
            site = u(*(z + self.chance.randint(-1, 1) * (z is not x) for z in self.variables))
            return site.diff(x, self.pick((0, 0, 1, 1, 2))) if x in self.variables else site
        steps = self.chance.choices(self.variables, k=self.pick((0, 0, 1, 1, 2)))
        return u(*self.variables).diff(*steps) if steps else u(*self.variables)

    def number(self) -> Any:
        return sp.Rational(self.pick((1, 1, 1, -1, -1, 2, -2, 3, 5)), self.pick((1, 1, 1, 2, 3)))

    def monomial(self, most: int = 3) -> Any:
        return sp.Mul(*(self.coordinate() for _ in range(self.chance.randint(1, most))))

    def polynomial(self) -> Any:
        """Of two or three terms, and never a constant."""
        first = self.monomial(2)
        second = self.pick((1, 2, self.monomial(2), self.monomial(2) + 1))
        return first + second * self.pick((1, 1, 2, -3))

    def argument(self) -> Any:
        return self.pick(
            (self.coordinate, self.coordinate, lambda: self.monomial(2), self.polynomial)
        )()

    def explicit(self, _: Any) -> Any:
        t = self.pick(self.variables)
        if t in (m, n):
            return self.pick((t, t**2, 1 / t, 2**t, (-1) ** t, 1 / (t + 1), t * 3**t, sp.sin(t)))
        return self.pick(
            (t, t**2, 1 / t, sp.exp(t), sp.sin(t), sp.log(t), t * sp.cos(t), sp.sqrt(t))
        )

    def degree_zero(self, _: Any) -> Any:
        top, bottom = self.coordinate(), self.coordinate()
        ratio = self.pick((top / bottom, top / bottom, top / (top + bottom), top**2 / bottom**2))
        return self.pick((ratio, ratio, sp.log(ratio), sp.atan(ratio)))


Kernel = Callable[[Draw, Any], Any]
FAMILIES: dict[str, Kernel] = {
    "polynomial": lambda d, e: d.pick((1, a, a + b, 1 / (a + b))) * e ** d.pick((1, 1, 2, 3)),
    "explicit variable": Draw.explicit,
    "trigonometric": lambda d, e: (
        d.pick((sp.sin, sp.cos, sp.sin, sp.cos, sp.tan, sp.sinh, sp.tanh))(e) ** d.pick((1, 1, 2))
    ),
    "exponential and logarithm": lambda d, e: d.pick(
        (sp.exp, sp.exp, sp.log, sp.log, sp.atan, sp.asinh)
    )(e),
    "rational": lambda d, e: e ** d.pick((-1, -1, -2)),
    "degree zero": Draw.degree_zero,
    "algebraic": lambda d, e: (
        e ** sp.Rational(*d.pick(((1, 2), (1, 2), (-1, 2), (3, 2), (-3, 2), (1, 3))))
    ),
    "symbolic exponent": lambda d, e: d.pick((e**p, e**p, e ** (a + 1), 2**e, e ** (-p))),
    "arbitrary function": lambda d, e: ARBITRARY(e),
}
NAMES = [*FAMILIES, "composed"]


def _term(draw: Draw, family: str) -> Any:
    if family == "composed":
        outer, inner = (FAMILIES[name] for name in draw.chance.choices(list(FAMILIES), k=2))
        first = inner(draw, draw.argument())
        nested = outer(draw, first + draw.pick((0, 1, draw.coordinate())))
        kernel = draw.pick((nested, first * outer(draw, draw.argument())))
    else:
        kernel = FAMILIES[family](draw, draw.argument())
    alone = draw.chance.random() < (0.8 if family == "degree zero" else 0.3)
    return draw.number() * kernel * (1 if alone else draw.monomial(2))


def case(seed: int, *, on_grids: bool = False) -> Case:
    """Seeds cycle through the families, and then the calculi: the plain ones in the ratio 2:2:1."""
    chance = random.Random(seed)
    family = NAMES[seed % len(NAMES)]
    calculus = (
        [*GRIDS][seed // len(NAMES) % 2] if on_grids else [*PLAIN, *PLAIN][seed // len(NAMES) % 5]
    )
    variables = CALCULI[calculus]
    while True:
        draw = Draw(chance, calculus)
        most = 3 if len(variables) == 1 else 2
        F = tuple(
            sp.Add(*(_term(draw, family) for _ in range(chance.randint(1, most))))
            for _ in variables
        )
        f = forward(F, variables, _shifted(variables))
        if f != 0 and not f.has(sp.nan, sp.zoo, sp.I):
            return Case(family, calculus, F, chance.choice((sp.Add, sp.expand, _one_fraction))(f))


def _one_fraction(f: Any) -> Any:
    numerator, denominator = sp.together(f).as_numer_denom()
    return sp.expand_mul(numerator) / denominator if sp.count_ops(numerator) < 400 else f
