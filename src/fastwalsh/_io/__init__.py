"""What fastwalsh.io does around its compiled loops: files, encodings, and unusual numbers."""
