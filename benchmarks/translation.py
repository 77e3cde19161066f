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
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str

import bridge
from bridge import deadline
from bridge.engines.maxima.translation import names

SECONDS = 5
# These start other programs, wait for a keyboard, or test Lisp and the compiler.
SKIPPED = re.compile("plot|_ask|lapack|translator|_trace|_extra|continuations")
_PIECES = re.compile(r'"(?:[^"\\]|\\.)*"|\\.|/\*.*?\*/|[;$]', re.DOTALL)
_BROKEN_LINE = re.compile(r"(\\\\)|\\\n")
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


def as_code(value, text):
    """``value`` from ``to_maxima``, without the two changes of spelling that the guide states.

    A name that is bare in ``text`` loses its variables again, and any name its ``user_``.
    """
    if isinstance(value, list):
        return f"[{','.join(as_code(item, text) for item in value)}]"
    if isinstance(value, str):
        return bridge.to_maxima(Str(value))
    bare = {
        f: sp.Symbol(f.name)
        for f in value.atoms(AppliedUndef)
        if not re.search(rf"(?<![\w%]){re.escape(f.name)}\(", text.replace("\\", ""))
    }
    return re.sub(r"\buser_\w+", _as_written, bridge.to_maxima(value.xreplace(bare)))


def _as_written(match):
    name = names.unescape(names.unescape(match[0]), applied=True)
    return re.sub(r"[^\w%]|^\d", r"\\\g<0>", name)


def leaves(value, kind):
    if isinstance(value, list):
        return [leaf for item in value for leaf in leaves(item, kind)]
    return [] if isinstance(value, str) else list(value.atoms(kind))


def has_own_syntax(value):
    named = leaves(value, AppliedUndef) + leaves(value, sp.Symbol)
    return any(not re.fullmatch(r"[\w%]+(\[.*\])?", e.name) for e in named)


class Judge:
    def __init__(self):
        self._session, self._pid = bridge.Maxima(timeout=SECONDS), None

    def same(self, text, value):
        """True, False, or None if Maxima cannot tell."""
        code = as_code(value, text)
        try:
            if self._session.pid != self._pid:
                self._session.call("load", Str(str(JUDGE)))
                self._pid = self._session.pid
            # The text of a float has no more digits than the float has bits for.
            bits = min([53, *(number._prec for number in leaves(value, sp.Float))])
            question = f"same_value('({text}), '({code}), {bits})"
            verdict = self._session.eval(f"[domain, m1pbranch]: [real, false]$ {question}")
            if verdict is not sp.true:
                # Only so does Maxima keep the (-1)^(1/3) that it may answer with.
                second = self._session.eval(f"[domain, m1pbranch]: [complex, true]$ {question}")
                verdict = second if second is sp.true else verdict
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
        session.eval("kept_value: %$ block([fpprintprec: 0, obase: 10.], grind([kept_value]))")
        text = _BROKEN_LINE.sub(r"\1", session.output.strip()).removesuffix("$")[1:-1]
        session.eval("kept_value")
    except bridge.BridgeError:
        return "unjudged", "Maxima cannot print it"
    if value is None:
        return "translated", ""
    if has_own_syntax(value):
        return (
            "unjudged",
            "it is printed with an operator, or a name like one, that the file defines",
        )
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
    # Some inputs write files.
    with TemporaryDirectory() as folder, chdir(folder), bridge.Maxima(timeout=SECONDS) as session:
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
