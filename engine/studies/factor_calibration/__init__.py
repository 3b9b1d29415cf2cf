"""The strength factor that gives a material a target reliability."""
