"""The annual failure probability of poles designed to given load and strength factors."""
