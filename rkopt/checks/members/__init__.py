"""Checks of whole members to a code: what they are handed, and the criterion that applies them."""
