"""A proof that a density is not conserved by ``M u_t = F``, where ``M`` has constant coefficients.

The Benjamin-Bona-Mahony and Camassa-Holm equations are of this form. On periodic functions ``M``
multiplies each wave by a number. If none of those is zero, every trigonometric polynomial starts a
formal solution, along which the mean of a conserved density cannot change.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from itertools import product

import sympy as sp

from bridge.algebra.fractions import cancel, inverse
from bridge.algebra.maps import Substitution
from bridge.algebra.ring import Atom, Element, Generator
from bridge.calculus.operators import calculus_of, euler_expressions
from bridge.errors import NotExactError
from bridge.inversion.exactness import written
from bridge.jet.leaves import JetLeaf
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Unknown
from bridge.laws.systems.evolution import time_order
from bridge.notation.printers import brief

# The highest wave number of the initial data, in one variable and in several.
_WAVES = (3, 1)
_LARGEST_AMPLITUDE = 9

Wave = tuple[int, ...]


def refute(equations: Sequence[Element], time: Atom, density: Element) -> None:
    """Raises `NotExactError` if the mean of ``density`` changes. Otherwise nothing is known."""
    ring = ring_of(density)
    parts = list(map(_operator_and_rest, equations))
    varying = [g for f in (density, *equations) for g in f.generators if ring.varies(g)]
    plain = all(isinstance(g, JetLeaf) for g in varying) and not ring.jet.complex
    timed = any(time in f.below for f in (density, *equations))
    operators = {part[0]: part[1:] for part in parts if part}
    unknowns = {
        g.coordinate.unknown._replace(further=()) for g in varying if isinstance(g, JetLeaf)
    }
    if not plain or timed or len(operators) < len(equations) or unknowns != set(operators):
        return
    if any(c.unknown.further for c in ring.coordinates(density)):
        return
    data, euler = _Data(density, sorted(unknowns)), euler_expressions(calculus_of(ring), density)
    change = ring.zero
    for unknown, (M, rest) in operators.items():
        if not data.is_invertible(M):
            return
        weights = data.waves_of(euler.get(unknown, ring.zero))
        for wave, amplitude in data.waves_of(rest).items():
            opposite = weights.get(tuple(-k for k in wave), ring.zero)
            change -= opposite * amplitude * inverse(data.symbol(M, wave))
    if not ring.is_zero(change):
        shown = written(cancel(change))
        raise NotExactError(
            "not conserved: there are periodic initial values for which the mean of the density "
            f"changes, at the rate {brief(shown, ring.jet)}",
            {time.expr: shown},
        )


def _operator_and_rest(equation: Element) -> tuple[Unknown, dict[Wave, Element], Element] | None:
    """The unknown, the coefficients of ``M`` by order of derivative, and the other terms."""
    ring = ring_of(equation)
    rates = [z for z in ring.leaves(equation) if z.coordinate.unknown.further]
    unknowns = {z.coordinate.unknown for z in rates}
    M = {z.coordinate.place: ring.partial(equation, z) for z in rates}
    if list(map(time_order, unknowns)) != [1] or any(map(ring.varies_in, M.values())):
        return None
    return unknowns.pop()._replace(further=()), M, equation.without(rates)


class _Data:
    """Real trigonometric polynomials for ``unknowns``, written in ``z = exp(ix)`` and 1/z."""

    def __init__(self, example: Element, unknowns: Sequence[Unknown]) -> None:
        self._ring = ring = ring_of(example)
        self._i, chance = ring.read(sp.I), random.Random(0)
        self._z = [ring.atom(sp.Dummy("z")).element for _ in ring.jet.variables]
        self._amplitudes: dict[Unknown, dict[Wave, Element]] = {u: {} for u in unknowns}
        top = _WAVES[len(self._z) > 1]
        for own in self._amplitudes.values():
            for wave in product(range(-top, top + 1), repeat=len(self._z)):
                a, b = (chance.randint(1, _LARGEST_AMPLITUDE) for _ in range(2))
                own[tuple(-k for k in wave)] = -self._i * b * any(wave) + a
                own[wave] = self._i * b * any(wave) + a
        self._substitution = Substitution(self._value)

    def symbol(self, M: dict[Wave, Element], wave: Wave) -> Element:
        """What ``M`` multiplies a wave by."""
        terms = (c * self._i ** sum(K) * math.prod(map(pow, wave, K)) for K, c in M.items())
        return self._ring.sum(terms)

    def is_invertible(self, M: dict[Wave, Element]) -> bool:
        """On all waves, if the parameters are generic: its real part has terms of one sign."""
        even = {K: c for K, c in M.items() if not sum(K) % 2}
        if any(k % 2 for K in even for k in K) or self._ring.jet.origin not in even:
            return False
        numbers = [(c * (-1) ** (sum(K) // 2)).constant for K, c in even.items()]
        return len({c > 0 for c in numbers if c is not None}) <= 1

    def waves_of(self, f: Element) -> dict[Wave, Element]:
        """The amplitude of each wave in ``f``."""
        pairs = [(z.generators[0], inverse(z).generators[0]) for z in self._z]
        found = self._substitution(f).grouped({g for pair in pairs for g in pair}.__contains__)
        return {
            tuple(dict(m).get(z.index, 0) - dict(m).get(q.index, 0) for z, q in pairs): amplitude
            for m, amplitude in found.items()
        }

    def _value(self, g: Generator) -> Element | None:
        if not isinstance(g, JetLeaf):
            return None
        ring, (unknown, place) = self._ring, g.coordinate
        return ring.sum(
            amplitude
            * self.symbol({place: ring.one}, wave)
            * ring.product(z**k if k > 0 else inverse(z) ** -k for z, k in zip(self._z, wave))
            for wave, amplitude in self._amplitudes[unknown].items()
        )
