"""One analysis at nominal values, or one for each ground motion: how an engineer checks a model."""

from methods.response.method import Response

__all__ = ["Response"]
