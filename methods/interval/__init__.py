"""Interval reliability of a beam from its measured deflection surface (Fang and Huang)."""

from methods.interval.method import Interval

__all__ = ["Interval"]
