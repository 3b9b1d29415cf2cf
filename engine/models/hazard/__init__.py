"""A site's wind or ice, as every study that takes a hazard speaks of it."""
