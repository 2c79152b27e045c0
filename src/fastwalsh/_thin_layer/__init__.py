"""The thin layer over the loops: it selects the arithmetic for the modulus, pads and scales."""
