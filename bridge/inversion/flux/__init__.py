"""The inverse of a divergence."""
