"""The convolution of two operands, under any operation and in any kind of number."""
