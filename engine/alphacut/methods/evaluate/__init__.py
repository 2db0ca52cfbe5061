"""`evaluate`: how well a given plan's rows hold, and its distance to a region."""
