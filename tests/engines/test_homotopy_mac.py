"""The package for plain Maxima, and the Python operators held against it."""

import os
import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.core.symbol import Str

import bridge
from bridge import to_maxima
from bridge.engines.maxima.find import find_maxima, lisp_directory
from tests import strategies as draw
from tests.support import N, forward, is_zero, n, x

CALCULI = pytest.mark.parametrize(
    ("over", "prefix", "variable"),
    [(x, "", x), (N, "discrete_", n)],
    ids=["derivative", "difference"],
)


@pytest.fixture(scope="module")
def loaded():
    with bridge.Maxima() as session:
        session.eval(f"load({to_maxima(Str(str(lisp_directory() / 'homotopy.mac')))})")
        yield session


def test_the_rtest_file_passes_in_plain_maxima_after_doctors_load_line(run, tmp_path):
    load = re.search(r"load\(.*\)\$", run("doctor").out)[0]
    rtest = shutil.copy(lisp_directory() / "rtest_homotopy.mac", tmp_path)
    found = find_maxima()
    done = subprocess.run(
        [
            found.executable,
            "--very-quiet",
            f"--batch-string={load} batch({to_maxima(Str(rtest))}, test)$",
        ],
        env=os.environ | found.environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert re.search(r"\b([1-9]\d+)/\1 tests passed", done.stdout), done.stdout


@CALCULI
@given(data=st.data())
def test_euler_operators_and_integrands_agree(loaded, over, prefix, variable, data):
    f = (
        bridge.shift(data.draw(draw.general(over)), n, 1)
        if prefix
        else data.draw(draw.general(over))
    )
    for unknown, ours in bridge.homotopy_integrand(f, over).items():
        assert is_zero(
            loaded.call(prefix + "homotopy_integrand", f, unknown, variable) - ours, over
        )
        for order in range(3):
            theirs = loaded.call(prefix + "euler_operator", f, unknown, variable, order)
            assert is_zero(theirs - bridge.euler(f, over, order)[unknown], over)


@CALCULI
@settings(max_examples=12)
@given(data=st.data())
def test_homotopy_operators_agree(loaded, over, prefix, variable, data):
    f = forward(data.draw(draw.papers_class(over)), over)
    theirs = loaded.call(prefix + "homotopy_operator", f, list(bridge.euler(f, over)), variable)
    assert is_zero(theirs - bridge.homotopy_operator(f, over), over)
