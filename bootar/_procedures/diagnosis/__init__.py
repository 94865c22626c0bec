"""What a series is, and what to do with it."""
