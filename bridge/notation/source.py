"""One text, the syntax that it is written in, and its tree."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from bridge import limits
from bridge.errors import ParseError
from bridge.notation.syntax import latex, maple, mathematica, text
from bridge.notation.syntax.foreign import System
from bridge.notation.syntax.nodes import Node, two_readings

_PLAIN = str.maketrans(
    dict.fromkeys("−–—‐‑﹣－", "-")
    | dict.fromkeys("·×⋅∗∙•", "*")
    | dict.fromkeys("’′‘", "'")
    | dict.fromkeys("\u200b\u2060\ufeff", " ")
    | {"÷": "/", "∕": "/", "″": "''", "‴": "'''", "µ": "μ", "√": " sqrt "}
    | {"≤": "<=", "≥": ">=", "≠": "!=", "𝜕": "∂"}
)
_SUBSCRIPTS = str.maketrans("₊₋₀₁₂₃₄₅₆₇₈₉ₓₜₙ", "+-0123456789xtn")
_SPACED_CALL = re.compile(r"\b(diff|Derivative|integrate|Integral)( +)\(")
_SYSTEMS = (mathematica.SYSTEM, maple.SYSTEM)


class Source(str):
    """Text that is parsed once, however often it is asked for its tree."""

    @classmethod
    def of(cls, given: str) -> Source:
        return given if isinstance(given, Source) else cls(given)

    def part(self, plain: str) -> Source:
        """A piece of this text's `plain`, in the same syntax."""
        piece = Source(plain)
        piece.system, piece.is_latex, piece._from_latex = self.system, self.is_latex, None
        return piece

    @cached_property
    def _typed(self) -> str:
        """The text with typographic signs in ASCII, and lines that end in ``\\`` joined."""
        limits.require("the length of the text", len(self), limits.CHARACTERS)
        typed = re.sub(r"(?<!\\)\\\n", "", re.sub(r"\r\n?", "\n", str(self))).translate(_PLAIN)
        return re.sub("[₊₋₀-₉ₓₜₙ]+", lambda m: "_{" + m[0].translate(_SUBSCRIPTS) + "}", typed)

    @cached_property
    def _code(self) -> str:
        return re.sub(r"#[^\n]*|/\*.*?\*/", " ", self._typed, flags=re.DOTALL)

    @cached_property
    def _from_latex(self) -> latex.Translation | None:
        return latex.translated(self._typed) if latex.is_latex(self._code) else None

    @cached_property
    def is_latex(self) -> bool:
        return self._from_latex is not None

    @cached_property
    def plain(self) -> str:
        """What the grammar reads. LaTeX is written out in the text notation."""
        if self._from_latex:
            return self._from_latex.text
        typed = self._typed.rstrip()
        typed = typed[:-1] if typed.endswith(",") else self._typed
        return _SPACED_CALL.sub(r"\1(\2", typed)

    @cached_property
    def system(self) -> System | None:
        """Mathematica or Maple, if the text shows that it is theirs."""
        if self._from_latex:
            return None
        return next((system for system in _SYSTEMS if system.claims(self._code)), None)

    @cached_property
    def tree(self) -> Node:
        try:
            return self.system.tree_of(self.plain) if self.system else text.tree_of(self.plain)
        except ParseError as error:
            above = self.plain.split("\n")[: error.line - 1]
            start = sum(len(line) + 1 for line in above) + error.column - 1
            raise self.error(Node("", start), error.reason) from None

    @cached_property
    def names(self) -> set[str]:
        """Those that are not applied, with their subscripts."""
        return {node.text for node in self.tree.walk() if node.kind == "name"}

    @cached_property
    def unraised(self) -> set[str]:
        """The names that occur other than as the base of a power."""
        parents = (node for node in self.tree.walk() if node.children)
        children = (c for node in parents for c in node.children[node.kind == "power" :])
        return {child.text for child in children if child.kind == "name"}

    def error(self, node: Node, reason: str) -> ParseError:
        if not self._from_latex:
            return ParseError.at(reason, self.plain, node.start)
        places = self._from_latex.places
        index = max(bisect_right(places, node.start, key=lambda place: place[0]) - 1, 0)
        return ParseError.at(reason, self._typed, places[index][1])

    def two_ways(self, node: Node, first: str, second: str, advice: str = "") -> ParseError:
        return self.error(node, two_readings(first, second, advice))


def _holds(sources: Sequence[Source], name: str) -> bool:
    return any(re.search(rf"\b{name}\b", source._code) for source in sources)


def in_one_system(sources: Sequence[Source]) -> list[Source]:
    """Beside a text of Maple's, ``I*u(x)`` is Maple's too; and so for Mathematica."""
    systems = {source.system for source in sources if source.system}
    if not systems and sources[1:] and all(_holds(sources, name) for name in ("Pi", "pi")):
        systems = {maple.SYSTEM}
    if len(systems) != 1:
        return list(sources)
    system, result = systems.pop(), []
    for source in sources:
        if not (source.system or source.is_latex or system.alien.search(source._code)):
            other = Source(source)
            other.system = system
            with suppress(ParseError):
                source = other if other.tree else source
        result.append(source)
    return result
