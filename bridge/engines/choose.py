"""From the ``engine=`` argument to an engine."""

from __future__ import annotations

import warnings

from bridge.engines.maxima.engine import MaximaEngine
from bridge.engines.maxima.find import HOW_TO_GET
from bridge.engines.maxima.session import Maxima, shared_session
from bridge.engines.protocol import Engine
from bridge.engines.reference import SympyEngine
from bridge.errors import BridgeWarning, MaximaNotFound, UnsupportedError

_noticed = False


def choose_engine(engine: str | Maxima | None) -> Engine:
    """``None`` is Maxima where there is one, and otherwise SymPy, with one notice."""
    global _noticed
    if isinstance(engine, Maxima):
        return MaximaEngine(engine)
    if engine == "sympy":
        return SympyEngine()
    if engine not in (None, "maxima"):
        raise UnsupportedError(f"engine is 'maxima', 'sympy' or a Maxima session, not {engine!r}")
    try:
        return MaximaEngine(shared_session())
    except MaximaNotFound as error:
        if engine:
            raise
        if not _noticed:
            _noticed = True
            cause = str(error).split(";")[0]
            notice = f"{cause}, so SymPy does the integrals. For Maxima, {HOW_TO_GET}"
            warnings.warn(notice, BridgeWarning, stacklevel=2)
        return SympyEngine()
