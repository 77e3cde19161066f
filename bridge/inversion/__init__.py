"""From an exact expression to a checked answer."""
