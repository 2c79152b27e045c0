"""Products, powers and transforms, written once over every operation and arithmetic."""
