"""Systems of equations, and what expressions are on their solutions."""
