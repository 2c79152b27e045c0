"""The mathematics that plans choose from: numbers, operations, primes and Hadamard matrices."""
