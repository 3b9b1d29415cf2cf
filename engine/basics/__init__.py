"""What every layer may use: units, errors, arrays, roots, stepping, safe writing, catalogues, logs and the version."""
