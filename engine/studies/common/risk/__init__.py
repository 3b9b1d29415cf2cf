"""What `pole-risk` and `fleet-risk` share."""
