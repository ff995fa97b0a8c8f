"""The criteria of arches and frames."""
