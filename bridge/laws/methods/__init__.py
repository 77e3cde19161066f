"""The ways to find laws: by their densities, by their multipliers, or as first integrals."""
