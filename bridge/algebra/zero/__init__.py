"""Deciding whether an element is zero as a function."""
