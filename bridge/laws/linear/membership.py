"""Whether multipliers belong to the families that are known. That is a linear system too."""

from __future__ import annotations

from collections.abc import Sequence

from bridge.budget import Budget
from bridge.integration.workspace import Workspace
from bridge.laws.linear.branches import Branch
from bridge.laws.linear.matrix import Parts, Varies
from bridge.overdetermined import forms
from bridge.overdetermined.coefficients import Coefficients
from bridge.overdetermined.forms import Form, Function
from bridge.overdetermined.solver import FAILURES, Piece, solve

# A law whose membership takes more work than this is listed, at worst twice.
_STEPS = 300_000


def is_member(
    parts: Parts,
    singles: Sequence[Parts],
    families: Sequence[Piece],
    branch: Branch,
    work: Workspace,
    varies: Varies,
) -> bool:
    """Whether ``parts`` is a combination of ``singles`` plus a member of each family."""
    ring = work.ring
    weights = [Function(ring, ()) for _ in (parts, *singles)]
    sums: list[Form] = [{} for _ in parts]
    constraints: list[Form] = []
    for weight, own in zip(weights, (parts, *singles)):
        for form, f in zip(sums, own):
            forms.add_term(form, weight.term, f)
    for piece in families:
        try:
            own_forms = [forms.mapped(f, branch.at) for f in (*piece.values, *piece.constraints)]
        except ZeroDivisionError:
            continue
        constraints += own_forms[len(piece.values) :]
        for form, value in zip(sums, own_forms):
            forms.add_multiple(form, 1, value)
    coefficients = Coefficients(ring, varies, Budget(_STEPS), branch.reduction)
    try:
        return bool(solve([*sums, *constraints], [weights[0].form], work, coefficients))
    except FAILURES:
        return False
