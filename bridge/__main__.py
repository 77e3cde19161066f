"""``python -m bridge`` is the ``homotopy`` command."""

from bridge.cli.main import program

if __name__ == "__main__":
    program()
