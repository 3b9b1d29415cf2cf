"""The strength of a bare pole in each material."""
