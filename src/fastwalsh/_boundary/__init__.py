"""What callers pass and get back: checked and converted here, once."""
