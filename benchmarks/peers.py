"""The programs that are measured. Each returns an answer in SymPy, and the seconds that it took."""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import sympy as sp

import bridge
from benchmarks.workloads import Workload, n, x

Timed = tuple[tuple[Any, ...], float]
u, v = sp.Function("u"), sp.Function("v")


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    sp.core.cache.clear_cache()
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def ours(w: Workload) -> Timed:
    return timed(w.solve)


@cache
def antid_session() -> bridge.Maxima:
    """``antid`` takes one unknown, so it is applied to each in turn."""
    session = bridge.Maxima()
    session.eval(
        "load(antid)$ both(f, x, u, v) := block([r: antid(f, x, u), s],"
        " s: antid(r[2], x, v), r[1] + s[1] + integrate(s[2], x))$ 0"
    )
    return session


def antid(w: Workload) -> Timed:
    return timed(lambda: (antid_session().call("both", w.f, x, u(x), v(x)),))


def differential_algebra(w: Workload) -> Timed:
    from DifferentialAlgebra import DifferentialRing

    ring = DifferentialRing(derivations=[x], blocks=[[u, v]])

    return timed(lambda: (ring.integrate(w.f, x, iterated=False)[1],))


def fricas(w: Workload) -> Timed:
    """The time is FriCAS's own for ``integrate``: its start and both translations are left out."""
    if not shutil.which("fricas"):
        raise ModuleNotFoundError("fricas")
    f = re.sub(r"\b([uv])(?:_(\d+)x)?\b", lambda m: f"d{m[1]}.{int(m[2] or 0) + 1}", w.text)
    terms = [term.replace("-", "(-1)*") for term in f.split(" + ")]
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"{z} := operator '{z}; d{z} := [D({z} x, x, k) for k in 0..9];" for z in "uv"]
        lines += ["integrate(du.1*du.2, x);", "f : Expression Integer := 0;"]
        lines += [f"f := f + {term};" for term in terms]
        lines += [")set message time on", "F := integrate(f, x);", ")set message time off"]
        lines += ['o : TextFile := open("F"::FileName, "output");']
        lines += ["writeLine!(o, unparse((F::Expression Integer)::InputForm)); close! o;", ")quit"]
        Path(folder, "job.input").write_text("\n".join(lines) + "\n")
        done = subprocess.run(
            ["fricas", "-nosman"],
            input=")read job )quiet\n",
            cwd=folder,
            capture_output=True,
            text=True,
        )
        text = re.sub(r"\bD\(", "diff(", Path(folder, "F").read_text().replace("::Symbol", ""))
    seconds = re.findall(r"Time:.*?([\d.]+)\s+sec", done.stdout, re.DOTALL)[0]
    return (bridge.parse(text, x).doit(),), float(seconds)


def sympy(w: Workload) -> Timed:
    k = sp.Dummy("k", integer=True)
    if w.kind == "lattice":
        # The sum from 0 is F(n) - F(0).
        (F,), seconds = timed(lambda: (sp.summation(w.f.xreplace({n: k}), (k, 0, n - 1)),))
        return (sp.expand(F).as_independent(n, as_Add=True)[1],), seconds
    return timed(lambda: (sp.integrate(w.f, x),))


OURS = "homotopy-bridge"
_CONTINUOUS = ("derivative", "trigonometric")
# Each program, and the workloads for which it has a function at all.
PROGRAMS: dict[str, tuple[Callable[[Workload], Timed], tuple[str, ...]]] = {
    OURS: (ours, (*_CONTINUOUS, "lattice", "divergence", "2D lattice")),
    "Maxima antid": (antid, _CONTINUOUS),
    "DifferentialAlgebra": (differential_algebra, _CONTINUOUS),
    "FriCAS": (fricas, _CONTINUOUS),
    "SymPy": (sympy, (*_CONTINUOUS, "lattice")),
}
