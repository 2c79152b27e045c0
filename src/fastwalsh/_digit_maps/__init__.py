"""Linear maps that apply a matrix to each digit of the index, in any kind of number."""
