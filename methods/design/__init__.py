"""Reliability-based design: the lightest structure that is safe enough."""

from methods.design.method import ReliabilityDesign
from methods.design.parameter import Parameter

__all__ = ["Parameter", "ReliabilityDesign"]
