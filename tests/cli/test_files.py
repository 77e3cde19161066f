import json

import pytest

CLEAN = "# sums and integrals\n2*u*u_x - v_x\n\n/* over\n   lines */ u(n+1)^2 - u(n)^2;\nu^2$\n"
EXPECTED = [(2, "ok", "u^2 - v"), (5, "ok", "u(n)^2"), (6, "not-exact", None)]


def batch(run, tmp_path, data, *options):
    (tmp_path / "problems").write_bytes(data)
    status, out, _ = run("batch", tmp_path / "problems", "--jobs", 1, *options)
    return status, list(map(json.loads, out.splitlines()))


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("\n", "\r").replace("-", "−").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("^2", "²")
        .replace(" ", "\xa0")
        .replace("u*", "u·")
        .replace("sums", "é")
        .encode("cp1252"),
    ],
    ids=["clean", "byte-order mark", "UTF-16", "UTF-16 unmarked", "Windows"],
)
def test_a_file_as_people_save_it(run, tmp_path, data):
    status, records = batch(run, tmp_path, data)
    assert (status, [(r["line"], r["status"], r["result"]) for r in records]) == (1, EXPECTED)


def test_a_bad_line_costs_only_itself(run, tmp_path):
    lines = [
        "My problems",
        "Problems",
        '{"f": "u_x + v_y", "variables": ["x", "y"]}',
        '{"f": ',
        "9^9^9^9",
        "u_x",
    ]
    status, records = batch(run, tmp_path, "\n".join(lines).encode())
    assert [r["result"] for r in records] == [None, None, ["u", "v"], None, None, "u"]
    assert status == 2 and "word" in records[0]["error"] and "line 4" in records[3]["error"]


def test_a_slow_line_costs_only_itself(run, tmp_path):
    data = b"u_x*sqrt(tan(u) + u^3)/(exp(u) + sin(u)^5)\nu_x"
    status, records = batch(run, tmp_path, data, "--engine", "sympy", "--timeout", 2)
    assert (status, records[0]["error_type"], records[1]["result"]) == (3, "MaximaTimeout", "u")


def test_letters_of_an_unknown_code_page_are_not_guessed(run, tmp_path):
    data = "α*u_x".encode("cp1253")
    assert "--encoding" in batch(run, tmp_path, data)[1][0]["error"]
    assert batch(run, tmp_path, data, "--encoding", "cp1253")[1][0]["result"] == "α*u"


@pytest.mark.parametrize("text", ["2*u*u_x\r\n - v_x\r\n", "2*u*\nu_x -\nv_x", "2*u*u_\\\nx - v_x"])
def test_an_expression_wrapped_over_lines(run, tmp_path, text):
    (tmp_path / "f").write_bytes(text.encode("utf-16"))
    assert run("integrate", "--file", tmp_path / "f").out == "u^2 - v"


def test_two_expressions_in_one_file_are_not_multiplied(run, tmp_path):
    (tmp_path / "f").write_text("u_x\nu_xx\n")
    status, _, err = run("integrate", "--file", tmp_path / "f")
    assert status == 2 and "two ways" in err
