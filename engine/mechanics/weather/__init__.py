"""Wind and ice as loads, and the codes that prescribe them."""
