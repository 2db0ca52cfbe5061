"""Outside data to engine objects and back. Internal."""
