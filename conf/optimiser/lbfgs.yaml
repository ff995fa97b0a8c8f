# An augmented Lagrangian around optax's L-BFGS.
kind: lbfgs
