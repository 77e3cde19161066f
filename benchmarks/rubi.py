"""Rubi's integrals, given to us as ``h(u)*u_x``, and as they are to plain Maxima and to FriCAS.

    python -m benchmarks.rubi FOLDER [--programs ours maxima fricas] [--show]

FOLDER holds test files in Maxima's syntax, from https://rulebasedintegration.org.
"""

import argparse
import re
import shutil
import subprocess
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import sympy as sp

import bridge
from benchmarks.quality import Grade, graded
from bridge import deadline
from bridge.engines.maxima.translation.decode import decode

SECONDS = 10
_OTHER_NAMES = {
    **{"Ei": lambda *args: (sp.Ei if len(args) == 1 else sp.expint)(*args), "Li": sp.li},
    **{"li": sp.li, "Si": sp.Si, "Ci": sp.Ci, "Shi": sp.Shi, "Chi": sp.Chi, "polylog": sp.polylog},
    **{"GAMMA": lambda *args: (sp.gamma if len(args) == 1 else sp.uppergamma)(*args)},
    **{"FresnelS": sp.fresnels, "FresnelC": sp.fresnelc, "ProductLog": sp.LambertW},
    **{"fresnelS": sp.fresnels, "fresnelC": sp.fresnelc, "pi": lambda: sp.pi},
    **{"dilog": lambda z: sp.polylog(2, 1 - z), "complex": lambda a, b: a + sp.I * b},
    "Gamma": lambda *args: (sp.gamma if len(args) == 1 else sp.uppergamma)(*args),
}


class Problem(NamedTuple):
    """``optimal`` is ``None`` where Rubi knows no closed form."""

    name: str
    f: sp.Expr
    x: sp.Symbol
    optimal: sp.Expr | None


def read(text):
    """An expression of Rubi's or of FriCAS's."""
    e = bridge.from_maxima(re.sub(rf"\b({'|'.join(_OTHER_NAMES)})\(", r"other_\1(", text))
    for name, function in _OTHER_NAMES.items():
        e = e.replace(sp.Function(f"other_{name}"), function)
    return e


def problems_in(folder):
    for path in sorted(folder.glob("*.mac")):
        text = re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.DOTALL)
        rows = re.findall(r"^\[(.*?),(\w+),-?\d+,(.*?)\](?:,|\]\$)\s*$", text, re.MULTILINE)
        for number, (f, x, answers) in enumerate(rows, 1):
            yield f"{path.stem.split()[0]} {number}", f, x, answers


def problem_of(name, f, x, answers):
    none = re.search("CannotIntegrate|Unintegrable", answers)
    return Problem(
        name, read(f), sp.Symbol(x), None if none else read(f"answers_({answers})").args[0]
    )


def ours(problem):
    u, t = sp.Function("unknown"), sp.Symbol("independent")
    f = problem.f.xreplace({problem.x: u(t)}) * u(t).diff(t)
    F = bridge.antiderivative(f, t, unknowns=[u], engine="maxima", timeout=SECONDS)
    return F.xreplace({u(t): problem.x})


@cache
def _session():
    return bridge.Maxima(timeout=SECONDS)


def maxima(problem):
    """Its questions get the generic answer: positive, not zero, not equal."""
    code = f"integrate({bridge.to_maxima(problem.f)}, {bridge.to_maxima(problem.x)})$"
    return decode(_session()._request(code))


def fricas(problem):
    f = bridge.to_maxima(problem.f)
    job = f'output(concat(["<<", unparse(integrate({f}, {problem.x})::InputForm), ">>"]))\n)quit\n'
    try:
        done = subprocess.run(
            ["fricas", "-nosman"], input=job, capture_output=True, text=True, timeout=SECONDS
        )
    except subprocess.TimeoutExpired:
        raise bridge.MaximaTimeout("FriCAS timed out") from None
    found = re.findall(r"<<(.*?)>>", re.sub(r"\s", "", done.stdout))
    if not found or "integral(" in found[-1]:
        return None
    # Of a list of answers for several signs, the first.
    return read(f"answers_({found[-1].strip('[]')})").args[0]


PROGRAMS = {"ours": ours, "maxima": maxima, "fricas": fricas}


def run(programs, row):
    warnings.simplefilter("ignore")
    problem, results = problem_of(*row), {}
    for name in programs:
        start, F, fault = time.perf_counter(), None, "unsolved"
        try:
            F = PROGRAMS[name](problem)
        except bridge.MaximaTimeout:
            fault = "timed out"
        except bridge.BridgeError as error:
            fault = "unjudged" if name != "ours" and "translation" in str(error) else "refused"
        seconds = time.perf_counter() - start
        try:
            judge = partial(graded, F, problem.f, problem.x, problem.optimal)
            solved = F is not None and not F.has(sp.Integral)
            grade = deadline.within(6 * SECONDS, judge) if solved else Grade(fault)
        except bridge.MaximaTimeout:
            grade = Grade("unjudged")
        results[name] = grade, seconds, str(F)
    return problem, results


def table(programs, rows):
    closed = [results for problem, results in rows if problem.optimal is not None]
    print(f"{len(rows)} integrals, {len(closed)} with a closed form\n")
    columns = [
        "solved",
        "wrong",
        "timed out",
        "unjudged",
        "short",
        "real",
        "continuous",
        "all three",
    ]
    print("| program | " + " | ".join(columns) + " | median | slowest |\n" + "|---" * 11 + "|")
    for name in programs:
        counts = Counter()
        for grade, _, _ in (results[name] for results in closed):
            counts[grade.verdict] += 1
            merits = [grade.short, grade.real, grade.continuous]
            counts.update(dict(zip(columns[4:], map(int, [*merits, all(merits)]))))
        seconds = [results[name][1] for _, results in rows]
        cells = [name, *(counts[c] for c in columns), f"{1000 * median(seconds):.0f} ms"]
        print("| " + " | ".join(map(str, cells)) + f" | {max(seconds):.1f} s |")
    if {"ours", "maxima"} <= set(programs):
        alone = [r["maxima"][0].verdict == "solved" != r["ours"][0].verdict for r in closed]
        print(f"\nsolved by Maxima and not by us: {sum(alone)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--programs", nargs="+", choices=list(PROGRAMS), default=list(PROGRAMS))
    parser.add_argument("--show", action="store_true", help="print where ours falls short")
    options = parser.parse_args()
    if "fricas" in options.programs and not shutil.which("fricas"):
        parser.error("FriCAS is not installed; leave it out with --programs")
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(partial(run, options.programs), problems_in(options.folder)))
    for problem, results in rows if options.show and "ours" in options.programs else ():
        grade, _, F = results["ours"]
        if problem.optimal is not None and not grade.is_good:
            print(f"{problem.name}: {problem.f}\n  {grade}\n  {F}\n  {problem.optimal}")
    table(options.programs, rows)


if __name__ == "__main__":
    main()
