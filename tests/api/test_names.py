import bridge
from tests.support import python


def test_every_public_name_loads():
    assert all(getattr(bridge, name).__doc__ for name in bridge.__all__)


def test_help_does_not_wait_for_sympy():
    done = python("""
import sys, bridge.cli.main as command
try: command.main(["--help"])
except SystemExit: print(sorted({"sympy", "flint", "lark", "pexpect"} & set(sys.modules)))
""")
    assert done.stdout.startswith("Usage: homotopy") and done.stdout.endswith("[]\n")
