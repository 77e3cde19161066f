"""The record of an inversion, for people to read."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import sympy as sp

from bridge.algebra.ring import Element
from bridge.calculus.operators import integrands
from bridge.integration.workspace import Entry, Workspace
from bridge.inversion.exactness import by_unknown, written
from bridge.inversion.invert import Answer
from bridge.jet.polynomial import ring_of
from bridge.jet.space import Jet
from bridge.literals import Doer, EngineName, Form, Path, Proof
from bridge.notation.printers import render

# One expression, or for a divergence one to each variable.
Components: TypeAlias = sp.Expr | tuple[sp.Expr, ...]

_DOERS = {"ansatz": "by undetermined coefficients", "unevaluated": "no closed form"}


@dataclass(frozen=True)
class Step:
    """One indefinite integral or sum.

    ``by`` is ``"maxima"``, ``"sympy"``, ``"ansatz"`` or ``"unevaluated"``. ``code`` is what the
    engine ran, with the caller's names in place of the generated ones.
    """

    integrand: sp.Expr
    variable: sp.Expr
    value: sp.Expr
    by: Doer
    code: str
    is_sum: bool


@dataclass(frozen=True)
class Derivation:
    """How ``f`` was inverted. It prints as text, and as LaTeX in Jupyter.

    For a divergence, ``result`` and each of ``integrands`` is a tuple.
    """

    f: sp.Expr
    result: Components
    euler: dict[sp.Expr, sp.Expr]
    integrands: dict[sp.Expr, Components]
    integrals: tuple[Step, ...]
    path: Path
    engine: EngineName
    check: Proof
    conditions: tuple[sp.Rel, ...]
    _jet: Jet = field(repr=False, compare=False)
    reference: bool = False

    def _rows(self, style: str) -> list[tuple[str, str, str, str]]:
        """Label, left side, right side and note."""
        latex = style == "latex"

        def show(e: Components) -> str:
            return render(e, self._jet, style, standalone=False)

        euler, integrand = (
            (r"\mathcal{{L}}^{{(0)}}_{{{}}} f", "I_{{{}}} f") if latex else ("L_{} f", "I_{} f")
        )
        rows = [("given", "f", show(self.f), "")]
        rows += [("Euler", euler.format(show(u)), show(e), "") for u, e in self.euler.items()]
        rows += [
            ("integrand", integrand.format(show(u)), show(e), "")
            for u, e in self.integrands.items()
        ]
        for step in self.integrals:
            body, z = show(step.integrand), show(step.variable)
            if latex:
                body = rf"\left({body}\right)" if step.integrand.is_Add else body
                left = rf"\Delta^{{-1}} {body}" if step.is_sum else rf"\int {body} \, d{z}"
                note = _DOERS.get(step.by, step.by)
            else:
                left = f"{'sum' if step.is_sum else 'integrate'}({body}, {z})"
                note = _DOERS.get(step.by) or f"{step.by}: {step.code}"
            rows.append(("sum" if step.is_sum else "integral", left, show(step.value), note))
        rows.append(("result", "F", show(self.result), ""))
        return rows

    def _summary(self) -> str:
        return f"path: {self.path}; engine: {self.engine}; check: {self.check}"

    def __str__(self) -> str:
        lines = [
            f"{label:<10} {left} = {right}" + (f"    [{note}]" if note else "")
            for label, left, right, note in self._rows("text")
        ]
        lines += [f"{'provided':<10} {render(c, self._jet)}" for c in self.conditions]
        return "\n".join([*lines, self._summary()])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:  # noqa: FBT001
        printer.text(str(self))

    def _repr_latex_(self) -> str:
        lines = [
            rf"&\text{{{label}}} & {left} &= {right}"
            + (rf" \quad \text{{({note})}}" if note else "")
            for label, left, right, note in self._rows("latex")
        ]
        lines += [
            rf"&\text{{provided}} & & {render(c, self._jet, 'latex')}" for c in self.conditions
        ]
        lines.append(rf"& & & \quad \text{{{self._summary()}}}")
        return "$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$"


def conditions_of(work: Workspace) -> tuple[sp.Rel, ...]:
    def plain(condition: sp.Rel) -> sp.Rel:
        if not isinstance(condition, sp.Ne):
            return condition
        number, rest = (condition.lhs - condition.rhs).as_coeff_Add()
        if rest.is_Mul and rest.args[0] == -1:
            number, rest = -number, -rest
        return sp.Ne(rest, -number) if number else condition

    return tuple(c for c in dict.fromkeys(map(plain, work.conditions)) if c is not sp.true)


def integrands_of(f: Element, form: Form = "direct") -> dict[sp.Expr, Components]:
    """``I_u f`` for each unknown: an expression, or in several variables a tuple."""
    ring = ring_of(f)
    found = integrands(ring, f, form)
    axes = range(len(ring.jet.variables))
    columns = [by_unknown(f, {u: row[axis] for u, row in found.items()}) for axis in axes]
    return {u: unwrapped(tuple(column[u] for column in columns)) for u in columns[0]}


def unwrapped(components: tuple[sp.Expr, ...]) -> Components:
    return components[0] if len(components) == 1 else components


def derivation(
    work: Workspace, given: sp.Expr, f: Element, answer: Answer, *, reference: bool
) -> Derivation:
    jet = work.ring.jet

    def name(e: sp.Expr) -> str:
        text = render(e, jet, standalone=False)
        return f"({text})" if e.is_Add or e.is_Mul or e.is_Pow else text

    def step(entry: Entry) -> Step:
        code = work.restore_names(entry.reply.code(), name) if entry.reply else ""
        integrand, value = written(entry.integrand), written(entry.value)
        return Step(integrand, entry.variable.expr, value, entry.by, code, entry.is_sum)

    return Derivation(
        given,
        unwrapped(answer.components),
        by_unknown(f, {}),
        integrands_of(f),
        tuple(map(step, work.log)),
        work.path,
        work.engine.name,
        answer.check,
        conditions_of(work),
        jet,
        reference,
    )
