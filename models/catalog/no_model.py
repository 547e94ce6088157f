"""`model=none`."""

from models.options import options


@options
class NoModel:
    """For a method that analyses no structure."""
