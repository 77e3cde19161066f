"""One door to the four output styles."""

from __future__ import annotations

from typing import TypeAlias

import sympy as sp

from bridge.engines.maxima.translation.encode import to_maxima
from bridge.jet.space import Jet
from bridge.notation.text import SympyPrinter, TextPrinter

Printable: TypeAlias = "sp.Expr | sp.Rel | tuple[Printable, ...]"
Text: TypeAlias = "str | list[Text] | None"

# A few lines of a terminal.
_BRIEF_TERMS = 50


def render(value: Printable, jet: Jet, style: str = "text", *, standalone: bool = True) -> str:
    """An expression, a condition or a tuple of them, in a ``style`` of ``--format``."""
    if style == "maxima":
        return to_maxima(value)
    if isinstance(value, tuple):
        items = ", ".join(render(item, jet, style, standalone=standalone) for item in value)
        return rf"\left({items}\right)" if style == "latex" else f"({items})"
    if style == "latex":
        from bridge.notation.latex import PaperPrinter

        return PaperPrinter(jet).doprint(value)
    printer = (
        TextPrinter(jet, value, standalone=standalone)
        if style == "text"
        else SympyPrinter(jet, value)
    )
    return printer.doprint(value)


def brief(value: sp.Expr, jet: Jet) -> str:
    """Text for a message: a long sum is cut short."""
    if not value.is_Add or len(value.args) <= _BRIEF_TERMS:
        return render(value, jet, standalone=False)
    head = render(sp.Add(*value.args[:_BRIEF_TERMS]), jet, standalone=False)
    return f"{head} + ... ({len(value.args):,} terms in all)"


def as_text(value: Printable | None, jet: Jet) -> Text:
    """For JSON: a string in the text notation, or a list of such for a tuple."""
    if isinstance(value, tuple):
        return [as_text(item, jet) for item in value]
    return None if value is None else render(value, jet)
