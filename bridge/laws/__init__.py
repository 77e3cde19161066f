"""Conservation laws of evolution equations."""
