"""`uncertainty=none`."""

from models.options import options


@options
class NoUncertainty:
    """Every input at its nominal value."""
