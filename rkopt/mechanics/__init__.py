"""Members, loads and the equations that join them."""
