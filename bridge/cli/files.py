"""Text from files as people save them."""

from __future__ import annotations

import codecs
import re
import sys

from bridge import limits
from bridge.errors import UnsupportedError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
UNREADABLE = "\ufffd"
# Room for a batch of several texts of the greatest length, in any encoding.
_LARGEST_FILE = 20 * limits.CHARACTERS


def read_text(path: str, encoding: str | None) -> str:
    """The file, or standard input for ``-``, with ``\\n`` for every line end."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(_LARGEST_FILE + 1) if sys.stdin else b""
        else:
            with open(path, "rb") as file:
                data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise UnsupportedError(f"cannot read {path}: {error.strerror}") from None
    limits.require("the size of the file in bytes", len(data), _LARGEST_FILE)
    try:
        text = decode(data, encoding)
    except LookupError:
        raise UnsupportedError(f"{encoding!r} is not an encoding") from None
    return re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text.replace("\ufeff", "")).rstrip("\x1a\x00")


def decode(data: bytes, encoding: str | None) -> str:
    """What cannot be decoded with certainty becomes `UNREADABLE`, and fails only its own line."""
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:4096]
    if not encoding and head.count(0) > len(head) / 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    if encoding:
        return data.decode(encoding, errors="replace")
    return "".join(map(_decode_line, data.splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        # The Windows code pages agree on the signs that matter here, but not on letters.
        text = line.decode("cp1252", errors="replace")
        return "".join(c if c.isascii() or c in "\xa0·×÷¹²³µ–—‘’" else UNREADABLE for c in text)
