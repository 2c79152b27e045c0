"""Checks what callers pass, and converts it to the forms that the rest of the package reads."""
