"""Active learning with Gaussian processes."""

from methods.kriging.method import Kriging

__all__ = ["Kriging"]
