"""The study kind `fleet-risk`."""
