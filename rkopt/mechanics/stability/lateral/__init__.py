"""Buckling across the plane: lateral bending and twist under the forces in the plane."""
