"""The equations of shells: bending about an axis, membranes over a rectangle, and buckling."""
