"""Setting Polewright up from a checkout, and building its installers."""
