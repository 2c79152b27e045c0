"""What depends on the machine: its instruction set, its memory, and noticing Ctrl-C."""
