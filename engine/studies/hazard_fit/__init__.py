"""A wind or ice hazard, fitted to a station's record."""
