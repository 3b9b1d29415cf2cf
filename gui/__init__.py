"""The window. It shows what the engine describes, and holds no engineering formula."""
