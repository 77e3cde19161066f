"""The public calls of the variational calculus."""
