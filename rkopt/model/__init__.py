"""What a model is made of, and what every load, criterion and structure must say for itself."""
