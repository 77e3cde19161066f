"""Ways to restate an integral so that an engine does it, in SymPy and in plain symbols.

All that comes from here is a proposal, and is differentiated back before it is used.
"""
