"""The second-order reliability method."""

from methods.sorm.method import Sorm

__all__ = ["Sorm"]
