"""The computer algebra systems that integrate, sum and simplify."""
