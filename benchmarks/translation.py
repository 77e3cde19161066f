"""Maxima's own test inputs, through the translation and back.

    python -m benchmarks.translation [FOLDER] [--files PATTERN] [--show]

Each input is run with ``eval``, file by file. Its value then goes two ways: as Maxima's own text
through ``from_maxima``, and as the SymPy object through ``to_maxima``. A second Maxima, in which
nothing is defined, judges whether each is still the value that the first one printed.
"""

import argparse
import re
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import sympy as sp
from sympy.core.symbol import Str

import bridge
from bridge import deadline

SECONDS = 5
# These start other programs, wait for a keyboard, or test Lisp and the compiler.
SKIPPED = re.compile("plot|_ask|lapack|translator|_trace|_extra|continuations")
_PIECES = re.compile(r'"(?:[^"\\]|\\.)*"|\\.|/\*.*?\*/|[;$]', re.DOTALL)
JUDGE = Path(__file__).with_name("same_value.mac")


def inputs_of(text):
    """The statements of a test file are an input and its expected value, in turn."""
    statements, current, end = [], "", 0
    for match in _PIECES.finditer(text):
        current += text[end : match.start()]
        end = match.end()
        if match[0] in ";$":
            statements.append(current.strip())
            current = ""
        else:
            current += " " if match[0].startswith("/*") else match[0]
    return statements[::2]


def as_code(value):
    """``to_maxima`` would read a string in the text notation."""
    if isinstance(value, list):
        return f"[{','.join(map(as_code, value))}]"
    return bridge.to_maxima(Str(value) if isinstance(value, str) else value)


class Judge:
    def __init__(self):
        self._session, self._pid = bridge.Maxima(timeout=SECONDS), None

    def same(self, text, value):
        """True, False, or None if Maxima cannot tell."""
        code = as_code(value)
        try:
            if self._session.pid != self._pid:
                self._session.call("load", Str(str(JUDGE)))
                self._pid = self._session.pid
            verdict = self._session.eval(f"same_value('({text}), '({code}))")
        except bridge.MaximaError:
            return None
        return {sp.true: True, sp.false: False}.get(verdict)


def grade(session, judge, code):
    """The verdict on one input, and the details."""
    try:
        value = session.eval(code)
    except bridge.MaximaError:
        return "unanswered", ""
    except bridge.BridgeError as error:
        return "refused", str(error)
    try:
        # Later inputs refer to %.
        text = session.eval(
            "kept_value: %$ block([fpprintprec: 0], ?coerce(?mstring(kept_value), '?string))"
        )
        session.eval("kept_value")
    except bridge.BridgeError:
        return "unjudged", "Maxima cannot print it"
    if value is None:
        return "translated", ""
    try:
        verdicts = [judge.same(text, value)]
        read = bridge.from_maxima(text)
        verdicts += [] if read == value else [judge.same(text, read)]
    except bridge.BridgeError as error:
        return "refused", f"on the way back: {error}"
    verdict = "different" if False in verdicts else "unjudged" if None in verdicts else "translated"
    return verdict, f"{text[:300]}\n    {str(value)[:300]}\n    {str(read)[:300]}"


def run_file(path):
    warnings.simplefilter("ignore")
    results, judge = [], Judge()
    with bridge.Maxima(timeout=SECONDS) as session:
        for code in inputs_of(path.read_text(errors="replace")):
            try:
                verdict, details = deadline.within(
                    6 * SECONDS, lambda c=code: grade(session, judge, c)
                )
            except bridge.MaximaTimeout:
                verdict, details = "unjudged", "timed out"
            results.append((verdict, f"{path.name}: {code[:200]}\n    {details}"))
    return results


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    installed = next(Path("/usr/share/maxima").glob("*/tests"), None)
    parser.add_argument("folder", nargs="?", type=Path, default=installed)
    parser.add_argument("--files", default="rtest*.mac")
    parser.add_argument("--show", action="store_true", help="print all that is not translated")
    options = parser.parse_args()
    if not options.folder:
        parser.error("install maxima-test, or name a folder of Maxima's tests")
    files = [p for p in options.folder.glob(options.files) if not SKIPPED.search(p.name)]
    files.sort(key=lambda path: -path.stat().st_size)
    with ProcessPoolExecutor() as pool:
        results = [result for part in pool.map(run_file, files) for result in part]
    for verdict, details in results:
        if verdict == "different" or (options.show and verdict in ("refused", "unjudged")):
            print(f"{verdict}: {details}")
    counts = Counter(verdict for verdict, _ in results)
    answered = len(results) - counts.pop("unanswered", 0)
    print(f"{len(results)} inputs in {len(files)} files, of which Maxima answers {answered}")
    for verdict in ("translated", "refused", "unjudged", "different"):
        print(f"{verdict}: {counts[verdict]} ({counts[verdict] / answered:.1%})")


if __name__ == "__main__":
    main()
