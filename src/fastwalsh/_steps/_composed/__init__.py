"""What is composed in Python from the product of rows."""
