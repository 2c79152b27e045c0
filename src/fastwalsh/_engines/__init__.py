"""Drivers of the compiled kernels. Each runs one family of operations in any one ring."""
