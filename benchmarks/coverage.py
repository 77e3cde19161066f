"""How many random exact expressions are solved, by family and by engine.

python -m benchmarks.coverage [--cases 1000] [--first 0] [--grids] [--engine maxima|sympy]
"""

from __future__ import annotations

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import sympy as sp

import bridge
from benchmarks import families, oracle

SECONDS = 20


def grade(seed: int, engine: str, on_grids: bool = False) -> tuple[str, float, str]:
    """``concise``, ``long``, ``unevaluated``, ``unsolved`` or ``wrong``; the time; and details."""
    case = families.case(seed, on_grids=on_grids)
    start = time.perf_counter()
    try:
        answer = case.solve(engine=engine, timeout=SECONDS)
    except bridge.BridgeError as error:
        # Calling an exact expression not exact is a wrong answer too.
        verdict = "wrong" if isinstance(error, bridge.NotExactError) else "unsolved"
        return verdict, time.perf_counter() - start, f"{case.F}: {error}"
    seconds, details = time.perf_counter() - start, f"{case.F}: {answer}"
    if not oracle.inverts(answer, case.f, case.variables, case.discrete):
        return "wrong", seconds, details
    if any(F.has(sp.Integral, sp.Sum) for F in answer):
        return "unevaluated", seconds, details
    return "concise" if oracle.is_concise(answer, case.F) else "long", seconds, details


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--engine", action="append", choices=["maxima", "sympy"])
    parser.add_argument("--grids", action="store_true", help="several variables, with shifts")
    options = parser.parse_args()
    seeds, wrong = range(options.first, options.first + options.cases), 0
    for engine in options.engine or ["maxima", "sympy"]:
        with ProcessPoolExecutor() as pool:
            grades = list(
                pool.map(partial(grade, engine=engine, on_grids=options.grids), seeds, chunksize=5)
            )
        table: dict[str, Counter[str]] = {name: Counter() for name in [*families.NAMES, "all"]}
        for seed, (verdict, seconds, details) in zip(seeds, grades):
            for row in (families.NAMES[seed % len(families.NAMES)], "all"):
                table[row][verdict] += 1
            if verdict != "concise" or seconds > 5:
                print(f"seed {seed}, {verdict}, {seconds:.1f} s, {details}", file=sys.stderr)
        times = sorted(seconds for _, seconds, _ in grades)
        name = (
            f"Maxima {bridge.Maxima().version}" if engine == "maxima" else f"SymPy {sp.__version__}"
        )
        print(f"\n{name}: median {times[len(times) // 2]:.3f} s, slowest {times[-1]:.1f} s\n")
        print("| family | cases | solved | within the size bound | wrong |\n|---|---|---|---|---|")
        for row, n in table.items():
            cells = row, n.total(), n["concise"] + n["long"], n["concise"], n["wrong"]
            print("| " + " | ".join(map(str, cells)) + " |")
        wrong += table["all"]["wrong"]
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
