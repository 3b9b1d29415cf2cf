"""The study kind `pole-loading`."""
