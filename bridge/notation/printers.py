"""One door to the four output styles."""

from __future__ import annotations

from typing import Any

import sympy as sp

from bridge.engines.maxima.encode import to_maxima
from bridge.jet.space import Jet
from bridge.notation.text import SympyPrinter, TextPrinter

_BRIEF_TERMS = 50


def render(value: Any, jet: Jet, style: str = "text", standalone: bool = True) -> str:
    """An expression, a condition or a tuple of them, in a ``style`` of ``--format``."""
    if style == "maxima":
        return to_maxima(value)
    if isinstance(value, tuple):
        items = ", ".join(render(item, jet, style, standalone) for item in value)
        return rf"\left({items}\right)" if style == "latex" else f"({items})"
    if style == "latex":
        from bridge.notation.latex import PaperPrinter

        return PaperPrinter(jet).doprint(value)
    printer = TextPrinter(jet, value, standalone) if style == "text" else SympyPrinter(jet, value)
    return printer.doprint(value)


def brief(value: Any, jet: Jet) -> str:
    """Text for a message: a long sum is cut short."""
    if not value.is_Add or len(value.args) <= _BRIEF_TERMS:
        return render(value, jet, standalone=False)
    head = render(sp.Add(*value.args[:_BRIEF_TERMS]), jet, standalone=False)
    return f"{head} + ... ({len(value.args):,} terms in all)"
