"""The engine's charts, sketches and tables as Qt draws them, for forms, results and the PDF alike."""
