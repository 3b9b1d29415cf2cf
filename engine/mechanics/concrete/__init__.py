"""A tapered prestressed concrete pole: its sections, loads and margins, in m, N and Pa.

"The thesis" is the one on prestressed concrete transmission poles that docs/methods.md describes. A station is a
distance down from the top. The wind blows across the line, along a section's depth; "sideways" is along the line.
"""
