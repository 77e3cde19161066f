"""SymPy's constructors, behind the limits: SymPy computes ``9**9**9`` as soon as it is built."""

from __future__ import annotations

import sympy as sp

from bridge import limits

# At a whole number, these are computed or written out in full.
_GROWING = {
    *(sp.factorial, sp.gamma, sp.loggamma, sp.binomial, sp.beta, sp.RisingFactorial),
    *(sp.fibonacci, sp.zeta, sp.polygamma, sp.polylog, sp.harmonic, sp.factorial2),
    sp.FallingFactorial,
}
_EXPANDING = {
    *(sp.uppergamma, sp.lowergamma, sp.expint),
    *(sp.legendre, sp.chebyshevt, sp.chebyshevu, sp.hermite, sp.laguerre),
    *(sp.assoc_legendre, sp.jacobi, sp.gegenbauer, sp.assoc_laguerre),
}
# SymPy tries to factor a number under a root.
_ROOT_BITS = 10_000


def bits(number: sp.Rational) -> int:
    """The size of a rational number."""
    return max(abs(int(number.p)), int(number.q)).bit_length()


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    if base is sp.E:
        return apply(sp.exp, exponent)
    if exponent.is_Rational and base not in (0, 1, -1):
        size = abs(exponent.p) // exponent.q
        for factor in sp.Mul.make_args(base):
            inner, times = factor.as_base_exp()
            total = int(size * abs(times)) if times.is_Rational else size
            if inner.is_Rational:
                limits.require(
                    "a number's size in bits", total * (bits(inner) - 1), limits.NUMBER_BITS
                )
                if exponent.q > 1:
                    limits.require(
                        "the size in bits of a number under a root", bits(inner), _ROOT_BITS
                    )
            else:
                limits.require("an exponent", total, limits.EXPONENT)
    return sp.Pow(base, exponent)


def apply(function: type[sp.Function], *args: sp.Expr) -> sp.Expr:
    if function is sp.exp:
        for term in sp.Add.make_args(args[0]):
            if term.has(sp.log):  # exp(k*log(b)) becomes b**k
                multiple = term.as_coeff_Mul(rational=True)[0]
                limits.require("an exponent", abs(int(multiple)), limits.EXPONENT)
    elif function in (sp.floor, sp.ceiling, sp.Mod) and args[0].is_number:
        for part in args[0].evalf(2).atoms(sp.Float):  # SymPy would compute every digit.
            limits.require("a number's size in bits", part._mpf_[2], limits.NUMBER_BITS)
    elif function in _GROWING or function in _EXPANDING:
        limit = limits.FUNCTION_ARGUMENT if function in _GROWING else limits.ORDER
        for arg in args if function in _GROWING else args[:1]:
            if arg.is_Rational:
                limits.require(f"the argument of {function.__name__}", abs(int(arg)), limit)
    return function(*args)


def root_sum(polynomial: sp.Expr, variable: sp.Expr, term: sp.Expr) -> sp.Expr:
    """Raises `ValueError` unless ``polynomial`` is one, in ``variable``."""
    if not (variable.is_Symbol and polynomial.has(variable) and polynomial.is_polynomial(variable)):
        raise ValueError(f"{polynomial} is no polynomial in {variable}")
    degrees = (e.exp for e in polynomial.atoms(sp.Pow) if e.base.has(variable))
    limits.require("the order of a polynomial", int(max(degrees, default=1)), limits.ORDER)
    return sp.RootSum(polynomial, sp.Lambda(variable, term), variable, auto=False)
