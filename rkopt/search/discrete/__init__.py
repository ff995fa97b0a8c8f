"""The search for a design whose numbers or profiles are chosen from lists."""
