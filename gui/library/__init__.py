"""The Library dialog, with its importing and exporting."""
