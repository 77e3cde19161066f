"""What version 0.1.0 offered still works, and what it stored still opens.

The JSON files and the pickle beside this one were written by that version, and are never made anew.
"""

import json
import pickle
from pathlib import Path

import pytest
import sympy as sp

import bridge
from tests.released import surface
from tests.support import N, p, u, x

HERE = Path(__file__).parent
NAMES, FLAGS, COMMANDS = (
    json.loads((HERE / f"{name}.json").read_text()) for name in ("names", "flags", "commands")
)


def assert_accepts_the_same_calls(now, then):
    positional = [parameter for parameter in then if parameter[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert [parameter for parameter in then if parameter not in now] == []
    added = [parameter for parameter in now if parameter not in then]
    assert [name for name, _, default in added if default is None] == []


@pytest.mark.parametrize("name", NAMES)
def test_signatures(name):
    now, then = surface.names()[name], NAMES[name]
    assert_accepts_the_same_calls(now["parameters"], then["parameters"])
    for key in ("bases", "attributes"):
        assert set(then.get(key, ())) <= set(now.get(key, ()))
    for method, parameters in then.get("methods", {}).items():
        assert_accepts_the_same_calls(now["methods"][method], parameters)


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    now = surface.flags()[command]
    for flag, choices in FLAGS[command].items():
        assert set(choices) <= set(now[flag])


def assert_holds(now, then):
    """Objects may gain keys, and prose may be reworded."""
    if isinstance(then, dict):
        for key, value in then.items():
            if key in ("error", "steps"):
                assert now[key] and type(now[key]) is type(value)
            else:
                assert_holds(now[key], value)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_holds(*pair)
    else:
        assert now == then


@pytest.mark.parametrize("case", COMMANDS, ids=lambda case: " ".join(case["args"]))
def test_json_and_exit_status(run, case):
    status, out, _ = run(*case["args"], "--format", "json", stdin=case["stdin"])
    assert status == case["status"]
    assert_holds(json.loads(out), case["json"])


@pytest.fixture(params=["as stored", "stored again"])
def stored(request):
    results = pickle.loads((HERE / "results.pickle").read_bytes())
    return results if request.param == "as stored" else pickle.loads(pickle.dumps(results))


def test_stored_laws(stored):
    laws = stored["laws"]
    assert isinstance(laws, bridge.Laws) and isinstance(laws[0], bridge.Law)
    assert (len(laws), laws.bounds, laws.notes) == (2, "degree <= 2, order <= 0", ())
    assert str(laws[1]) == "density:  u^2\nflux:     4*u^3 + 2*u*u_xx - u_x^2"
    assert laws[1].check == "exact" and "u_{2x}" in laws._repr_latex_() and repr(laws)
    assert str(stored["lattice laws"][0]) == "density:  u(n)\nflux:     v(n - 1)"


def test_a_stored_derivation(stored):
    steps = stored["derivation"]
    assert isinstance(steps, bridge.Derivation) and isinstance(steps.integrals[0], bridge.Step)
    assert (steps.conditions, steps.check, steps.engine) == ((sp.Ne(p, -1),), "exact", "maxima")
    assert "result     F = u^(p + 1)/(p + 1) + sin(u_t)" in str(steps)
    assert r"\sin" in steps._repr_latex_() and repr(steps)


def test_stored_outcomes(stored):
    solved, not_exact, unreadable, summed = stored["outcomes"]
    assert solved.result == sp.log(u(x)) and isinstance(solved, bridge.Outcome) and repr(solved)
    assert_holds(solved.to_json(), {"status": "ok", "result": "log(u)", "unknowns": ["u"]})
    assert_holds(not_exact.to_json(), {"status": "not-exact", "euler": {"u": "2*u_xx"}})
    assert isinstance(unreadable.error, bridge.ParseError) and unreadable.error.column == 4
    assert summed.to_json()["result"] == "u(n)"


def test_other_stored_results(stored):
    verdict, both = stored["verdict"], stored["cross check"]
    assert isinstance(verdict, bridge.Verdict) and not verdict and verdict.value == 6
    assert isinstance(both, bridge.CrossCheck) and both.agree and repr(verdict)
    assert stored["lattice"] == bridge.Lattice(N.variable.name)
