"""Seeded problems over all of SymPy's input forms, exact or not by construction."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.codegen import cfunctions

import bridge
from bridge.algebra.kernels.functions import ABBREVIATIONS, ACCEPTED, SEQUENCES

g, h = sp.Function("g"), sp.Function("h")
k, s = sp.symbols("k s")
FUNCTIONS = sorted({*ACCEPTED, *ABBREVIATIONS, sp.exp}, key=lambda function: function.__name__)
THIRD = sp.Rational(1, 3)

# The arguments of each function that has several, around the one that varies.
_ARGUMENTS: dict[Any, Callable[[Draw, Any], tuple[Any, ...]]] = {
    **dict.fromkeys(
        (sp.besselj, sp.bessely, sp.besseli, sp.besselk, sp.hankel1, sp.hankel2),
        lambda d, z: (d.pick((0, 1, 2, THIRD, d.parameter())), z),
    ),
    **dict.fromkeys(
        (sp.legendre, sp.hermite, sp.laguerre, sp.chebyshevt, sp.chebyshevu),
        lambda d, z: (d.pick((3, sp.Symbol("m", integer=True, positive=True))), z),
    ),
    **dict.fromkeys(
        (sp.uppergamma, sp.lowergamma, sp.expint), lambda d, z: (d.pick((THIRD, 2, 4 * THIRD)), z)
    ),
    **dict.fromkeys((sp.polygamma, sp.polylog, sp.jn, sp.yn), lambda d, z: (d.pick((1, 2, 3)), z)),
    **dict.fromkeys((sp.binomial, sp.rf, sp.ff), lambda d, z: (z, d.pick((2, 17, THIRD)))),
    **dict.fromkeys((sp.atan2, sp.beta, sp.erf2, cfunctions.hypot), lambda d, z: (z, d.argument())),
    **dict.fromkeys((sp.elliptic_f, sp.elliptic_e), lambda d, z: d.pick(((z, THIRD), (THIRD, z)))),
    **dict.fromkeys(
        (sp.gegenbauer, sp.assoc_laguerre),
        lambda d, z: (sp.Symbol("m", integer=True, positive=True), THIRD, z),
    ),
    **dict.fromkeys((sp.betainc, sp.betainc_regularized), lambda d, z: (2, 4 * THIRD, 0, z)),
    sp.assoc_legendre: lambda d, z: (3, 1, z),
    sp.jacobi: lambda d, z: (2, THIRD, d.parameter(), z),
    sp.elliptic_pi: lambda d, z: (THIRD, sp.sin(z), THIRD / 2),
    sp.lerchphi: lambda d, z: (THIRD, 2, z**2 + 1),
    sp.zeta: lambda d, z: (3, z**2 + 1),
    sp.log: lambda d, z: d.pick(((z,), (z,), (z, 10), (2, z))),
    sp.LambertW: lambda d, z: d.pick(((z,), (z, -1))),
    cfunctions.fma: lambda d, z: (z, d.argument(), 1),
}


@dataclass(frozen=True)
class Case:
    """``f`` is the total of ``F``, or if ``F`` is ``None`` it is not exact."""

    form: str
    variables: tuple[Any, ...]
    discrete: bool
    F: tuple[Any, ...] | None
    f: Any

    def explain(self, **options: Any) -> bridge.Derivation:
        over = bridge.Lattice(*self.variables) if self.discrete else self.variables
        return bridge.explain(self.f, over, unknowns="u v", **options)


class Draw:
    def __init__(self, chance: random.Random) -> None:
        self.chance, self.pick = chance, chance.choice
        calculus = self.pick(("derivative",) * 3 + ("difference",) * 2 + ("divergence",))
        self.discrete = calculus == "difference"
        names = {"derivative": "x", "difference": "n", "divergence": "x y"}[calculus].split()
        facts = self.pick(({}, {}, {"integer" if self.discrete else "real": True}))
        self.variables = tuple(sp.Symbol(name, **facts) for name in names)
        self.x = self.variables[0]
        self.unknowns = [
            sp.Function(name, **self.pick(({}, {}, {}, {"real": True}, {"positive": True})))
            for name in "uv"
        ]
        self._parameter = sp.Symbol(
            "a", **self.pick(({}, {}, {"positive": True}, {"negative": True}, {"integer": True}))
        )

    def parameter(self) -> Any:
        return self._parameter

    def coordinate(self) -> Any:
        u = self.pick(self.unknowns)
        if self.discrete:
            return u(self.x + self.pick((-1, 0, 0, 1)))
        base = u(*self.variables)
        return self.pick((base, base, base.diff(self.pick(self.variables))))

    def argument(self) -> Any:
        z = self.coordinate()
        return self.pick(
            (z, z, z, self.x, z / 2 + 1, z * self.coordinate(), z + self.x, z * self.parameter())
        )

    def function(self, function: Any, z: Any, **options: Any) -> Any:
        if function in SEQUENCES:
            z = self.x + 3 if self.discrete else sp.Symbol("m", integer=True, positive=True)
        return function(*self.arguments(function, z), **options)

    def arguments(self, function: Any, z: Any) -> tuple[Any, ...]:
        return _ARGUMENTS[function](self, z) if function in _ARGUMENTS else (z,)

    def elementary(self, z: Any) -> Any:
        simple = (sp.sin, sp.exp, sp.atan, sp.log, sp.sqrt, sp.tanh, sp.Abs, sp.erf, g)
        return self.pick((*simple, lambda e: 1 / (1 + e**2), lambda e: e**3))(z)


def _subs(d: Draw) -> Any:
    u, z, rest = d.pick(d.unknowns), d.argument(), d.variables[1:]
    options = [
        lambda: sp.Subs(d.elementary(s) * s, s, z),
        lambda: sp.Subs(sp.Derivative(g(s), s), s, z),
        lambda: sp.Subs(sp.Derivative(h(s, k), s, k), (s, k), (z, d.argument())),
        lambda: sp.Subs(sp.Subs(h(s, k) * s, s, k + 1), k, z),
        lambda: sp.Subs(u(s, *rest) ** 2, s, d.x),
        lambda: sp.Subs(d.elementary(d.x), d.x, 2) * z,
        lambda: sp.Subs(sp.Derivative(g(d.x), d.x), d.x, 0) * z,
    ]
    if not rest:
        options.append(lambda: sp.Subs(sp.Derivative(u(d.x), d.x), d.x, 0) * z)
    return d.pick(options)()


def _sums(d: Draw) -> Any:
    z, first = d.argument(), d.pick((0, 1, -1))
    ends = (k, first, first + d.pick((2, 1, 0, -1, -3)))
    options = [
        lambda: sp.Sum(z ** (k + 5) * (k + 7), ends),
        lambda: sp.Sum(d.elementary(z + k), ends),
        lambda: sp.Product(z + k + THIRD, ends),
        lambda: sp.Sum(z**k * s, (s, 0, k), (k, 1, 2)),
        lambda: sp.Sum(z**k / sp.factorial(k), (k, 0, sp.Symbol("m", integer=True, positive=True))),
    ]
    if d.discrete:
        u = d.pick(d.unknowns)
        options += [
            lambda: sp.Sum(u(d.x + k) * d.pick((1, k, u(d.x))), ends),
            lambda: sp.Sum(u(k) ** 2, (k, d.x, d.x + 2)),
            lambda: sp.Sum(d.pick((sp.sin(k**2), g(k), 1 / (k**2 + 1))), (k, 0, d.x)) * z,
        ]
    return d.pick(options)()


def _integrals(d: Draw) -> Any:
    z, body = d.argument(), d.pick((sp.sin(sp.sin(s)), sp.exp(s**3 / 9), g(s), sp.cos(s)))
    return d.pick(
        (
            lambda: sp.Integral(body, (s, 0, z)),
            lambda: sp.Integral(body, (s, z, 1)),
            lambda: sp.Integral(body, (s, d.x, z)),
            lambda: sp.Integral(body, (s, 0, 1)) * z,
            lambda: sp.Integral(body * sp.cos(s * z), (s, 0, 1)),
            lambda: sp.Integral(body.subs(s, d.x), (d.x, 0, 2)) * z,
            lambda: sp.exp(sp.Integral(body, (s, 0, d.x)) / 9) * z,
        )
    )()


def _unevaluated(d: Draw) -> Any:
    z, w = d.argument(), d.argument()
    return d.pick(
        (
            lambda: sp.Add(z, z, -w, 0, evaluate=False),
            lambda: sp.Mul(2, z, z, THIRD, sp.Pow(w, -1, evaluate=False), evaluate=False),
            lambda: sp.Pow(z**2, sp.S.Half, evaluate=False),
            lambda: sp.Pow(sp.Pow(z, THIRD, evaluate=False), 3, evaluate=False),
            lambda: sp.Pow(z * w, d.parameter(), evaluate=False),
            lambda: sp.exp(sp.log(z), evaluate=False),
            lambda: sp.log(sp.exp(z), evaluate=False),
            lambda: sp.log(z, d.pick((10, 2, w + 3)), evaluate=False),
            lambda: d.pick((sp.sin, sp.cos, sp.Abs, sp.erf, sp.sign))(-z, evaluate=False),
            lambda: (
                d.pick((sp.sin, sp.cos, sp.Abs))(d.pick((0, -1, sp.pi)), evaluate=False) + z * w
            ),
            lambda: sp.UnevaluatedExpr(z + 1) * sp.UnevaluatedExpr(1 / w),
            lambda: d.function(d.pick(FUNCTIONS), z, evaluate=False),
            lambda: z if d.discrete else sp.Derivative(d.elementary(z) * w, d.x),
            lambda: z * d.pick((sp.floor, sp.re, sp.sign, lambda a: sp.Max(a, 1)))(d.parameter()),
        )
    )()


def _arbitrary(d: Draw) -> Any:
    z, w = d.coordinate(), d.coordinate()
    return d.pick((h(z, z / (w + 3)), h(z, w + d.x), g(g(z)), h(g(z), z**2), g(z) * g(z + w)))


def _scales(d: Draw) -> Any:
    z, size = d.argument(), sp.Integer(10) ** d.pick((5, 12, 30, -5, -12, -30))
    return d.pick(
        (
            lambda: d.elementary(z) * size + d.argument(),
            lambda: d.pick((sp.atan, sp.log, sp.Abs, sp.sqrt, sp.sin))(z + size),
            lambda: d.pick((sp.atan, sp.log, sp.Abs, sp.sqrt, sp.sin))(z * size + 1),
            lambda: sp.exp(-d.pick((50, 1000))) * d.elementary(z) + d.argument(),
            lambda: d.pick((sp.erf, sp.tanh))(10 * (d.x - d.pick((4, -7, 50)))) * z,
            lambda: sp.Float(d.pick((0.1, 2.5, 1e-20, 3e15))) * d.elementary(z),
        )
    )()


def _complex(d: Draw) -> Any:
    z = d.coordinate()
    options = (sp.Abs(z + sp.I) ** 2, sp.exp(sp.I * z), sp.log(z + sp.I), sp.sqrt(sp.I * z + 1))
    return d.pick((*options, sp.Abs(sp.I * z + d.coordinate()), (-2) ** z, sp.sign(z + sp.I)))


def _whole_numbers(d: Draw) -> Any:
    x, c = d.x, d.pick((0, 1, -1, 3))
    options = (sp.sign(x - c), sp.Abs(x - c), sp.sign(d.coordinate()), sp.Abs(d.coordinate() - c))
    return d.pick(
        (*options, sp.binomial(x, 17), (-1) ** x) if d.discrete else (options[1], options[3])
    )


FORMS: dict[str, Callable[[Draw], Any]] = {
    "function": lambda d: d.function(d.pick(FUNCTIONS), d.argument()),
    "nested functions": lambda d: d.pick(
        (
            lambda: d.elementary(d.function(d.pick(FUNCTIONS), d.argument())),
            lambda: d.function(d.pick(FUNCTIONS), d.elementary(d.argument())),
        )
    )(),
    "Subs": _subs,
    "Sum and Product": _sums,
    "Integral": _integrals,
    "unevaluated": _unevaluated,
    "arbitrary function": _arbitrary,
    "large and small scales": _scales,
    "complex numbers and kinks": lambda d: d.pick((_complex, _whole_numbers))(d),
}
NAMES = [*FORMS, "not exact"]


def _obstruction(d: Draw) -> Any:
    """A term whose Euler expression is not zero, though it is tiny or zero at most points."""
    u, v = (w(*d.variables) for w in d.unknowns)
    c, far = d.pick((4, -9, 300, 10**6)), sp.Integer(10) ** d.pick((2, 5, 20))
    options = [
        (1 + sp.erf(10 * (d.x - c))) * u,
        (1 - sp.tanh(20 * (d.x - c))) * u**2,
        sp.exp(-(d.x**2) - 800) * u * v,
        sp.log(1 + sp.exp(-(u**2) - 300)),
        u**2 / far**3,
        (sp.Abs(sp.log(v**2 + 1) - sp.sqrt(far)) - sp.sqrt(far) + sp.log(v**2 + 1)) * u
        if far < 10**9
        else u,
        (sp.Abs(u - v + far) - u + v - far) * u,
        (sp.sqrt((d.x + far) ** 2) - d.x - far) * u,
        (sp.atan(d.x + far) + sp.atan(1 / (d.x + far)) - sp.pi / 2) * u,
    ]
    if d.discrete:
        options += [sp.binomial(d.x**2, d.pick((17, 400))) * u, (sp.sign(d.x - c) ** 2 - 1) * u]
    return d.pick(options)


def _total(d: Draw, F: Any, x: Any) -> Any:
    if d.discrete:
        shifted = d.pick((F.subs(x, x + 1), F.subs(x, x + 1), sp.Subs(F, x, x + 1)))
        return shifted - F
    slope = F.diff(x)
    # SymPy's own derivative of abs(u) is in re(u) and im(u), which are refused.
    usable = not slope.has(sp.re, sp.im, sp.DiracDelta, sp.Piecewise, sp.conjugate)
    # And it is wrong for an unevaluated log(z, 10), and for Subs in two variables.
    usable &= not any(len(e.args) == 2 for e in F.atoms(sp.log))
    usable &= not any(len(e.variables) == 2 for e in F.atoms(sp.Subs))
    return slope if usable and d.chance.random() < 0.7 else sp.Derivative(F, x)


def case(seed: int) -> Case:
    """Seeds cycle through the forms."""
    chance, form = random.Random(seed), NAMES[seed % len(NAMES)]
    while True:
        d = Draw(chance)
        kernel = FORMS.get(form) or chance.choice(list(FORMS.values()))
        try:
            F = [kernel(d) * d.pick((1, 1, d.coordinate(), d.x)) + d.pick((0, d.coordinate() ** 2))]
            F += [d.coordinate() * d.pick((0, d.coordinate())) for _ in d.variables[1:]]
            f = sp.Add(*(_total(d, component, x) for component, x in zip(F, d.variables)))
        except (ValueError, TypeError, NotImplementedError):  # SymPy refuses to build it.
            continue
        if f == 0 or f.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            continue
        if form in FORMS:
            return Case(form, d.variables, d.discrete, tuple(F), f)
        if (obstruction := _obstruction(d)) != 0:
            return Case(form, d.variables, d.discrete, None, f + obstruction)
