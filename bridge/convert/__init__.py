"""SymPy expressions into the ring, and elements back out in a concise form."""
