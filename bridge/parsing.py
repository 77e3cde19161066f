"""Runs a Lark parser within the limits, and words its errors for users."""

from __future__ import annotations

import re
from typing import Any

from lark import Lark, UnexpectedCharacters, UnexpectedToken

from bridge import limits
from bridge.errors import ParseError, UnsupportedError

_PAIRS = {")": "(", "]": "[", "}": "{"}
_BRACKETS = re.compile(r'"(?:[^"\\]|\\.)*"|/\*.*?(?:\*/|\Z)|\\.|([][(){}])', re.DOTALL)


def run(parser: Lark, text: str) -> Any:
    if not isinstance(text, str):
        raise UnsupportedError(f"expected text, not {type(text).__name__}")
    limits.require("the length of the text", len(text), limits.CHARACTERS)
    unclosed = _unclosed_bracket(text)
    try:
        return parser.parse(text)
    except UnexpectedCharacters as error:
        position = error.pos_in_stream or 0
        reason = f"unexpected {text[position]!r}"
        if text[position] == "\ufffd":
            reason = "this character is in an unknown code page; save as UTF-8, or give --encoding"
        raise ParseError.at(reason, text, position) from None
    except UnexpectedToken as error:
        start = error.token.start_pos or 0
        if error.token.type != "$END":
            found = text[start : start + min(len(error.token), 20)]
            raise ParseError.at(f"unexpected {found!r}", text, start) from None
        if not text.strip():
            raise ParseError("the expression is empty") from None
        reason = "the expression ends too early"
        if unclosed is not None:
            column = unclosed - text.rfind("\n", 0, unclosed)
            reason += f": the {text[unclosed]!r} in column {column} is never closed"
        raise ParseError.at(reason, text, len(text.rstrip())) from None


def _unclosed_bracket(text: str) -> int | None:
    opened: list[int] = []
    for match in _BRACKETS.finditer(text):
        if match[1] in _PAIRS:
            del opened[-1:]
        elif match[1]:
            opened.append(match.start())
            limits.require("the depth of brackets", len(opened), limits.NESTING)
    return opened[-1] if opened else None
