"""The measurements. Each yields the rows of a table, the headings first."""

from __future__ import annotations

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import sympy as sp

import bridge
from benchmarks import oracle, published
from benchmarks.isolated import Result, duration, measure
from benchmarks.peers import OURS, PROGRAMS, antid_session, timed, u, v
from benchmarks.workloads import VARIABLES, workload, x

Rows = Iterator[Sequence[Any]]
Results = dict[tuple[str, str, int], Result]
_DEGREE_5 = {"degree": 5, "order": 1}
_COMMAND = [sys.executable, "-m", "bridge"]


def require(right: Any, what: str) -> None:
    if not right:
        raise SystemExit(f"wrong answer: {what}")


def _repeats(size: int) -> int:
    return 15 if size <= 1000 else 5 if size <= 10_000 else 1


def against_peers(sizes: Sequence[int], limit: float, results: Results) -> Rows:
    yield "workload", "terms", *PROGRAMS, "fastest peer ÷ ours"
    for kind in VARIABLES:
        given_up = {name: "no such function" for name, p in PROGRAMS.items() if kind not in p[1]}
        for size in sizes:
            row = {}
            for name in PROGRAMS:
                if name in given_up:
                    row[name] = Result(fault=given_up[name])
                    continue
                row[name] = results[name, kind, size] = measure(
                    name, kind, size, _repeats(size), limit
                )
                if row[name].fault:
                    require(name != OURS, f"{kind}, {size} terms: {row[name]}")
                    given_up[name] = "missing" if row[name].fault == "missing" else "not run"
            others = [r.seconds for name, r in row.items() if name != OURS and not r.fault]
            ratio = f"{min(others) / row[OURS].seconds:.1f}" if others else ""
            yield kind, f"{size:,}", *row.values(), ratio


def _command(*args: str) -> tuple[str, float, float]:
    """Output, seconds and peak megabytes. Started from here, it would inherit our peak."""
    watcher = (
        "import resource, subprocess, sys, time; t = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL);"
        "print(time.perf_counter() - t, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    *lines, last = subprocess.check_output(
        [sys.executable, "-c", watcher, *args], text=True
    ).splitlines()
    seconds, kilobytes = map(float, last.split())
    return "\n".join(lines), seconds, kilobytes / 1024


def _through_the_command(kind: str, size: int, seed: int) -> tuple[float, float]:
    w = workload(kind, size, seed)
    names = ",".join(map(str, w.variables))
    verb = "sum" if "lattice" in kind else "div" if kind == "divergence" else "integrate"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "f").write_text(w.text)
        out, *cost = _command(*_COMMAND, verb, "--vars", names, "--file", os.path.join(folder, "f"))
    answer = bridge.parse(out, bridge.Lattice(names) if "lattice" in kind else names)
    require(w.is_inverted_by(answer if isinstance(answer, tuple) else (answer,)), f"{verb}, {size}")
    return cost[0], cost[1]


def scaling(sizes: Sequence[int], results: Results) -> Rows:
    yield "workload", "terms", "Python: time", "memory", "command: time", "memory"
    for kind in VARIABLES:
        before = None
        for size in sizes:
            ours = results.get((OURS, kind, size)) or measure(OURS, kind, size, _repeats(size), 120)
            require(not ours.fault, f"{kind}, {size} terms: {ours}")
            runs = [
                _through_the_command(kind, size, seed) for seed in range(min(_repeats(size), 3))
            ]
            now = [ours.seconds, ours.megabytes, *map(median, zip(*runs))]
            cells = [f"{c:.0f} MB" if i % 2 else duration(c) for i, c in enumerate(now)]
            if before:
                cells = [f"{cell} (×{a / b:.1f})" for cell, a, b in zip(cells, now, before)]
            before = now
            yield kind, f"{size:,}", *cells


def in_turn(kinds: Sequence[str] = ("divergence", "2D lattice"), size: int = 1000) -> Rows:
    """Inputs of each kind in turn, so that a change in the machine's speed meets all alike."""
    times: dict[str, list[float]] = {kind: [] for kind in kinds}
    for seed in range(31):
        for kind in kinds:
            w = workload(kind, size, seed)
            require(w.f, f"{kind}, seed {seed}")  # Built before the clock starts.
            answer, seconds = timed(w.solve)
            require(w.is_inverted_by(answer), f"{kind}, seed {seed}")
            times[kind].append(seconds)
    yield "workload", f"{size:,} terms"
    yield from ((kind, duration(median(own))) for kind, own in times.items())


