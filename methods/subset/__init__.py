"""Subset simulation."""

from methods.subset.method import SubsetSimulation

__all__ = ["SubsetSimulation"]
