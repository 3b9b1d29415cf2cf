"""The theme, the grid, dialogs and small controls. They know nothing of any open project."""
