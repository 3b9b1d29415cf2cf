"""A framed pole among its site's storms, as `pole-risk` and `fleet-risk` see it."""
