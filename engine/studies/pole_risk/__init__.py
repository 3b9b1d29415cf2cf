"""The study kind `pole-risk`."""
