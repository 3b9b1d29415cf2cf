"""A project: its file, the links between its studies, running them, and the examples."""
