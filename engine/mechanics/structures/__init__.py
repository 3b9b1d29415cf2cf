"""A pole with what it carries: reactions, deflection, and how near a storm brings it to breaking."""
