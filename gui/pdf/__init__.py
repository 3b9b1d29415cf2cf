"""The calculation report as a PDF, drawn from the same reports as the screen and the workbook."""
