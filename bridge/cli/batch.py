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


def run_batch(text: str, options: Task, jobs: int | None) -> int:
    """Returns the highest exit status of any line."""
    lines = dict(problems_in(text, options))
    if not lines:
        notice("homotopy: the file holds no problem")
    worst = 0
    with closing(in_order(_record, list(lines.values()), options, jobs)) as results:
        for line, result in zip(lines, results):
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
