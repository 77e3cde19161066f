"""What each command computes and prints. Importing this imports SymPy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from bridge.api.arguments import Over
from bridge.api.batch.solving import solve
from bridge.api.inverting import verdict_on
from bridge.api.operators import euler_of
from bridge.api.outcome import described, euler_record
from bridge.api.problem import Problem, inferred
from bridge.api.task import Task
from bridge.cli.output import emit, emit_json, notice
from bridge.errors import NotExactError, exit_status
from bridge.jet.space import Lattice
from bridge.notation.printers import render
from bridge.notation.reading import statements
from bridge.notation.source import Source


def invert(command: str, task: Task, style: str) -> int:
    """``integrate``, ``sum`` and ``div``."""
    f, names = Source(task.f), list(task.variables)
    if command == "sum":
        over: Over = Lattice(names or "n")
    elif command == "div" and not names:
        found = inferred([f], times=True)
        over = found if isinstance(found, list) and len(found) > 1 else ["x", "y"]
        notice(f"homotopy: the variables are {', '.join(over)}; --vars sets others")
    else:
        over = names or ["x"]
    outcome = solve(replace(task, f=f, over=over, default_over=not names))
    for name in sorted(set(task.unknowns or ()) - set(outcome.unknowns)) if outcome._jet else ():
        notice(f"homotopy: the unknown {name} does not occur")
    if command == "div" and outcome.result is not None and len(names) == 1:
        outcome = replace(outcome, result=(outcome.result,))
    if style == "json":
        emit_json(outcome.to_json())
    if outcome.error or not outcome._jet:
        notice(f"homotopy: {outcome.error}")
        if isinstance(outcome.error, NotExactError):
            notice(_advice(command, f, names))
            _notice_of_i(outcome.parameters)
        return exit_status(outcome.error) if outcome.error else 3
    if style == "json":
        return 0
    jet, steps = outcome._jet, outcome._derivation
    if steps:
        emit(steps._repr_latex_() if style == "latex" else str(steps))
    if not steps or task.split or style not in ("text", "latex"):
        emit(
            render(
                (outcome.result, outcome._remainder) if task.split else outcome.result, jet, style
            )
        )
    for condition in () if steps else outcome.conditions:
        notice(f"homotopy: provided {render(condition, jet)}")
    if both := outcome._cross_check:
        notice(
            f"homotopy: Maxima and SymPy agree; the difference is {render(both.difference, jet)}"
        )
    return 0


def _advice(command: str, f: Source, names: list[str]) -> str:
    used = inferred([f], times=True)
    if command == "integrate" and not names and isinstance(used, list) and used != ["x"]:
        how = f"homotopy div --vars {','.join(used)}" if len(used) > 1 else f"--vars {used[0]}"
        return f"The variable is x; perhaps you meant {how}"
    return "--split gives the exact part and the remainder"


def euler(task: Task, style: str, order: Sequence[int]) -> int:
    f = Source(task.f)
    problem = Problem(
        [f],
        inferred([f], task.variables, times=True),
        task.unknowns,
        raw=True,
        reference=task.reference,
        complex=task.complex,
    )
    (found, reference), jet = euler_of(problem, order), problem.jet
    record = euler_record(found, jet)
    if style == "json":
        emit_json(described(problem).to_json() | {"reference": reference, "euler": record})
    elif len(found) == 1:
        emit(render(next(iter(found.values())), jet, style))
    elif not found:
        notice("homotopy: the expression holds no unknown")
    else:
        emit("\n".join(f"{u}: {render(e, jet, style)}" for u, e in zip(record, found.values())))
    return 0


def verify(task: Task, style: str, claims: Sequence[str], *, lattice: bool) -> int:
    f = Source(task.f)
    parts = [part for claim in claims for part in statements(claim)]
    several = len(parts) > 1 or (parts[0].tree.kind == "group" and len(parts[0].tree.children) > 1)
    over = (
        Lattice(list(task.variables) or "n") if lattice else inferred([f, *parts], task.variables)
    )
    if isinstance(over, list) and not task.variables:
        count = len(parts) if len(parts) > 1 else len(parts[0].tree.children) if several else 1
        options = inferred([f, *parts], times=True), ["x", "y", "z"][:count]
        lists = (names for names in (over, *options) if isinstance(names, list))
        over = next((names for names in lists if len(names) == count), over)
    problem = Problem(
        [parts if len(parts) > 1 else parts[0], f],
        over,
        task.unknowns,
        raw=True,
        reference=task.reference,
        complex=task.complex,
        forward_only=True,
    )
    verdict, jet = verdict_on(problem), problem.jet
    if not task.variables:
        problem.refuse_other_shifts()
    point = {render(z, jet, standalone=False): render(v, jet) for z, v in verdict.point.items()}
    if style == "json":
        record = described(problem).to_json() | {"holds": verdict.holds, "check": verdict.check}
        record["reference"] = verdict.reference
        if not verdict:
            record |= {"status": "not-exact", "residual": render(verdict.residual, jet)}
            record |= {"point": point, "value": render(verdict.value, jet)}
        emit_json(record)
    elif verdict:
        emit(f"the claim holds (check: {verdict.check})")
    else:
        emit(f"the claim is false\nresidual: {render(verdict.residual, jet, style)}")
        emit("at: " + (", ".join(f"{z} = {value}" for z, value in point.items()) or "every point"))
        emit(f"value: {render(verdict.value, jet)}")
    if not verdict:
        notice(f"homotopy: judged as a total {jet.description}; --vars and --lattice change that")
        _notice_of_i(described(problem).parameters)
    return 0 if verdict else 1


def _notice_of_i(parameters: Sequence[str]) -> None:
    for name in sorted({"I", "i"}.intersection(parameters)):
        notice(f"homotopy: {name} is a parameter here; the imaginary unit is %i")
    if "Pi" in parameters:
        notice("homotopy: Pi is a parameter here; the number is pi")
