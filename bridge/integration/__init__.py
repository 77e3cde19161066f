"""Ordinary integrals and sums in one variable, by an engine or by undetermined coefficients."""
