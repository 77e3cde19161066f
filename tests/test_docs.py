"""The manual's examples."""

import doctest
import re
import shlex

import pytest
from sympy.core.symbol import Str

import bridge
from bridge import limits
from bridge.algebra.kernels.functions import ACCEPTED
from bridge.engines.maxima.find import lisp_directory
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


COMMANDS = [
    example.split("\n", 1)
    for page in PAGES
    for block in blocks(page, "console")
    for example in re.split(r"(?m)^\$ homotopy ", block)[1:]
]


@pytest.mark.parametrize(("command", "shown"), COMMANDS, ids=[c for c, _ in COMMANDS])
def test_command(run, command, shown):
    _, out, err = run(*shlex.split(command, comments=True))
    assert f"{out}\n{err}".strip() == shown.strip()


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon")], ids=lambda p: p.name)
def test_python(page):
    text = "\n".join(blocks(page, "pycon"))
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    )
    assert result.attempted and not result.failed


def test_plain_maxima(fresh):
    fresh.call("load", Str(str(lisp_directory() / "homotopy.mac")))
    (block,) = blocks(ROOT / "docs/maxima.md", "maxima")
    examples = re.findall(r"(.*;)\n/\* (.*) \*/", block)
    assert len(examples) == block.count(";")
    for code, shown in examples:
        assert fresh.eval(code) == bridge.from_maxima(shown)


def test_every_public_name_and_limit_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    assert [name for name in bridge.__all__ if name not in manual and name != "Laws"] == []
    stated = (ROOT / "docs/limits.md").read_text()
    values = [value for name, value in vars(limits).items() if name.isupper()]
    assert [value for value in values if f" {int(value):,} " not in stated] == []


def test_every_function_that_is_read_is_in_the_manual():
    stated = (ROOT / "docs/input.md").read_text()
    others = (f.__name__ for f in ACCEPTED if "sympy.functions.elementary" not in f.__module__)
    assert [name for name in others if f"`{name}`" not in stated] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(
            r"\]\(([\w./]+)(?:#[\w-]+)?\)", re.sub("`[^`\n]*`", "", page.read_text())
        ):
            assert (page.parent / target).exists(), (page.name, target)
