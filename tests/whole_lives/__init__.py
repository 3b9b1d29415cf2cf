"""A Monte Carlo of poles' whole lives. It reads a study's stored inputs, and shares none of the risk studies' code."""
