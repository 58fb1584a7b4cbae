"""The results that an instructor records: by hand, or from a gradebook file after a preview."""
