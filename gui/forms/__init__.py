"""Forms generated from the inputs models."""
