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

_TIME = sp.Symbol("t")
# The line for the folded cases names this many of them.
_MOST_CASES_NAMED = 6


@dataclass(frozen=True)
class Law:
    """``D_t density + total(flux) = 0`` on solutions, where ``conditions`` hold.

    In several variables ``flux`` is a tuple. For any functions, the sum of each of ``multipliers``
    times its equation is the total of ``current``, which has a component for each variable and the
    time. ``check`` is ``"exact"`` or ``"numeric"``, and ``reference`` is true if the reference
    check confirmed the law. A family of laws holds the functions ``free``, which are any that
    satisfy ``constraints``.
    """

    density: sp.Expr
    flux: Components
    conditions: tuple[sp.Rel, ...]
    check: Proof
    _jet: Jet = field(repr=False, compare=False)
    reference: bool = False
    multipliers: tuple[sp.Expr, ...] = field(default=(), compare=False)
    current: dict[sp.Symbol, sp.Expr] = field(default_factory=dict, compare=False)
    free: tuple[sp.Expr, ...] = ()
    constraints: tuple[sp.Eq, ...] = ()
    # What the identity leaves: pairs of a factor and a derivative of a constraint.
    _spare: tuple[tuple[sp.Expr, sp.Expr], ...] = field(default=(), repr=False, compare=False)
    _time: sp.Symbol | None = field(default=_TIME, repr=False, compare=False)
    _shows_multipliers: bool = field(default=False, repr=False, compare=False)
    # Whether the conditions make a whole term of the equations vanish.
    _is_degenerate: bool = field(default=False, repr=False, compare=False)
    # Whether a general search found it.
    _is_general: bool = field(default=False, repr=False, compare=False)

    def __setstate__(self, state: dict[str, object]) -> None:
        """A law that was stored without a current has an empty one."""
        vars(self).update({"current": {}} | state)

    def _shown(self, value: Printable, style: str) -> str:
        """The equations say what the unknowns are, so none needs its arguments."""
        return render(value, self._jet, style, bare={u.name for u in self._jet.unknowns})

    def _format(self, style: str) -> str:
        rows: dict[str, Printable] = {}
        if self._shows_multipliers:
            several = len(self.multipliers) > 1
            rows["multiplier" + "s" * several] = (
                self.multipliers if several else self.multipliers[0]
            )
        if self.flux == ():
            rows["integral"] = self.density
        else:
            rows |= {"density": self.density} if self._time is not None else {}
            rows["flux"] = self.flux
        texts = {label: self._shown(value, style) for label, value in rows.items()}
        if self.free:
            texts["for any"] = self._listed(self.free, style)
        if self.constraints:
            texts["with"] = self._listed(self.constraints, style)
        if self.conditions:
            texts["provided"] = self._provided(style)
        width = max(map(len, [*texts, "provided"])) + 2
        return "\n".join(f"{label}:".ljust(width) + text for label, text in texts.items())

    def _provided(self, style: str) -> str:
        return self._listed(self.conditions, style)

    def _listed(self, values: Iterable[Printable], style: str) -> str:
        return (r",\ " if style == "latex" else ", ").join(self._shown(v, style) for v in values)

    def __str__(self) -> str:
        return self._format("text")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:  # noqa: FBT001
        printer.text(str(self))

    def _latex(self, _printer: object = None) -> str:
        """By this name, ``sympy.latex`` and ``init_printing`` find it too."""

        def show(e: sp.Expr) -> str:
            return self._shown(e, "latex")

        def operator(x: sp.Symbol) -> str:
            if x not in self._jet.lattice:
                return "D_t" if show(x) == "t" else f"D_{{{show(x)}}}"
            return rf"\Delta_{{{show(x)}}}" if self._jet.is_grid else r"\Delta"

        space = [x for x in self._jet.variables if x != self._time]
        parts = list(
            zip(map(operator, space), self.flux if isinstance(self.flux, tuple) else (self.flux,))
        )
        if self._time is not None:
            parts.insert(0, (operator(self._time), self.density))
        text = " + ".join(rf"{D}\left({show(e)}\right)" for D, e in parts) + " = 0"
        clauses = {"for any": self.free, "with": self.constraints, "if": self.conditions}
        return text + "".join(
            rf" \quad \text{{{words} }} {self._listed(values, 'latex')}"
            for words, values in clauses.items()
            if values
        )

    def _repr_latex_(self) -> str:
        return f"$${self._latex()}$$"


class Laws(list[Law]):
    """A list of laws. ``bounds`` says what was searched, and ``notes`` what was left open.

    ``assumed`` has the conditions on arbitrary functions under which a general search was made.
    """

    assumed: tuple[sp.Rel, ...] = ()
    # The statement of completeness, if there is a proof.
    _proved = ""

    def __init__(
        self,
        laws: Iterable[Law] = (),
        bounds: str = "",
        notes: Iterable[str] = (),
        *,
        assumed: Iterable[sp.Rel] = (),
        _proved: str = "",
    ) -> None:
        super().__init__(laws)
        self.bounds, self.notes = bounds, tuple(notes)
        self.assumed, self._proved = tuple(assumed), _proved

    @property
    def complete(self) -> bool:
        """Whether a general search has proved that there is no other law of its order."""
        return bool(self._proved)

    def _format(self, style: str, *, folded: bool) -> str:
        """If ``folded``, one line stands for the laws that need a whole term to vanish."""
        hidden = [law for law in self if folded and law._is_degenerate]
        shown = [law for law in self if not (folded and law._is_degenerate)]
        texts = [law._latex() if style == "latex" else law._format(style) for law in shown]
        if hidden:
            cases = list(dict.fromkeys(law._provided("text") for law in hidden))
            named = "; ".join(
                cases[:_MOST_CASES_NAMED] + ["..."] * (len(cases) > _MOST_CASES_NAMED)
            )
            count = f"{len(hidden)}{' more' * bool(shown)} law{'s' * (len(hidden) > 1)}"
            texts.append(f"{count} where a whole term vanishes ({named}): see --all-cases")
        return "\n\n".join(texts)

    def _latex(self, _printer: object = None) -> str:
        rows = " \\\\\n".join(f"& {law._latex()}" for law in self)
        return f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}" if self else r"\left[\ \right]"

    def _repr_latex_(self) -> str | None:
        return f"$${self._latex()}$$" if self else None
