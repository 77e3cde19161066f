import sys

import pytest

import bridge
from bridge.engines.maxima import find, process, session
from tests.support import python

NO_MAXIMA = """
import bridge, bridge.engines.maxima.find as find
find.embedded_executable = lambda: None
"""
BARE = {"PATH": "", "HOMOTOPY_MAXIMA": ""}


def program(folder, name, text="exit 0"):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f"#!/bin/sh\n{text}\n")
    (folder / name).chmod(0o755)
    return str(folder / name)


def test_the_order_of_the_search(tmp_path, monkeypatch):
    given, named, on_path, extra = (program(tmp_path / d, "maxima") for d in "abcd")
    monkeypatch.setattr(find, "embedded_executable", lambda: extra)
    monkeypatch.setenv("HOMOTOPY_MAXIMA", named)
    monkeypatch.setenv("PATH", str(tmp_path / "c"))
    assert bridge.Maxima(given).executable == given
    assert bridge.Maxima().executable == named
    monkeypatch.delenv("HOMOTOPY_MAXIMA")
    assert bridge.Maxima().executable == on_path
    monkeypatch.setenv("PATH", "")
    assert bridge.Maxima().executable == extra


def test_without_maxima_sympy_does_the_job_with_one_notice():
    done = python(NO_MAXIMA + "for _ in 'ab': print(bridge.explain('u*u_x', 'x').engine)", BARE)
    assert done.stdout.split() == ["sympy", "sympy"]
    assert done.stderr.count("Maxima was not found") == 1 and "[maxima] extra" in done.stderr


def test_without_maxima_asking_for_it_is_an_error():
    done = python(NO_MAXIMA + "bridge.antiderivative('u*u_x', 'x', engine='maxima')", BARE)
    assert "MaximaNotFound" in done.stderr


def test_a_program_that_does_not_exist():
    with pytest.raises(bridge.MaximaNotFound, match="no-such-maxima"):
        bridge.Maxima("no-such-maxima")


def test_a_program_that_is_not_maxima(tmp_path):
    with pytest.raises(bridge.MaximaError, match=r"ended before it answered.*broken install"):
        bridge.Maxima(program(tmp_path, "maxima", "echo broken install")).eval("1")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("exec cat", "lisp"),
        ("exec sh -i", "[Ss]yntax error"),
        ("echo the cause; seq 5000; echo the end; exit 1", "the cause.*the end"),
    ],
)
def test_another_program_is_reported_in_its_own_words(tmp_path, text, words):
    engine = bridge.Maxima(program(tmp_path, "maxima", text))
    with pytest.raises(bridge.MaximaError, match=f"ended before it answered.*{words}"):
        bridge.antiderivative("u_x*cos(u)", "x", engine=engine)


def test_a_launcher_that_fails(monkeypatch):
    monkeypatch.setenv("MAXIMA_LISP", "no-such-lisp")
    with pytest.raises(bridge.MaximaError, match=r"ended before it answered.*no-such-lisp"):
        bridge.antiderivative("u_x*cos(u)", "x", engine=bridge.Maxima())


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ('(error "a broken file")', "a broken file"),
        ("(defun cut-short (", "(?i:end.of.(file|stream))"),
        ('(let ((*debugger-hook* nil)) (error "in the debugger"))', "in the debugger"),
    ],
)
def test_a_lisp_side_that_does_not_load(tmp_path, monkeypatch, source, words):
    (tmp_path / "bridge.lisp").write_text(source)
    monkeypatch.setattr(process, "lisp_directory", lambda: tmp_path)
    with pytest.raises(bridge.MaximaError, match=f"ended before it answered.*{words}"):
        bridge.antiderivative("u_x*cos(u)", "x", engine=bridge.Maxima())


def test_a_lisp_side_that_is_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(process, "lisp_directory", lambda: tmp_path)
    with pytest.raises(bridge.MaximaError, match=r"cannot start.*bridge\.lisp"):
        bridge.Maxima().eval("1")


def test_a_start_that_times_out_is_not_taken_for_a_hard_integral(tmp_path, monkeypatch):
    monkeypatch.setattr(session, "_START_SECONDS", 0.2)
    engine = bridge.Maxima(program(tmp_path, "maxima", "exec sleep 99"))
    with pytest.raises(bridge.MaximaError, match="did not start"):
        bridge.antiderivative("u_x*cos(u)", "x", engine=engine)


def test_a_program_that_never_answers(tmp_path):
    silent = program(tmp_path, "maxima", f"exec {sys.executable} -c 'import time; time.sleep(99)'")
    with pytest.raises(bridge.MaximaTimeout):
        bridge.antiderivative("u*u_x", "x", engine=bridge.Maxima(silent), timeout=0.5)
