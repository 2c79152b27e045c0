"""The public transforms: those of the operations, Walsh-Hadamard and Kronecker."""
