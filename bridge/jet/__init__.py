"""SymPy expressions in jet coordinates, in two representations."""
