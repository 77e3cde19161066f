"""One door to the output styles."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import Any, TypeAlias

import sympy as sp

from bridge.engines.maxima.translation.encode import to_maxima
from bridge.jet.space import Jet
from bridge.notation.printing.layout import Layout, is_ambiguous_slot
from bridge.notation.printing.text import SympyPrinter, TextPrinter

Printable: TypeAlias = "sp.Expr | sp.Rel | tuple[Printable, ...]"
Text: TypeAlias = "str | list[Text] | None"

# A few lines of a terminal.
_BRIEF_TERMS = 50
_LISTS = {"latex": (r"\left(", r"\right)"), "mathematica": ("{", "}"), "maple": ("[", "]")}


def render(
    value: Printable,
    jet: Jet,
    style: str = "text",
    *,
    standalone: bool = True,
    bare: Container[str] = (),
) -> str:
    """An expression, a condition or a tuple of them, in a ``style`` of ``--format``.

    If ``standalone``, an unknown that would read back as a parameter keeps its arguments, unless
    it is named in ``bare``.
    """
    if style in ("maxima", "latex"):
        value = _with_slots_named(value)
    if style == "maxima":
        return to_maxima(value)
    whole = sp.Tuple(*value) if isinstance(value, tuple) else value
    printer = _printer(style)(Layout(jet, whole, bare if standalone else None))
    opening, closing = _LISTS.get(style, ("(", ")"))

    def shown(item: Printable) -> str:
        if isinstance(item, tuple):
            return opening + ", ".join(map(shown, item)) + closing
        return printer.doprint(item)

    return printer.signed(shown(value)) if style in ("mathematica", "maple") else shown(value)


def _with_slots_named(value: Printable) -> Printable:
    """Only SymPy takes the derivative of ``g(u, u/v)`` in ``u`` to be in the first argument."""
    if isinstance(value, tuple):
        return tuple(map(_with_slots_named, value))
    named = {}
    for e in value.atoms(sp.Derivative):
        if slots := {x: sp.Dummy("xi") for x in e.variables if is_ambiguous_slot(e.expr, x)}:
            function = e.expr.func(*(slots.get(arg, arg) for arg in e.expr.args))
            slope = sp.Derivative(function, *((slots.get(x, x), k) for x, k in e.variable_count))
            named[e] = sp.Subs(slope, list(slots.values()), list(slots))
    return value.xreplace(named) if named else value


def _printer(style: str) -> Callable[[Layout], Any]:
    if style in ("text", "sympy"):
        return TextPrinter if style == "text" else SympyPrinter
    from bridge.notation.printing import foreign, latex

    others = {"mathematica": foreign.MathematicaPrinter, "maple": foreign.MaplePrinter}
    return others.get(style, latex.PaperPrinter)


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
