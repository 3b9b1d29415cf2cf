"""A pole designed to a code's factors, as `code-reliability` and `factor-calibration` see it."""
