"""What the stability of a whole structure means for each of its members."""
