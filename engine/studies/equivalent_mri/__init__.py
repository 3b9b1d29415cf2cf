"""The mean recurrence interval of the storm that loads a structure as NESC Rule 250B does."""
