"""The search for the best design, its re-check, and the verdict on it."""
