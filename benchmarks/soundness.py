"""Whether any of SymPy's input forms gets a wrong answer, or a false "not exact".

python -m benchmarks.soundness [--cases 10000] [--first 0] [--no-reference]
"""

from __future__ import annotations

import argparse
import sys
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import bridge
from benchmarks import forms, oracle_of_forms
from bridge import deadline

SECONDS = 10
VERDICTS = ("right", "unconfirmed", "refused", "withheld", "timed out", "unjudged", "wrong")
_REFUSALS = {
    bridge.UnsupportedError: "refused",
    bridge.LimitError: "refused",
    bridge.VerificationError: "withheld",
    bridge.MaximaTimeout: "timed out",
}


def _inverts(case: forms.Case, F: Any, conditions: Any = ()) -> bool | None:
    """``None`` if the oracle cannot tell."""
    judge = partial(oracle_of_forms.inverts, F, case.f, case.variables, case.discrete, conditions)
    try:
        return deadline.within(SECONDS, judge)
    except (oracle_of_forms.Unjudged, bridge.MaximaTimeout):
        return None


def grade(seed: int, reference: bool | None = None) -> tuple[str, float, str]:
    """One of `VERDICTS`, the time, and details.

    "unconfirmed" is right by the oracle, though the reference check could not evaluate it.
    """
    case, start = forms.case(seed), time.perf_counter()
    result: Any
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            result = case.explain(timeout=SECONDS, reference=reference)
    except (bridge.NotExactError, *_REFUSALS) as error:
        result = error
    except Exception as error:  # A traceback is counted with the worst faults.
        return "wrong", 0, f"f = {case.f}: {error!r}"
    seconds = time.perf_counter() - start
    details = f"F = {case.F}, f = {case.f}: {getattr(result, 'result', result)}"
    if type(result) in _REFUSALS:
        return _REFUSALS[type(result)], seconds, details
    right: bool | None
    if case.F is None:
        right = isinstance(result, bridge.NotExactError)
    elif isinstance(result, bridge.NotExactError):
        # SymPy's own derivative is wrong on some forms, and then f need not be exact.
        right = False if _inverts(case, case.F) else None
    else:
        answer = result.result if isinstance(result.result, tuple) else (result.result,)
        right = _inverts(case, answer, result.conditions)
    if not right:
        return "unjudged" if right is None else "wrong", seconds, details
    return "right" if result.reference or reference is False else "unconfirmed", seconds, details


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--no-reference", dest="reference", action="store_false", default=None)
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.cases)
    table: dict[str, Counter[str]] = {name: Counter() for name in [*forms.NAMES, "all"]}
    with ProcessPoolExecutor() as pool:
        grades = pool.map(partial(grade, reference=options.reference), seeds, chunksize=5)
        for seed, (verdict, seconds, details) in zip(seeds, grades):
            for row in (forms.NAMES[seed % len(forms.NAMES)], "all"):
                table[row][verdict] += 1
            if verdict != "right":
                details = " ".join(details.split())
                print(f"seed {seed}, {verdict}, {seconds:.1f} s, {details}", file=sys.stderr)
    print("| form | cases | " + " | ".join(VERDICTS) + " |\n" + "|---" * (len(VERDICTS) + 2) + "|")
    for row, counts in table.items():
        cells = row, counts.total(), *(counts[verdict] for verdict in VERDICTS)
        print("| " + " | ".join(map(str, cells)) + " |")
    return int(table["all"]["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
