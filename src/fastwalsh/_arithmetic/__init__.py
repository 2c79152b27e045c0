"""Which arithmetic: the kinds of number, the rings that compute them, and their bounds."""
