"""The tables that kernels read: digits, programs of butterflies, extensions, ranks and roots."""
