"""The machine: its instruction set, memory and threads."""
