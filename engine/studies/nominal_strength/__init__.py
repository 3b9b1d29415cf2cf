"""A pole's nominal strength and COV, by the methods of ASCE Manual 111."""
