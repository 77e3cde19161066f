"""A solver for overdetermined systems of linear differential and difference equations.

It knows nothing of conservation laws. `solver.solve` is its entry.
"""
