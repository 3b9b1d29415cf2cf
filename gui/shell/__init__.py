"""The main window: menus, workspaces, the welcome page, the manual, files and exports."""
