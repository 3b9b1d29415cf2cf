"""The Excel workbook, and blank workbooks to fill in."""
