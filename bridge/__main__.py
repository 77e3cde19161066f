"""``python -m bridge`` is the ``homotopy`` command."""

from bridge.cli.main import main

if __name__ == "__main__":
    main()
