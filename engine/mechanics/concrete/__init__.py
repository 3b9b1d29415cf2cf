"""A tapered prestressed concrete pole: its sections, loads and margins. SI units."""
