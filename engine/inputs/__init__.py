"""Describing and validating inputs. Forms, project files and the workbook all derive from these descriptions."""
