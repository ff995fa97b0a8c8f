"""Runs a traced JAX function with NumPy, which spares a short job the wait for a compiler."""
