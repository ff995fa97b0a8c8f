"""The checks that a section may be given by name: one code or method to a module."""
