"""`concrete-pole`: the reliability index along a prestressed concrete pole."""
