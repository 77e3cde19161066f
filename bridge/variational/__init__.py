"""The next step of the variational complex: from Euler expressions back to their density."""
