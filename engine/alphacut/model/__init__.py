"""A problem as the user states it: its numbers, its rules and what makes it well posed."""
