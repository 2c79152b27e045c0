"""Arithmetic on arrays and matrices under a modulus, and bounds on exact results."""
