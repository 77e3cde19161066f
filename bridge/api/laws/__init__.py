"""Conservation laws and first integrals."""
