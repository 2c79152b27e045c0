"""Beside the stages: plain Python for entries that no kernel can hold."""
