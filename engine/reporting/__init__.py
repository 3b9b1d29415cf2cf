"""How a result is described: numbers' formats, tables, charts, sketches and progress. It computes nothing."""