def denominators(sizes: Sequence[int] = (40, 400, 4000)) -> Rows:
    """Growth where the terms of ``F`` stand over a sum or a root."""
    U, V = u(x), v(x)
    coordinates = [f.diff(x, k) for f in (U, V) for k in range(8)]
    points = [{z: sp.Rational(i + k, 7) for i, z in enumerate(coordinates)} for k in (1, 2)]
    yield "denominator", *(f"{size:,} terms" for size in sizes)
    for text in ("1 + u^2", "u + v", "sqrt(1 + u_x^2)"):
        below, cells = bridge.parse(text, x), []
        for size in sizes:
            times = []
            for seed in range(3 if size < 1000 else 1):
                chance = random.Random(f"{text}/{size}/{seed}")
                products = (
                    sp.Mul(
                        chance.randint(1, 9), *chance.choices(coordinates, k=chance.randint(1, 5))
                    )
                    for _ in range(size)
                )
                F = sp.Add(*(top / below ** chance.choice((1, 1, 3)) for top in products))
                answer, seconds = timed(partial(bridge.antiderivative, bridge.total(F, x), x))
                first, second = ((answer - F).xreplace(point).evalf(40) for point in points)
                require(abs(first - second) < 1e-20, f"{size} terms over {text}")
                times.append(seconds)
            cells.append(duration(median(times)))
        yield f"`{text}`", *cells


def small_cases() -> Rows:
    """Each case once, with a coefficient of its own in each of three rounds."""
    lines = (Path(__file__).parent.parent / "tests/cases/exact.jsonl").read_text().splitlines()
    cases = [c for c in map(json.loads, lines) if c["variables"] == ["x"]]
    session = antid_session()
    programs = {
        OURS: lambda f: bridge.antiderivative(f, x, engine="maxima"),
        "Maxima antidiff": lambda f: session.call("antidiff", f, x, u(x) if f.has(u) else v(x)),
    }
    times: dict[str, list[float]] = {name: [] for name in programs}
    solved = dict.fromkeys(programs, 0)
    for factor in (1, 2, 3, 5):
        for case in cases:
            f = bridge.parse(case["f"], x) if case["f"] else bridge.parse(case["F"], x).diff(x)
            for name, program in programs.items():
                try:
                    F, seconds = timed(partial(program, factor * f))
                except bridge.BridgeError:
                    continue
                if factor > 1:
                    times[name].append(seconds)
                else:  # The first round warms the sessions up.
                    solved[name] += not F.has(sp.Integral) and oracle.inverts(F, f, [x])
    require(solved[OURS] == len(cases), "a small case")
    yield "program", "solved", "median", "÷ antidiff"
    for name in programs:
        ratio = median(times[name]) / median(times["Maxima antidiff"])
        yield name, f"{solved[name]} of {len(cases)}", duration(median(times[name])), f"{ratio:.2f}"


def latency() -> Rows:
    def started() -> None:
        with bridge.Maxima() as session:
            require(session.pid, "no Maxima")

    def process(*args: str) -> float:
        return median(_command(*args)[1] for _ in range(9))

    with bridge.Maxima() as session:
        trips = [timed(partial(session.eval, f"{k} + 1")) for k in range(500)]
    require([value for value, _ in trips] == list(range(1, 501)), "a round trip")
    yield "what", "median"
    yield "one round trip to Maxima", duration(median(seconds for _, seconds in trips))
    yield "`homotopy --help`", duration(process(*_COMMAND, "--help"))
    yield "Maxima's start", duration(median(timed(started)[1] for _ in range(9)))
    yield "`python -c 'import sympy'`", duration(process(sys.executable, "-c", "import sympy"))
    example = "2*u_x*u_xx*cos(u) - u_x^3*sin(u)"
    require(_command(*_COMMAND, "integrate", example)[0] == "u_x^2*cos(u)", example)
    yield "a cold `homotopy integrate`", duration(process(*_COMMAND, "integrate", example))


def integrand_forms() -> Rows:
    yield "workload, 200 terms", "order", "direct", "Euler-operator form", "ratio"
    for kind, over in (("derivative", x), ("lattice", bridge.Lattice("n"))):
        for order in (2, 4, 8, 12):
            times = []
            for seed in range(3):
                f = workload(kind, 200, seed, order).f
                runs = [
                    timed(partial(bridge.homotopy_integrand, f, over, k))
                    for k in ("direct", "euler")
                ]
                require(runs[0][0] == runs[1][0], "the integrands differ")
                times.append([seconds for _, seconds in runs])
            direct, alternate = map(median, zip(*times))
            yield kind, order, duration(direct), duration(alternate), f"{alternate / direct:.1f}"


def laws() -> Rows:
    lattice = bridge.Lattice("n")
    equations = {case["name"]: case["equations"] for case in published.CASES}
    searches = [
        ("KdV, through rank 24", "kdv", x, {"rank": range(1, 25)}, 12),
        ("KdV, through rank 40", "kdv", x, {"rank": range(1, 41)}, 20),
        ("Toda, through rank 8", "toda", lattice, {"rank": range(1, 9)}, 8),
        ("Volterra, through rank 9", "volterra", lattice, {"rank": range(1, 10)}, 9),
        ("thermal shallow water, degree 5", "shallow-water-thermal", "x,y", _DEGREE_5, 10),
    ]
    yield "search", "laws for generic parameters", "time"
    for title, name, over, bounds, count in searches:
        search = partial(bridge.conservation_laws, equations[name], over, **bounds)
        runs = [timed(search) for _ in range(3)]
        found = sum(not law.conditions for law in runs[0][0])
        require(found == count, f"{title}: {found} laws")
        yield title, found, duration(median(s for _, s in runs))
