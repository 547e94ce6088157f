"""The `none` option of the model and uncertainty groups."""

from models.options import options


@options
class NoModel:
    """For a method that analyses no structure."""


@options
class NoUncertainty:
    """Every input at its nominal value."""
