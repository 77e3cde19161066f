"""SymPy to Maxima and back."""
