"""What a method is: its context, its goals and its result."""
