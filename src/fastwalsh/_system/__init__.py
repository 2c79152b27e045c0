"""The machine: its instruction set and its memory."""
