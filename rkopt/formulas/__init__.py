"""Closed forms in SI, one module a subject. They are safe under `jit`, `grad` and `vmap`.

Normal forces and stresses are positive in tension, moments when they sag, free strains when they
lengthen, and loads downwards. A thrust is positive when the abutments push inwards. Places along
a span are fractions of it, from the left.
"""
