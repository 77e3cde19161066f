"""The benchmark's workloads, for their answers and not their speed."""

import pytest

from benchmarks.workloads import VARIABLES, workload
from bridge import Lattice, parse


@pytest.mark.parametrize("kind", VARIABLES)
def test_thousands_of_terms(kind, run):
    w = workload(kind, 3000, 0)
    answer = w.solve()
    assert w.is_inverted_by(answer)
    assert not w.is_inverted_by(tuple(2 * F for F in answer))
    names = ",".join(map(str, w.variables))
    verb = "sum" if "lattice" in kind else "div" if kind == "divergence" else "integrate"
    printed = run(verb, "-", "--vars", names, stdin=w.text).out
    again = parse(printed, Lattice(names) if verb == "sum" else names)
    assert w.is_inverted_by(again if len(w.variables) > 1 else (again,))
