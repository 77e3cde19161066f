"""What Mathematica and Maple call SymPy's functions, where the arguments are the same."""

from __future__ import annotations

import re

import sympy as sp

from bridge.notation.vocabulary import TRIGONOMETRIC


def _table(rows: str) -> dict[tuple[str, int], type[sp.Function]]:
    """From ``Name/2=name`` to an entry for two arguments. One is the default."""
    found = re.findall(r"(\w+)(?:/(\d))?=(\w+)", rows)
    return {(name, int(count or 1)): getattr(sp, ours) for name, count, ours in found}


_IN_BOTH = _table(
    "BesselJ/2=besselj BesselY/2=bessely BesselI/2=besseli BesselK/2=besselk HankelH1/2=hankel1 "
    "HankelH2/2=hankel2 AiryAi=airyai AiryBi=airybi FresnelS=fresnels FresnelC=fresnelc "
    "Beta/2=beta Zeta=zeta LegendreP/2=legendre HermiteH/2=hermite LaguerreL/2=laguerre "
    "LaguerreL/3=assoc_laguerre ChebyshevT/2=chebyshevt ChebyshevU/2=chebyshevu "
    "GegenbauerC/3=gegenbauer JacobiP/4=jacobi LerchPhi/3=lerchphi Re=re Im=im"
)

MATHEMATICA = _IN_BOTH | _table(
    " ".join(f"{name.title()}={name} Arc{name.title()}=a{name}" for name in TRIGONOMETRIC)
    + " Exp=exp Log=log Sqrt=sqrt Abs=Abs Sign=sign Conjugate=conjugate Arg=arg Sinc=sinc "
    "ProductLog=LambertW Gamma=gamma Gamma/2=uppergamma LogGamma=loggamma PolyGamma/2=polygamma "
    "Factorial=factorial Factorial2=factorial2 Binomial/2=binomial Pochhammer/2=RisingFactorial "
    "FactorialPower/2=FallingFactorial CatalanNumber=catalan HarmonicNumber=harmonic "
    "HarmonicNumber/2=harmonic Erf=erf Erfc=erfc Erfi=erfi Erf/2=erf2 InverseErf=erfinv "
    "InverseErfc=erfcinv ExpIntegralEi=Ei ExpIntegralE/2=expint LogIntegral=li SinIntegral=Si "
    "CosIntegral=Ci SinhIntegral=Shi CoshIntegral=Chi EllipticK=elliptic_k EllipticE=elliptic_e "
    "EllipticE/2=elliptic_e EllipticF/2=elliptic_f EllipticPi/2=elliptic_pi "
    "EllipticPi/3=elliptic_pi AiryAiPrime=airyaiprime AiryBiPrime=airybiprime PolyLog/2=polylog "
    "HurwitzZeta/2=zeta SphericalBesselJ/2=jn SphericalBesselY/2=yn LegendreP/3=assoc_legendre "
    "Fibonacci=fibonacci LucasL=lucas Floor=floor Ceiling=ceiling Max/2=Max Min/2=Min"
)

# Maple's arccot has another branch, and its elliptic integrals take other arguments.
MAPLE = _IN_BOTH | _table(
    " ".join(f"{name}={name}" for name in TRIGONOMETRIC)
    + "".join(f" arc{name}=a{name}" for name in TRIGONOMETRIC if name != "cot")
    + " log=log ln=log exp=exp sqrt=sqrt abs=Abs signum=sign conjugate=conjugate argument=arg "
    "arctan/2=atan2 LambertW=LambertW GAMMA=gamma GAMMA/2=uppergamma lnGAMMA=loggamma "
    "Psi/2=polygamma factorial=factorial doublefactorial=factorial2 binomial/2=binomial "
    "pochhammer/2=RisingFactorial harmonic=harmonic harmonic/2=harmonic erf=erf erfc=erfc "
    "erfi=erfi Ei=Ei Ei/2=expint Li=li Si=Si Ci=Ci Shi=Shi Chi=Chi polylog/2=polylog "
    "floor=floor ceil=ceiling max/2=Max min/2=Min"
)
