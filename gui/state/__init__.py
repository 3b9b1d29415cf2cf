"""What every part of one window shares: the open project, its runs and the user's preferences."""
