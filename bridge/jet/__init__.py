"""The jet space: coordinates, total derivatives and shifts."""
