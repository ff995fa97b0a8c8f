"""The mechanics of reinforced concrete sections, under service loads and at failure."""
