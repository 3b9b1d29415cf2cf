"""Groups of inputs that several studies share. Each turns itself into what mechanics and probability take."""
