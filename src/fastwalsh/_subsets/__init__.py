"""Dynamic programming over subsets, with any operation or with (min, +)."""
