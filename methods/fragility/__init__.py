"""Fragility curves, by incremental dynamic analysis or by stripes, and the annual rates that follow from a hazard."""

from methods.fragility.method import Fragility

__all__ = ["Fragility"]
