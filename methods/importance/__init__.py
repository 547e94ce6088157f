"""Importance sampling about the design points."""

from methods.importance.method import ImportanceSampling

__all__ = ["ImportanceSampling"]
