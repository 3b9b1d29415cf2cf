"""The owner's library: things saved by name, which any project can copy."""
