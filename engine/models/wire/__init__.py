"""A wire, as every study that hangs one speaks of it."""
