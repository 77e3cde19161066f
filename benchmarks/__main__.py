"""Our speed and our peers', on the same seeded inputs. Prints Markdown tables."""

from __future__ import annotations

import argparse
import os
import platform

import sympy as sp

import bridge
from benchmarks import sections
from benchmarks.peers import PROGRAMS


def plot(results: sections.Results, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.5, 4), layout="constrained")
    axes = figure.subplots()
    for program, marker in zip(PROGRAMS, "os^vD"):
        points = [
            (size, result.seconds)
            for (name, kind, size), result in results.items()
            if (name, kind) == (program, "derivative") and not result.fault
        ]
        if points:
            axes.loglog(*zip(*points), marker=marker, label=program)
    axes.set(
        xlabel="terms in f", ylabel="seconds", title="Exact polynomials in u and v, of order 8"
    )
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    results: sections.Results = {}
    tables = {
        "peers": lambda: sections.against_peers(options.sizes, options.limit, results),
        "scaling": lambda: sections.scaling(options.sizes, results),
        "turns": sections.in_turn,
        "denominators": sections.denominators,
        "small": sections.small_cases,
        "latency": sections.latency,
        "integrands": sections.integrand_forms,
        "laws": sections.laws,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(tables), default=list(tables))
    parser.add_argument("--sizes", nargs="+", type=int, default=[100, 1000, 10_000, 100_000])
    parser.add_argument("--limit", type=float, default=30, help="seconds for one input")
    parser.add_argument("--plot", metavar="FILE", help="where to draw the comparison")
    options = parser.parse_args()
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"SymPy {sp.__version__}, Maxima {bridge.Maxima().version}"
    )
    for name in options.only:
        print(f"\n## {name}\n")
        for number, row in enumerate(tables[name]()):
            print("| " + " | ".join(map(str, row)) + " |", flush=True)
            if not number:
                print("|---" * len(row) + "|")
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
