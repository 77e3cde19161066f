"""Finding Maxima, talking to it, and translating for it."""
