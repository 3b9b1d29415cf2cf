"""`limit-state`: the reliability of a formula that the user types."""
