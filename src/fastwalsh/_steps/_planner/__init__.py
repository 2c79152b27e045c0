"""Third stage: the mathematics, written down as kernel steps. Nothing here reads an entry."""
