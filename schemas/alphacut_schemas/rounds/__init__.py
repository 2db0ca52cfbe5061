"""What makes the problem that a round solves: a stored one, its changes, and its rules."""
