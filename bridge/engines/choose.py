"""From the ``engine=`` argument to an engine. SymPy is imported only when one is built."""

from __future__ import annotations

import warnings

from bridge.engines.maxima.find import HOW_TO_GET
from bridge.engines.maxima.session import Session, shared_session
from bridge.engines.protocol import Engine
from bridge.errors import BridgeWarning, MaximaNotFound, UnsupportedError
from bridge.literals import EngineName

_noticed = False


def session_for(engine: EngineName | Session | None) -> Session | None:
    """The session, or ``None`` for SymPy. The default falls back on SymPy, with one notice."""
    global _noticed
    if isinstance(engine, Session):
        return engine
    if engine not in (None, "maxima", "sympy"):
        raise UnsupportedError(f"engine is 'maxima', 'sympy' or a Maxima session, not {engine!r}")
    try:
        return None if engine == "sympy" else shared_session()
    except MaximaNotFound as error:
        if engine:
            raise
        if not _noticed:
            _noticed = True
            cause = str(error).split(";")[0]
            notice = f"{cause}, so SymPy does the integrals. For Maxima, {HOW_TO_GET}"
            warnings.warn(notice, BridgeWarning, stacklevel=2)
        return None


def start_early(engine: EngineName | None, executable: str | None) -> None:
    """Start the shared Maxima without waiting for it."""
    if session := session_for(shared_session(executable) if executable else engine):
        session._start()


def choose_engine(engine: EngineName | Session | None) -> Engine:
    from bridge.engines.maxima.engine import MaximaEngine
    from bridge.engines.sympy_engine import SympyEngine

    session = session_for(engine)
    return MaximaEngine(session) if session else SympyEngine()
