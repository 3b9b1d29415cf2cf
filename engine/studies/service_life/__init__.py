"""How long a population of poles lasts, and what replacing it will take."""
