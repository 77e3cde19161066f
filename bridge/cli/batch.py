"""``homotopy batch``: a problem on each line in, a JSON object on each line out."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

from bridge import deadline
from bridge.api.batch.many import in_order, task_for
from bridge.api.task import Task, failure_record
from bridge.cli.output import emit_json, notice
from bridge.errors import BridgeError, ParseError, exit_status

_ARRAY = re.compile(r'\s*\[\s*(?=[]"{]|\[\s*")')
_SEPARATOR = re.compile(r"\s*(,?)\s*")


def run_batch(text: str, options: Task, jobs: int | None) -> int:
    """Returns the highest exit status of any line."""
    lines = list(_in_an_array(text, options) if _ARRAY.match(text) else problems_in(text, options))
    if not lines:
        notice("homotopy: the file holds no problem")
    worst = 0
    with closing(in_order(_record, [task for _, task in lines], options, jobs)) as results:
        for (line, _), result in zip(lines, results):
            if isinstance(result, BridgeError):
                result = failure_record(result), exit_status(result)
            record, status = result
            if "column" in record:
                record["error"] = record["error"].replace("line 1,", f"line {line},", 1)
            emit_json({"line": line} | record)
            worst = max(worst, status)
    return worst


def _record(task: Task) -> tuple[dict[str, Any], int]:
    """Runs in the worker, so that printing too is within the problem's time."""
    from bridge.api.batch.solving import solve_quietly

    outcome = solve_quietly(task)
    record = deadline.within(task.timeout, outcome.to_json)
    return record, exit_status(outcome.error) if outcome.error else 0


def problems_in(text: str, options: Task) -> Iterator[tuple[int, Task | BridgeError]]:
    """Each problem with the number of its line."""

    def blank(match: re.Match[str]) -> str:
        return match[0] if match[1] else re.sub("[^\n]", " ", match[0])

    # An unclosed comment is left to be its own line's error, and so hides no later line.
    bare = re.sub(r'^([^\S\n]*\{[^\S\n]*".*)|#.*|/\*(?s:.*?)\*/', blank, text, flags=re.MULTILINE)
    for number, line in enumerate(bare.split("\n"), 1):
        if re.match(r'\s*\{\s*["}]', line):
            yield number, _from_json(line, options)
        elif line.replace("\u200b", "").strip():
            yield number, replace(options, f=line, from_file=True)


def _from_json(line: str, options: Task) -> Task | BridgeError:
    try:
        return task_for(json.loads(line.replace("\xa0", " ").rstrip().rstrip(",")), options)
    except json.JSONDecodeError as error:
        return ParseError.at(f"this is not valid JSON: {error.msg}", line, error.pos)
    except (ValueError, RecursionError):
        return ParseError("this JSON is too deeply nested, or holds too long a number")


def _in_an_array(text: str, options: Task) -> Iterator[tuple[int, Task | BridgeError]]:
    """Each item of a JSON array with the line on which it starts, and last any fault of syntax."""
    text, decoder = text.replace("\xa0", " "), json.JSONDecoder()
    at = len(text) - len(text.lstrip().removeprefix("[").lstrip())
    line, counted = 1, 0
    try:
        while not text.startswith("]", at):
            line, counted = line + text.count("\n", counted, at), at
            problem, end = decoder.raw_decode(text, at)
            yield line, task_for(problem, options)
            comma, at = next((m[1], m.end()) for m in _SEPARATOR.finditer(text, end))
            if not (comma or text.startswith("]", at)):
                raise json.JSONDecodeError("Expecting ',' or ']'", text, at)
        if text[at + 1 :].strip():
            raise json.JSONDecodeError("Extra data after the array", text, at + 1)
    except json.JSONDecodeError as error:
        reason = f"this is not valid JSON, and the rest is not read: {error.msg}"
        yield error.lineno, ParseError.at(reason, text, error.pos)
    except (ValueError, RecursionError):
        yield line, ParseError("this JSON is too deeply nested, or holds too long a number")
