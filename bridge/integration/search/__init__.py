"""The search for an integral that the quick ways miss, and the choice of its form."""
