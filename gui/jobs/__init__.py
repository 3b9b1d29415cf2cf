"""Background work: the one owner of threads, and waiting for it."""
