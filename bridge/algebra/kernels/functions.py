"""The functions that the ring accepts, with what it must know of each beyond its derivative."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import mpmath
import sympy as sp
from sympy.codegen import cfunctions

Number: TypeAlias = "mpmath.mpf | mpmath.mpc"
Function: TypeAlias = type[sp.Function]


def _named(names: str) -> frozenset[Function]:
    return frozenset(getattr(sp, name) for name in names.split())


def _in_mpmath(name: str) -> Callable[..., Number]:
    return lambda mp, *args: getattr(mp, name)(*args)


def _spherical(kind: str) -> Callable[..., Number]:
    return lambda mp, n, z: mp.sqrt(mp.pi / 2) / mp.sqrt(z) * getattr(mp, kind)(n + 0.5, z)


def _harmonic(mp: mpmath.MPContext, z: Number, order: Number = 1) -> Number:
    return mp.harmonic(z) if order == 1 else mp.zeta(order) - mp.zeta(order, z + 1)


def _polygamma(mp: mpmath.MPContext, order: Number, z: Number) -> Number:
    if not mp.isint(order) or order < 0:
        raise ValueError("mpmath has the polygamma function for whole orders only")
    return mp.psi(order, z)


def _atan2(mp: mpmath.MPContext, y: Number, x: Number) -> Number:
    if y.imag or x.imag:
        return -1j * mp.log((x + 1j * y) / mp.sqrt(x**2 + y**2))
    return mp.atan2(y.real, x.real)


_SAME_NAME = _named(
    "sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot asec acsc asinh "
    "acosh atanh acoth asech acsch log sinc sign gamma loggamma factorial binomial beta erf erfc "
    "erfi erfinv besselj bessely besseli besselk hankel1 hankel2 airyai airybi fresnels fresnelc "
    "expint li polylog zeta lerchphi legendre hermite gegenbauer jacobi"
)
_OTHER_NAME = (
    "Abs:fabs rf:rf ff:ff Ei:ei Si:si Ci:ci Shi:shi Chi:chi uppergamma:gammainc elliptic_k:ellipk "
    "elliptic_e:ellipe elliptic_f:ellipf elliptic_pi:ellippi chebyshevt:chebyt chebyshevu:chebyu "
    "assoc_laguerre:laguerre assoc_legendre:legenp"
)

# The value of each function, from an mpmath context and the arguments.
VALUES: dict[Function, Callable[..., Number]] = {
    **{function: _in_mpmath(function.__name__) for function in _SAME_NAME},
    **{
        getattr(sp, ours): _in_mpmath(theirs)
        for ours, theirs in (pair.split(":") for pair in _OTHER_NAME.split())
    },
    sp.atan2: _atan2,
    sp.harmonic: _harmonic,
    sp.polygamma: _polygamma,
    sp.jn: _spherical("besselj"),
    sp.yn: _spherical("bessely"),
    sp.LambertW: lambda mp, z, branch=0: mp.lambertw(z, int(branch)),
    sp.Li: lambda mp, z: mp.li(z, offset=True),
    sp.erf2: lambda mp, lower, upper: mp.erf(upper) - mp.erf(lower),
    sp.erfcinv: lambda mp, z: mp.erfinv(1 - z),
    sp.lowergamma: lambda mp, a, z: mp.gammainc(a, 0, z),
    sp.airyaiprime: lambda mp, z: mp.airyai(z, derivative=1),
    sp.airybiprime: lambda mp, z: mp.airybi(z, derivative=1),
    sp.laguerre: lambda mp, n, z: mp.laguerre(n, 0, z),
    sp.catalan: lambda mp, z: mp.binomial(2 * z, z) / (z + 1),
    sp.betainc: _in_mpmath("betainc"),
    sp.betainc_regularized: lambda mp, *args: mp.betainc(*args, regularized=True),
}

# These have values at whole numbers only, which SymPy gives exactly, and no derivative.
SEQUENCES = _named(
    "fibonacci lucas tribonacci factorial2 subfactorial bell bernoulli euler genocchi partition "
    "totient mobius divisor_sigma primepi"
)
ACCEPTED = SEQUENCES | VALUES.keys()

# These are read as their definitions.
ABBREVIATIONS: dict[Function, Callable[..., sp.Expr]] = {
    cfunctions.log1p: lambda z: sp.log(1 + z),
    cfunctions.expm1: lambda z: sp.exp(z) - 1,
    cfunctions.log2: lambda z: sp.log(z, 2),
    cfunctions.log10: lambda z: sp.log(z, 10),
    cfunctions.exp2: lambda z: 2**z,
    cfunctions.Sqrt: sp.sqrt,
    cfunctions.Cbrt: sp.cbrt,
    cfunctions.hypot: lambda a, b: sp.sqrt(a**2 + b**2),
    cfunctions.fma: lambda a, b, c: a * b + c,
    sp.digamma: sp.digamma,
    sp.trigamma: sp.trigamma,
}

# SymPy's derivative of these is wrong on part of the negative axis, so results for them are
# claimed at positive arguments only.
FOR_POSITIVE_ARGUMENTS = _named("asech")

# Real and finite at all real arguments.
BOUNDED_ON_INTERVALS = _named(
    "sin cos sinh cosh tanh sech atan acot atan2 asinh sinc sign Abs erf erfc erfi erf2 Si Shi "
    "fresnels fresnelc airyai airybi airyaiprime airybiprime"
)
# Real at all real arguments at which they are finite.
REAL = (
    BOUNDED_ON_INTERVALS
    | SEQUENCES
    | _named("tan cot sec csc coth csch acsch gamma factorial binomial beta rf ff Ei polygamma")
)

# Some functions approach a constant so fast that rounding hides the rest. The bits that this
# hides at an argument of size z:
SATURATION: dict[Function, Callable[[Number], Number]] = {
    **dict.fromkeys(_named("erf erfc erf2"), lambda z: 1.5 * z * z),
    **dict.fromkeys(_named("tanh coth"), lambda z: 3 * z),
    **dict.fromkeys(
        _named("uppergamma lowergamma zeta harmonic polylog lerchphi"), lambda z: 2 * z
    ),
}
