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
    except (UnexpectedCharacters, UnexpectedToken) as error:
        reason, position = _worded(error, text, unclosed)
    # Raised out here, because Lark's error would stay attached, and cannot be pickled.
    raise ParseError.at(reason, text, position)


def _worded(
    error: UnexpectedCharacters | UnexpectedToken, text: str, unclosed: int | None
) -> tuple[str, int]:
    """The reason for a user, and its place."""
    if isinstance(error, UnexpectedCharacters):
        position = error.pos_in_stream or 0
        if text[position] == "\ufffd":
            advice = "save as UTF-8, or give --encoding"
            return f"this character is in an unknown code page; {advice}", position
        return f"unexpected {text[position]!r}", position
    if error.token.type != "$END":
        start = error.token.start_pos or 0
        advice = "; a modulus is abs(...)" * (text[start] == "|")
        return f"unexpected {text[start : start + min(len(error.token), 20)]!r}{advice}", start
    if not text.strip():
        return "the expression is empty", 0
    reason = "the expression ends too early"
    if unclosed is not None:
        column = unclosed - text.rfind("\n", 0, unclosed)
        reason += f": the {text[unclosed]!r} in column {column} is never closed"
    return reason, len(text.rstrip())


def _unclosed_bracket(text: str) -> int | None:
    opened: list[int] = []
    for match in _BRACKETS.finditer(text):
        if match[1] in _PAIRS:
            del opened[-1:]
        elif match[1]:
            opened.append(match.start())
            limits.require("the depth of brackets", len(opened), limits.NESTING)
    return opened[-1] if opened else None
