"""A wire's stress-strain curves, its catenary, and its sag and tension in any weather."""
