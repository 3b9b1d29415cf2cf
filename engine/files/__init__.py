"""Writing files: safe replacement, and the Excel workbook."""
