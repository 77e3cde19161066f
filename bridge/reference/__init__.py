"""A second opinion on every result, from SymPy and mpmath alone.

The package's own check reads an answer with the reader and the ring that made it, so it would
repeat their mistakes. This one imports nothing else of the package. It puts concrete functions in
the place of the unknown ones, evaluates the caller's expression and the answer as SymPy defines
them, and takes derivatives numerically. Start at `bridge.reference.checks`.
"""
