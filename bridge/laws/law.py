"""A conservation law, and the result of a search for them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from bridge.inversion.derivation import Components
from bridge.jet.space import Jet
from bridge.literals import Proof
from bridge.notation.printers import Printable, render


@dataclass(frozen=True)
class Law:
    """``D_t density + total(flux) = 0`` on solutions, where ``conditions`` hold.

    In several variables ``flux`` is a tuple. ``check`` is ``"exact"`` or ``"numeric"``, and
    ``reference`` is true if the reference check confirmed the law.
    """

    density: sp.Expr
    flux: Components
    conditions: tuple[sp.Rel, ...]
    check: Proof
    _jet: Jet = field(repr=False, compare=False)
    reference: bool = False

    def _shown(self, value: Printable, style: str) -> str:
        """The equations say what the unknowns are, so none needs its arguments."""
        return render(value, self._jet, style, bare={u.name for u in self._jet.unknowns})

    def _format(self, style: str) -> str:
        lines = [f"density:  {self._shown(self.density, style)}"]
        lines.append(f"flux:     {self._shown(self.flux, style)}")
        if self.conditions:
            lines.append("provided: " + ", ".join(self._shown(c, style) for c in self.conditions))
        return "\n".join(lines)

    def __str__(self) -> str:
        return self._format("text")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:  # noqa: FBT001
        printer.text(str(self))

    def _latex(self, _printer: object = None) -> str:
        """By this name, ``sympy.latex`` and ``init_printing`` find it too."""

        def show(e: sp.Expr) -> str:
            return self._shown(e, "latex")

        variables = self._jet.variables
        operators = [r"\Delta"] if self._jet.discrete else [f"D_{{{show(x)}}}" for x in variables]
        fluxes = self.flux if isinstance(self.flux, tuple) else (self.flux,)
        parts = zip(["D_t", *operators], [self.density, *fluxes])
        text = " + ".join(rf"{operator}\left({show(e)}\right)" for operator, e in parts) + " = 0"
        provided = r",\ ".join(map(show, self.conditions))
        return text + (rf" \quad \text{{if }} {provided}" if provided else "")

    def _repr_latex_(self) -> str:
        return f"$${self._latex()}$$"


class Laws(list[Law]):
    """A list of laws. ``bounds`` says what was searched, and ``notes`` what was left open."""

    def __init__(
        self, laws: Iterable[Law] = (), bounds: str = "", notes: Iterable[str] = ()
    ) -> None:
        super().__init__(laws)
        self.bounds, self.notes = bounds, tuple(notes)

    def _latex(self, _printer: object = None) -> str:
        rows = " \\\\\n".join(f"& {law._latex()}" for law in self)
        return f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}" if self else r"\left[\ \right]"

    def _repr_latex_(self) -> str | None:
        return f"$${self._latex()}$$" if self else None
