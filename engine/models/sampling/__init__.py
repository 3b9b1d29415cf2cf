"""A probability found by sampling, followed as it converges."""
