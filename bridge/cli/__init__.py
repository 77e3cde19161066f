"""The ``homotopy`` command."""
