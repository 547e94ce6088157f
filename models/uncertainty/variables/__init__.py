"""Random variables and intervals that a user names."""
