"""Who each SymPy symbol and function is in one Maxima session, for as long as it lasts."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

import sympy as sp
from sympy.core.symbol import Str

from bridge.engines.maxima.translation import names
from bridge.engines.maxima.translation.encode import Encoder, Named

_STAND_IN = "bridge_name_"


class Identities:
    """A plain symbol is Maxima's symbol of that name, so `call` and `eval` share its facts.

    Others go under a stand-in of their own, which Maxima prints as the name: a symbol with
    assumptions, a `Dummy`, and a name that has a value or another meaning in Maxima.
    """

    def __init__(self) -> None:
        self.originals: dict[str, Named] = {}
        self._stand_ins: dict[Named, str] = {}
        self._serial = itertools.count()

    def stand_in(self, owner: Named) -> str:
        if owner not in self._stand_ins:
            name = f"{_STAND_IN}{next(self._serial)}"
            self.originals[name] = owner
            self._stand_ins.setdefault(owner, name)  # Another thread may have come first.
        return self._stand_ins[owner]

    def named(self, code: str, owners: Iterable[Named]) -> str:
        """``code``, with the stand-ins of ``owners`` replaced by their names where that is safe."""
        rows = []
        for owner in owners:
            row = [self.stand_in(owner), Encoder().encode(Str(str(owner.name)))]
            if name := own_name(owner):
                row += [name, "0" if isinstance(owner, sp.Symbol) else "1"]
            rows.append(f"[{','.join(row)}]")
        return f"bridge_named([{','.join(rows)}],{code})" if rows else code


def own_name(owner: Named) -> str | None:
    """The name under which `eval` would give ``owner`` back, unless that needs an escape."""
    name, applied = str(owner.name), not isinstance(owner, sp.Symbol)
    plain = owner in (sp.Symbol(name), sp.Function(name), sp.IndexedBase(name))
    safe = names.escape(name, applied=applied) == name and not name.startswith(_STAND_IN)
    return name if plain and safe else None
