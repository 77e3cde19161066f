"""From an exact expression to its checked inverse. Start at `bridge.inversion.invert`."""
