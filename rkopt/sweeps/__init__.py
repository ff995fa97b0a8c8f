"""A whole optimisation at every point of a grid or a sample."""
