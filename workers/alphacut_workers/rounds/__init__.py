"""Takes a round from its claim to its recorded end."""
