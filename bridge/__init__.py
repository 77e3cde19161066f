"""Integrate and sum expressions that contain unknown functions.

The names in ``__all__`` are the whole public interface; every module below this one is private.
They load on first use, so that the command can answer ``--help`` without importing SymPy.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bridge.errors import (
    BridgeError,
    BridgeWarning,
    LimitError,
    MaximaError,
    MaximaNotFound,
    MaximaQuestion,
    MaximaTimeout,
    NotExactError,
    ParseError,
    UnsupportedError,
    VerificationError,
)

if TYPE_CHECKING:
    from bridge.api.inverting import (
        CrossCheck,
        antiderivative,
        antidifference,
        antidivergence,
        cross_check,
        explain,
        split,
        verify,
    )
    from bridge.api.laws import conservation_laws, flux
    from bridge.api.many import solve_many
    from bridge.api.operators import (
        degree_operator,
        euler,
        homotopy_integrand,
        homotopy_operator,
        inverse_degree_operator,
        is_exact,
        parse,
        shift,
        total,
    )
    from bridge.api.outcome import Outcome
    from bridge.api.translation import to_maxima
    from bridge.engines.maxima.session import Maxima
    from bridge.engines.maxima.syntax import from_maxima
    from bridge.inversion.claims import Verdict
    from bridge.inversion.derivation import Derivation, Step
    from bridge.jet.space import Lattice
    from bridge.laws.law import Law, Laws

__version__ = "0.1.0"

_HOMES = {
    "api.inverting": [
        "CrossCheck",
        "antiderivative",
        "antidifference",
        "antidivergence",
        "cross_check",
        "explain",
        "split",
        "verify",
    ],
    "api.laws": ["conservation_laws", "flux"],
    "api.many": ["solve_many"],
    "api.outcome": ["Outcome"],
    "api.operators": [
        "degree_operator",
        "euler",
        "homotopy_integrand",
        "homotopy_operator",
        "inverse_degree_operator",
        "is_exact",
        "parse",
        "shift",
        "total",
    ],
    "api.translation": ["to_maxima"],
    "engines.maxima.session": ["Maxima"],
    "engines.maxima.syntax": ["from_maxima"],
    "inversion.claims": ["Verdict"],
    "inversion.derivation": ["Derivation", "Step"],
    "jet.space": ["Lattice"],
    "laws.law": ["Law", "Laws"],
}

__all__ = [
    "BridgeError",
    "BridgeWarning",
    "CrossCheck",
    "Derivation",
    "Lattice",
    "Law",
    "Laws",
    "LimitError",
    "Maxima",
    "MaximaError",
    "MaximaNotFound",
    "MaximaQuestion",
    "MaximaTimeout",
    "NotExactError",
    "Outcome",
    "ParseError",
    "Step",
    "UnsupportedError",
    "Verdict",
    "VerificationError",
    "antiderivative",
    "antidifference",
    "antidivergence",
    "conservation_laws",
    "cross_check",
    "degree_operator",
    "euler",
    "explain",
    "flux",
    "from_maxima",
    "homotopy_integrand",
    "homotopy_operator",
    "inverse_degree_operator",
    "is_exact",
    "parse",
    "shift",
    "solve_many",
    "split",
    "to_maxima",
    "total",
    "verify",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            value = globals()[name] = getattr(import_module(f"bridge.{home}"), name)
            return value
    raise AttributeError(f"module 'bridge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
