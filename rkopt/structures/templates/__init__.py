"""Families of frames that a few numbers describe."""
