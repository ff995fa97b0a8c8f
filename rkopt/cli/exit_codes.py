"""What the command returns to the shell."""

SUCCESS = 0
DESIGN_FAILS = 1
"""The design is violated, infeasible or not converged."""
BAD_INPUT = 2
FAULT = 3
"""A fault in rkopt, or a job that was killed."""

# As a shell reports these signals: 128 and the signal's number.
INTERRUPTED = 130
BROKEN_PIPE = 141
