"""The chance that something of uncertain, decaying strength fails under a run of annual storms."""
