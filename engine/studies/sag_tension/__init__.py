"""The sag and tension of one wire in each weather."""
