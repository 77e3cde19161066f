"""The linear system of an ansatz, and its solutions for all values of the parameters."""
