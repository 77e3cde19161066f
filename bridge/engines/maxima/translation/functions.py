"""Which SymPy function or constant is which in Maxima."""

from __future__ import annotations

import sympy as sp

CONSTANTS: dict[str, sp.Basic] = {
    "%e": sp.E,
    "%pi": sp.pi,
    "%i": sp.I,
    "%gamma": sp.EulerGamma,
    "%phi": sp.GoldenRatio,
    "%catalan": sp.Catalan,
    "inf": sp.oo,
    "minf": -sp.oo,
    "infinity": sp.zoo,
    "und": sp.nan,
    # Bounded, but Maxima does not say by what.
    "ind": sp.AccumBounds(-sp.oo, sp.oo),
    "true": sp.true,
    "false": sp.false,
}

_SAME_NAME = (
    "sin cos tan cot sec csc asin acos atan acot asec acsc sinh cosh tanh coth sech csch "
    "asinh acosh atanh acoth asech acsch exp log floor ceiling gamma factorial erf erfc erfi "
    "conjugate zeta"
)

# (Maxima's name, number of arguments) -> the function that takes them in the same order.
FUNCTIONS: dict[tuple[str, int], type[sp.Function]] = {
    **{(name, 1): getattr(sp, name) for name in _SAME_NAME.split()},
    ("abs", 1): sp.Abs,
    ("signum", 1): sp.sign,
    ("realpart", 1): sp.re,
    ("imagpart", 1): sp.im,
    ("carg", 1): sp.arg,
    ("atan2", 2): sp.atan2,
    ("mod", 2): sp.Mod,
    ("binomial", 2): sp.binomial,
    ("beta", 2): sp.beta,
    ("beta_incomplete_generalized", 4): sp.betainc,
    ("double_factorial", 1): sp.factorial2,
    ("log_gamma", 1): sp.loggamma,
    ("pochhammer", 2): sp.RisingFactorial,
    ("gamma_incomplete", 2): sp.uppergamma,
    ("gamma_incomplete_lower", 2): sp.lowergamma,
    ("erf_generalized", 2): sp.erf2,
    ("inverse_erf", 1): sp.erfinv,
    ("inverse_erfc", 1): sp.erfcinv,
    ("fresnel_s", 1): sp.fresnels,
    ("fresnel_c", 1): sp.fresnelc,
    ("expintegral_ei", 1): sp.Ei,
    ("expintegral_e", 2): sp.expint,
    ("expintegral_li", 1): sp.li,
    ("expintegral_si", 1): sp.Si,
    ("expintegral_ci", 1): sp.Ci,
    ("expintegral_shi", 1): sp.Shi,
    ("expintegral_chi", 1): sp.Chi,
    ("bessel_j", 2): sp.besselj,
    ("bessel_y", 2): sp.bessely,
    ("bessel_i", 2): sp.besseli,
    ("bessel_k", 2): sp.besselk,
    ("hankel_1", 2): sp.hankel1,
    ("hankel_2", 2): sp.hankel2,
    ("airy_ai", 1): sp.airyai,
    ("airy_bi", 1): sp.airybi,
    ("airy_dai", 1): sp.airyaiprime,
    ("airy_dbi", 1): sp.airybiprime,
    ("lambert_w", 1): sp.LambertW,
    ("elliptic_kc", 1): sp.elliptic_k,
    ("elliptic_ec", 1): sp.elliptic_e,
    ("elliptic_e", 2): sp.elliptic_e,
    ("elliptic_f", 2): sp.elliptic_f,
    ("elliptic_pi", 3): sp.elliptic_pi,
    ("legendre_p", 2): sp.legendre,
    ("assoc_legendre_p", 3): sp.assoc_legendre,
    ("jacobi_p", 4): sp.jacobi,
    ("ultraspherical", 3): sp.gegenbauer,
    ("gen_laguerre", 3): sp.assoc_laguerre,
    ("spherical_bessel_j", 2): sp.jn,
    ("spherical_bessel_y", 2): sp.yn,
    ("chebyshev_t", 2): sp.chebyshevt,
    ("chebyshev_u", 2): sp.chebyshevu,
    ("hermite", 2): sp.hermite,
    ("laguerre", 2): sp.laguerre,
    ("kron_delta", 2): sp.KroneckerDelta,
    ("delta", 1): sp.DiracDelta,
    ("fib", 1): sp.fibonacci,
}

# Written with a subscript in Maxima: li[s](z) is polylog(s, z).
SUBSCRIPTED: dict[str, type[sp.Function]] = {"li": sp.polylog, "psi": sp.polygamma}

# Any number of arguments.
VARIADIC: dict[str, type[sp.Function]] = {"max": sp.Max, "min": sp.Min}

# The orthogonal polynomials, and how many of their first arguments are whole in a polynomial.
POLYNOMIALS: dict[type[sp.Function], int] = {
    **dict.fromkeys([sp.legendre, sp.chebyshevt, sp.chebyshevu, sp.hermite, sp.laguerre], 1),
    **dict.fromkeys([sp.jacobi, sp.gegenbauer, sp.assoc_laguerre], 1),
    sp.assoc_legendre: 2,
}
