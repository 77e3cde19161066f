"""A printer for each output style. All of them read back in."""
