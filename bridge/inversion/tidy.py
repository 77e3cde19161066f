"""The shortest of the forms that identities and the engine give for an answer."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from bridge.errors import LimitError
from bridge.inversion.workspace import Workspace
from bridge.jet import trigonometry
from bridge.jet.absolute import with_signs
from bridge.jet.concise import concise
from bridge.jet.fractions import cancel
from bridge.jet.ring import Element

_LONGEST = 400
_LONGEST_FOR_ENGINE = 12


def tidy(work: Workspace, F: Element, drop_constant: bool = False, expanded: bool = False) -> Any:
    """``F`` in SymPy. With ``drop_constant``, without an additive constant.

    With ``expanded``, a polynomial is written term by term.
    """
    if expanded and not any(g.operands and work.ring.varies(g) for g in F.generators):
        return work.ring.write(F)
    forms = [F]
    if len(F) <= 5000 and any(g.operands for g in F.generators):
        try:
            forms += _identities(work, F)
        except (LimitError, ZeroDivisionError):
            forms = [F]
    shortest = min(map(len, forms))
    written = [
        concise(with_signs(f), drop_constant)
        for f in dict.fromkeys(forms)
        if len(f) <= 8 * shortest + 8
    ]
    return min(written, key=lambda w: w.size).expr


def _identities(work: Workspace, F: Element) -> Iterator[Element]:
    ring = work.ring
    yield (F := cancel(F))
    if len(F) > _LONGEST or not trigonometry.has_relations(F):
        return
    short = trigonometry.shortened(F)
    normal = trigonometry.pythagoras(trigonometry.expanded([F])[0])
    other = cancel(trigonometry.shortened(cancel(normal)))
    yield from (short, other)
    best = min(short, other, key=len)
    if 1 < len(best) <= _LONGEST_FOR_ENGINE:
        for form in work.simplify(best, trigonometry.is_trigonometric):
            if len(form) <= len(best) and form != best and ring.is_zero(form - best):
                yield form
