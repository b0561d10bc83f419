"""Time and distance between places, and the shortest paths through them."""
