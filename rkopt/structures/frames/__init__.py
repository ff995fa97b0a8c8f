"""Arches and frames: structures of members."""
