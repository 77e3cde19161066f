"""Polynomials in symbols and kernels. Nothing here knows of jets."""
