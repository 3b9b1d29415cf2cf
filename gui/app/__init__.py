"""Starting the program: the command, the Qt application and the self-test."""
