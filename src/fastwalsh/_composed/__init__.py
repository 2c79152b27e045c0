"""What no single loop of the core computes, composed in Python from other calls."""
