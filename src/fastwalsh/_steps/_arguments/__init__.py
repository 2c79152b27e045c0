"""First stage: what callers pass, checked and converted."""
