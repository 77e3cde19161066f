"""Plain names for the folders that Maxima learns of from its environment.

ECL reads the environment as Latin-1 and writes file names as UTF-8, so it looks for ``josé``
under ``josÃ©``. Every Lisp takes some punctuation in a path for a pattern, and Maxima's launcher
rewrites backslashes. So Maxima gets a stand-in for each such folder.
"""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping

_PLAIN = re.compile(r"[A-Za-z0-9_./+@ -]*")
# ECL resolves symbolic links, and has no way to name a path with one of these characters.
# The surrogates stand for bytes that are not UTF-8.
_UNNAMEABLE = re.compile(r"[*?\\\udc80-\udcff]")

# The folders that Maxima is installed in, each with the parts of it that Maxima reads.
_INSTALLED = {"MAXIMA_PREFIX": ("lib/maxima", "share/maxima", "share/info"), "ECLDIR": ("",)}
# Large, and of no use to a running Maxima.
_NOT_MIRRORED = shutil.ignore_patterns("doc", "*.a", "ecl_min", "kenzo.fas", "maxima.fas")
# The folders that Maxima writes to. HOME comes last, since it gives way to MAXIMA_USERDIR.
_WRITTEN = (
    *("TMPDIR", "TMP", "TEMP", "TEMPDIR"),
    *("MAXIMA_TEMPDIR", "MAXIMA_OBJDIR", "MAXIMA_USERDIR", "HOME"),
)
# Its input ends when Python does, even by SIGKILL. The folder is an argument, and never code.
_REMOVER = ["/bin/sh", "-c", 'trap "" HUP INT TERM; read -r _; command -p rm -rf -- "$1"', "sh"]


class PlainFolders:
    """``environment``, with stand-ins that last until `remove` or the end of Python.

    When every path is plain, which is usual, nothing is made.
    """

    def __init__(self, environment: Mapping[str, str]) -> None:
        self.environment = dict(environment)
        self._remover: subprocess.Popen[bytes] | None = None
        awkward = [n for n in (*_INSTALLED, *_WRITTEN) if not _is_plain(environment.get(n, ""))]
        if not awkward or sys.platform == "win32":  # The stand-ins need a Unix shell.
            return
        root = tempfile.mkdtemp(prefix="homotopy-", dir=_plain_temporary_directory())
        try:
            self._remover = subprocess.Popen(
                [*_REMOVER, root],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                bufsize=0,
                start_new_session=True,
            )
            for name in awkward:
                self._stand_in(name, os.path.join(root, name.lower()))
        except BaseException:
            self.remove()
            shutil.rmtree(root, ignore_errors=True)
            raise

    def remove(self) -> None:
        remover, self._remover = self._remover, None
        if remover:
            remover.communicate(b"\n")

    def disown(self) -> None:
        """In a forked child: leave the stand-ins to the parent."""
        remover, self._remover = self._remover, None
        if remover and remover.stdin:
            remover.stdin.close()
            remover.returncode = 0

    def _stand_in(self, name: str, plain: str) -> None:
        given = self.environment[name]
        real = os.path.realpath(given)
        if os.path.isdir(real) and not _UNNAMEABLE.search(real):
            os.symlink(real, plain)
        else:
            os.mkdir(plain)
            for part in _INSTALLED.get(name, ()):
                _mirror(os.path.join(real, part), os.path.join(plain, part))
            if name == "HOME":
                # The programs that Maxima runs keep their home.
                self.environment.setdefault("MAXIMA_USERDIR", plain)
                return
        self.environment[name] = plain + "/" if given.endswith("/") else plain


def _is_plain(path: str) -> bool:
    return not path or bool(
        _PLAIN.fullmatch(path) and not _UNNAMEABLE.search(os.path.realpath(path))
    )


def _plain_temporary_directory() -> str:
    for folder in (os.environ.get("TMPDIR", ""), "/tmp", "/var/tmp"):
        if os.path.isabs(folder) and _is_plain(folder) and os.access(folder, os.W_OK | os.X_OK):
            return folder
    raise OSError("set TMPDIR to a writable folder whose path has only ASCII letters and digits")


def _mirror(source: str, target: str) -> None:
    if os.path.isdir(source):
        shutil.copytree(
            source, target, ignore=_NOT_MIRRORED, copy_function=_mirror_file, dirs_exist_ok=True
        )


def _mirror_file(source: str, target: str) -> None:
    if os.path.basename(source) == "maxima":
        # The program finds its shared libraries from where it really is.
        os.symlink(source, target)
        return
    try:
        os.link(source, target)
    except OSError:  # Another file system, or another user's file.
        shutil.copy2(source, target)
