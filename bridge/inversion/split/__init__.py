"""An expression as an exact part and a remainder."""
