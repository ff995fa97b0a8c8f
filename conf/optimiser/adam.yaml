# An augmented Lagrangian around optax's Adam.
kind: adam
