"""Judges an ordinary antiderivative against an optimal one, with none of the package's code."""

from itertools import pairwise
from typing import NamedTuple

import mpmath
import sympy as sp

# Irregular, so that no point is special. They cover more than a period on each side of 0.
_GRID = [mpmath.mpf(k) / 9 + mpmath.mpf(1) / 73 for k in range(-64, 65)]
_VALUES = [sp.Rational(*pair) for pair in [(17, 10), (6, 11), (9, 7), (3, 7), (21, 10), (8, 9)]]
_GAUSS = [(-0.7745966692414834, 5 / 18), (0, 8 / 18), (0.7745966692414834, 5 / 18)]


class Grade(NamedTuple):
    """``verdict`` is solved, wrong, unsolved, refused, timed out or unjudged.

    short: no more than twice the optimal ``count_ops``.
    real: real at half as many points as the optimal answer, or more, and with no needless ``I``.
    continuous: with no jump between two points where neither ``f`` nor the optimal answer has one.
    """

    verdict: str
    short: bool = False
    real: bool = False
    continuous: bool = False

    @property
    def is_good(self):
        return self.verdict == "solved" and all(self[1:])


def _function(e, x):
    def over_roots(poly, term, _=None):
        return sum(term(root) for root in poly.nroots(n=40, maxsteps=500))

    e = e.replace(lambda r: isinstance(r, sp.RootSum), lambda r: over_roots(r.poly, r.fun))
    compiled = sp.lambdify(x, e, [{"uppergamma": mpmath.gammainc, "li": mpmath.li}, "mpmath"])

    def value(point):
        try:
            result = mpmath.mpmathify(compiled(point))
        except (ArithmeticError, ValueError, TypeError, mpmath.libmp.NoConvergence):
            return None
        return result if mpmath.isfinite(result) else None

    return value


def _is_real(value):
    return value is not None and abs(value.imag) <= 1e-20 * (1 + abs(value))


def _has_slope(F, value, point):
    step = mpmath.mpf(10) ** -14
    ends = F(point + step), F(point - step)
    if None in ends:
        return None
    error = abs((ends[0] - ends[1]) / (2 * step) - value)
    return error <= 1e-9 * abs(value) + 1e-20 * (1 + abs(ends[0]))


def _smooth_steps(f):
    """Each pair of neighbouring points between which ``f`` is real and tame, and its integral."""
    for a, b in pairwise(_GRID):
        inner = [f((a + b) / 2 + t * (b - a) / 2) for t, _ in _GAUSS]
        if all(map(_is_real, [f(a), f(b), *inner])):
            gauss = (b - a) * sum(w * value for (_, w), value in zip(_GAUSS, inner))
            simpson = (b - a) * (f(a) + 4 * inner[1] + f(b)) / 6
            if abs(gauss - simpson) < 1e-4 * (abs(gauss) + 1e-3):
                yield a, b, gauss


def _jumps(F, a, b, integral):
    return None in (F(a), F(b)) or abs(F(b) - F(a) - integral) > 1e-2 * abs(integral) + 1e-4


@mpmath.workdps(45)
def graded(answer, integrand, x, optimal):
    """``answer`` must have the slope ``integrand`` wherever that is real, or else everywhere."""
    parameters = dict(zip(sorted(integrand.free_symbols - {x}, key=str), _VALUES * 9))
    try:
        F, f = (_function(e.xreplace(parameters), x) for e in (answer, integrand))
        best = F if optimal is None else _function(optimal.xreplace(parameters), x)
        real = [point for point in _GRID if _is_real(f(point))]
        points = (real or _GRID)[:: 1 + len(real or _GRID) // 16]
        points = [p for p in points if f(p) is not None and abs(f(p)) < 1e30]
        # A function may be too steep for a difference quotient, as the optimal one then shows.
        steep = {p for p in points if optimal is not None and not _has_slope(best, f(p), p)}
        slopes = {_has_slope(F, f(p), p) for p in set(points) - steep or points}
        if slopes - {None} != {True}:
            return Grade("wrong" if False in slopes else "unjudged")
        ours, theirs = (sum(_is_real(G(point)) for point in real) for G in (F, best))
        jumps = any(_jumps(F, *step) and not _jumps(best, *step) for step in _smooth_steps(f))
    except NameError:  # A function that mpmath has not.
        return Grade("unjudged")
    optimal = answer if optimal is None else optimal
    needless = answer.has(sp.I) and not (optimal.has(sp.I) or integrand.has(sp.I))
    short = sp.count_ops(answer) <= 2 * max(sp.count_ops(optimal), 1)
    return Grade("solved", short, 2 * ours >= theirs and not needless, not jumps)
