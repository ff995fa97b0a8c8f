"""Buckling, and equilibrium on the deformed shape."""
