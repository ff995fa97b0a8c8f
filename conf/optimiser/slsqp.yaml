# SciPy's SLSQP on JAX's derivatives, as a cross-check.
kind: slsqp
