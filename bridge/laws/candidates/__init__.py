"""The terms of which a density or a multiplier is sought as a combination."""
