"""Tries to refute `Laws.complete`, on random equations that have laws for special parameters.

Where a list is called complete, the parameters get small values. The search among polynomials,
which shares no solver with the general one, must then find no law outside the list.
"""

from __future__ import annotations

import argparse
import random
import time
import warnings
from collections import Counter
from typing import Any

import sympy as sp

import bridge
from benchmarks.published import Judge

_VALUES = (0, 1, 2, -1, -2, 3, sp.Rational(1, 2))
_COEFFICIENTS = ("1", "-1", "2", "3", "a", "a", "b")
_FACTORS = ("1", "1", "u", "u", "u^2", "u^3", "1/u", "u^b", "exp(u)", "x", "t", "1/t", "sin(u)")
_SITES = ("u(n)", "u(n+1)", "u(n-1)")
_EXTRA = ("log(U)", "1/U", "1/U^2", "U*log(U)", "exp(U)", "exp(t)*U", "exp(-t)*U", "sqrt(U)")


def random_case(seed: int) -> dict[str, Any]:
    """As an entry of the published set, with the order of its multipliers."""
    pick = random.Random(seed).choice

    def terms(shapes: tuple[str, ...], factors: tuple[str, ...] = _FACTORS) -> str:
        own = (pick(shapes).replace("F", f"({pick(factors)})") for _ in range(pick((1, 2, 2))))
        return " + ".join(f"({pick(_COEFFICIENTS)})*{term}" for term in own)

    case: dict[str, Any] = {"kind": "evolution", "variables": ["x", "t"], "unknowns": ["u"]}
    kind = pick(("scalar", "scalar", "system", "wave", "lattice"))
    if kind == "scalar":
        top = pick(("u_3x", "u_3x", "u_xx", "u*u_3x", "diff(u*u_x, x)", "u^3*u_3x", "u_4x"))
        rest = terms(("F*u_x", "F*u_x", "diff(F*u_x, x)", "F*u_x^2", "F*u", "F*u_x*u_xx"))
        return case | {"equations": [f"u_t = {top} + {rest}"], "order": 2}
    if kind == "system":
        first, second = (terms(("diff(F*v, x)", "F*u_x", "v*v_x", "F*v", "u_xx")) for _ in "uv")
        equations = [f"u_t = {pick(('v_x', 'u_3x', 'v'))} + {first}", f"v_t = u_3x + {second}"]
        return case | {"equations": equations, "unknowns": ["u", "v"], "order": 0}
    if kind == "wave":
        leader, left = pick((("u_tt", "u_tt - u_xx"), ("u_xxt", "u_t - u_xxt"), ("u_xt", "u_xt")))
        right = terms(("F*u", "F*u_t", "F*u_x", "F*u_x^2"))
        return case | {"equations": [f"{left} = {right}"], "solved_for": [leader], "order": 1}
    shapes = ("F*(u(n+1) - u(n-1))", "F*(u(n+1) - u(n))", "(u(n+1)^2 - u(n-1)^2)", "F")
    right = terms(shapes, (*_SITES, "u(n)^2", "(u(n)^2 + 1)", "u(n)^b"))
    lattice = {"kind": "lattice", "variables": ["n", "t"], "equations": [f"u_t = {right}"]}
    return case | lattice | {"order": 1}


def verdict(seed: int, timeout: float = 60) -> str:
    """``refuted`` is the fault that this looks for."""
    case, chance = random_case(seed), random.Random(seed)
    judge, order = Judge(case), case["order"]
    laws = judge.search(general=True, order=order, timeout=timeout)
    if not laws.complete:
        return "not called complete"
    if any(law.free and not law.conditions for law in laws):
        return "complete, with a family"
    names = sorted({str(s) for e in judge.equations for s in e.free_symbols} & {"a", "b"})
    for _ in range(1 + 5 * len(names)):
        values = {sp.Symbol(name): chance.choice(_VALUES) for name in names}
        # The judge knows only the polynomial members of a family.
        if any(
            law.free and all(c.subs(values) != sp.false for c in law.conditions) for law in laws
        ):
            continue
        if not all(judge.is_among(known, laws) for known in _polynomial_laws(judge, values)):
            return "refuted"
    return "complete, and not refuted"


def _polynomial_laws(judge: Judge, values: dict[sp.Symbol, Any]) -> list[dict[str, Any]]:
    case = judge.case
    equations = [e.doit().subs(values) for e in judge.equations]
    by_density = "solved_for" not in case
    # The multipliers of a density have twice its order.
    order = case["order"] // 2 if by_density and not judge.on_lattice else case["order"]
    extra = [text.replace("U", _SITES[0] if judge.on_lattice else "u") for text in _EXTRA]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bridge.BridgeWarning)
        found = bridge.conservation_laws(
            equations, judge.over, 4 if by_density else 2, order, explicit=2, candidates=extra
        )
    conditions = [f"{name} = {value}" for name, value in values.items()]
    return [
        ({"density": law.density} if by_density else {"multipliers": law.multipliers})
        | {"conditions": conditions}
        for law in found
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.completeness", description=__doc__)
    parser.add_argument("--cases", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0, help="of the first case")
    options, counts = parser.parse_args(), Counter[str]()
    for seed in range(options.seed, options.seed + options.cases):
        start = time.perf_counter()
        try:
            outcome = verdict(seed)
        except bridge.BridgeError as error:
            outcome = type(error).__name__
        counts[outcome] += 1
        seconds = time.perf_counter() - start
        print(
            seed,
            outcome,
            f"{seconds:.1f} s",
            *random_case(seed)["equations"],
            sep=" | ",
            flush=True,
        )
    print(*(f"{count} {outcome}" for outcome, count in counts.most_common()), sep="\n")


if __name__ == "__main__":
    main()
