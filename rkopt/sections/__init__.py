"""Cross-sections and materials."""
