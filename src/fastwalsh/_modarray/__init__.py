"""Defines ModArray, the NumPy functions that take one, and its pickle."""
