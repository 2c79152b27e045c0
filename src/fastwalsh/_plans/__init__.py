"""For each family of calls: which rings, which padding and scale, and which loop of the core."""
