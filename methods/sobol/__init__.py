"""Sobol's indices of sensitivity."""

from methods.sobol.method import SobolIndices

__all__ = ["SobolIndices"]
