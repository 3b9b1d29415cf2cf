"""The kinds of field, and how typed numbers and dates are read."""
