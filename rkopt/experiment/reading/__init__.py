"""What people write, as plain data: text, YAML, numbers with units, and CSV tables."""
