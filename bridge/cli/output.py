"""Results go to standard output, and everything else to standard error."""

from __future__ import annotations

import json
import sys
from typing import Any


def emit(text: str) -> None:
    print(text, flush=True)


def emit_json(record: dict[str, Any]) -> None:
    emit(json.dumps(record))


def notice(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
