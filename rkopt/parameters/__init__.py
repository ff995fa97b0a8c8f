"""How a structure's numbers are described: each has a unit, and is given, free or swept."""
